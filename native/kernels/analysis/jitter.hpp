// The correlogram that interval jitter expects (Amarasingham et al. 2012).
//
// Each epoch is cut into windows from its start, and every spike of both trains is uniform in its window. The
// lag between two spikes then has a trapezoid for its density, which is integrated over each bin.
#pragma once

#include "kernels/analysis/lag_counter.hpp"

TETRODE_TARGET_BEGIN

/// Whole windows of one epoch differ only in how far apart they are, so their pairs of spikes are counted as
/// lags between the windows' numbers. Windows near an epoch's border are then set right one by one.
class IntervalJitter {
 public:
  IntervalJitter(List<double> trains, const LagBins& bins, In<int32_t> pairs, double width,
                 const Epochs& epochs);

  /// Takes the expected count from that of each bin. Any thread may call it.
  void subtract(size_t reference, size_t target, double* counts) const;

 private:
  struct Window {
    double start;
    double width;
    double number;  // Those of different epochs are more than `side_` apart.
    double spikes;
  };

  void place(In<double> train, const Epochs& epochs, double* numbers);
  void spread(double pairs, double distance, double reference_width, double target_width,
              double* counts) const;

  LagBins bins_;
  double width_;
  size_t side_;  // Windows that are further apart than this have no lag within reach.
  Buffer<double> numbers_;
  std::vector<In<double>> numbered_;  // Each train, with its windows' numbers for times.
  std::vector<Window> bordering_;     // Those with spikes near a border, train after train.
  std::vector<size_t> offsets_{0};    // Of each train, in `bordering_`.
  std::unique_ptr<const LagCounter> counter_;
};

TETRODE_TARGET_END

// One pair's correlogram, and exact comparisons between the rates in two ranges of its lags.
#pragma once

#include "kernels/array/matrix.hpp"
#include "kernels/series/times.hpp"

TETRODE_TARGET_BEGIN

/// The bins from `begin` up to `end`. Bin 0 is centred on lag 0, and the sender leads at positive ones.
struct Lags {
  int begin;
  int end;

  int size() const { return end - begin; }
  Lags mirrored() const { return {1 - end, 1 - begin}; }
};

/// The bins of all the correlograms of one call. A `Vector` over them starts at bin `-side`.
struct LagGrid {
  /// `tick` is the step of the spikes' clock, or 0.
  explicit LagGrid(double tick);

  /// The nearest number of bins, and at least 1.
  int bins_in(double seconds) const { return std::max(1, static_cast<int>(std::rint(seconds / bin))); }
  size_t size() const { return 2 * static_cast<size_t>(side) + 1; }

  double total(const Vector& values, Lags lags) const;

  /// The mean of the bins from `first` outwards, on both sides.
  double outer_mean(const Vector& values, int first) const;

  double bin;
  int side;
  int far;  // The first bin that is beyond any synapse's effect.
};

/// For each bin, the share of the epochs' time that is still within them after that lag. Short trials make it
/// fall, and every correlogram with it.
Vector overlap_of(const LagGrid& grid, const Epochs& epochs);

/// The counts of two ranges, and what each would hold at a rate of 1.
struct Contrast {
  double count;
  double exposure;
  double control_count;
  double control_exposure;

  double rate() const { return count / exposure; }
  double control_rate() const { return control_count / control_exposure; }

  /// Roughly standard normal if the rates are equal, and positive if the control's is less.
  double score() const;

  /// The chance of so many counts, or with a `sign` of -1 so few, given the sum of both and equal rates.
  double tail(int sign) const;
};

/// How much more than Poisson counts the ranges of a correlogram vary, because its units fire in bursts.
class Dispersion {
 public:
  /// From each unit's echo: see `make_echo`.
  Dispersion(const Vector& first, const Vector& second);

  /// The variance of the difference between two ranges' mean counts, over Poisson's. It is at least 1.
  double between(Lags a, Lags b) const;

 private:
  double covariance(Lags a, Lags b) const;

  Vector half_variances_;  // Of the sum of 0, 1, 2... bins, if each has a mean of 1.
};

/// Turns a unit's autocorrelogram into its spikes at each lag from one of its own, less the far lags' mean.
/// It has the spike itself in bin 0.
void make_echo(const LagGrid& grid, double spikes, Vector& autocorrelogram);

class LagProfile {
 public:
  /// `shape` is each bin's expected count without a synapse, up to a factor.
  LagProfile(const LagGrid& grid, const Dispersion& dispersion, const Vector& counts, const Vector& shape);

  /// Counts are divided by their dispersion, and the hole's bins are left out.
  Contrast contrast(Lags lags, Lags control) const;

  /// So many bins before `end`, not counting the hole's.
  Lags before(int end, int bins) const;

  double far_rate() const { return far_rate_; }

  /// False if spike sorting may have lost the spikes that coincide.
  bool has_centre() const { return has_centre_; }

  /// The bins nearer to 0 than this are the hole.
  int hole() const { return hole_; }

 private:
  double sum_over(const Vector& cumulative, Lags lags) const {
    return cumulative[lags.end + grid_.side] - cumulative[lags.begin + grid_.side];
  }

  const LagGrid& grid_;
  const Dispersion& dispersion_;
  Vector counts_;  // These two are cumulative.
  Vector exposures_;
  double far_rate_;
  bool has_centre_;
  int hole_ = 0;
};

TETRODE_TARGET_END

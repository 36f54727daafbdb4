// Rates in the bins of some features, with the spikes and the time smoothed apart.
#pragma once

#include "kernels/kernel.hpp"
#include "simd/target.hpp"

TETRODE_TARGET_BEGIN

class MapSmoother {
 public:
  /// `exposure` is the time in each bin. Each feature has its edges, a Gaussian's standard deviation in its
  /// own units, which may be 0, and a period, which is 0 unless it is circular.
  MapSmoother(In<double> exposure, List<double> edges, In<double> deviations, In<double> periods);

  /// Turns totals as [map, bin] into rates. A bin with no exposure, or a total that is not finite, becomes
  /// NaN and adds nothing to its neighbours.
  void to_rates(std::span<double> totals) const;

 private:
  /// Adds the blurred `maps` to `out`. Neighbouring bins of the feature are `stride` apart.
  void blur(size_t feature, size_t stride, In<double> maps, double* out) const;

  In<double> exposure_;
  List<double> edges_;
  In<double> deviations_;
  In<double> periods_;
};

TETRODE_TARGET_END

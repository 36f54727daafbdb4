// Counts of the lags between pairs of trains: a pair at a time, or all in one sweep, whichever costs less.
#pragma once

#include <optional>

#include "kernels/analysis/lag_sweep.hpp"

TETRODE_TARGET_BEGIN

/// `side` bins on each side of bin 0, with the rounding that the trains' times have.
LagBins lag_bins_for(List<double> trains, double size, size_t side);

class LagCounter {
 public:
  /// `pairs` holds [reference, target] for the counts that will be asked for. The trains are borrowed.
  LagCounter(List<double> trains, const LagBins& bins, In<int32_t> pairs);

  /// Whether the work is done already, so that `count` only looks it up.
  bool has_swept() const { return sweep_.has_value(); }

  /// Writes the count of each bin, from the most negative lag on. Any thread may call it.
  void count(size_t reference, size_t target, double* counts) const;

 private:
  List<double> trains_;
  LagBins bins_;
  std::optional<LagSweep> sweep_;
};

TETRODE_TARGET_END

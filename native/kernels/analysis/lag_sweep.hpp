// The lags between all pairs of trains, from one sweep over their merged events.
#pragma once

#include "kernels/analysis/lags.hpp"
#include "kernels/analysis/merged_events.hpp"
#include "simd/buffer.hpp"

TETRODE_TARGET_BEGIN

/// Each event meets those that follow it within reach, whatever their train, so each pair of events is met
/// once and none is searched for.
class LagSweep {
 public:
  /// What the sweep would take, in pairs of events. It is infinite if the tables would be too large.
  static double cost(List<double> trains, const LagBins& bins, size_t pairs_wanted);

  LagSweep(List<double> trains, const LagBins& bins);

  /// False if a count may have overflowed.
  bool is_exact() const { return exact_; }

  /// Writes the number of the target's events in each bin around the reference's, for two different trains.
  void count(size_t reference, size_t target, double* counts) const;

 private:
  double sweep(const MergedEvents& events, size_t train);

  LagBins bins_;
  size_t units_;
  size_t cells_;             // Of one pair: the bins from 0 on, and one beyond.
  Buffer<uint32_t> counts_;  // [train, inside a bin or on its lower edge, follower, cell]
  bool exact_ = true;
};

TETRODE_TARGET_END

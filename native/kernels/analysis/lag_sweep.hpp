// The lags between all pairs of trains, from one sweep over their merged events.
#pragma once

#include "kernels/analysis/lags.hpp"
#include "simd/buffer.hpp"

TETRODE_TARGET_BEGIN

/// Each event meets those that follow it within reach, whatever their train, so each pair of events is met
/// once and none is searched for. The merge is only into short slots of time, which takes no comparisons. An
/// event may therefore follow one that is a little later, and the tables have room for such lags.
class LagSweep {
 public:
  /// What the sweep would take, in pairs of events. It is infinite if the tables would be too large.
  static double cost(List<double> trains, const LagBins& bins, size_t pairs_wanted);

  LagSweep(List<double> trains, const LagBins& bins);

  /// False if a count may have overflowed.
  bool is_exact() const { return exact_; }

  /// The number of the target's events at `bin` from the reference's, for two different trains.
  double count(size_t reference, size_t target, ptrdiff_t bin) const {
    return following(reference, target, bin) + following(target, reference, -bin);
  }

 private:
  size_t slot_of(double time) const;
  void merge(size_t first_slot, size_t end_slot);
  double sweep(size_t train, size_t begin, size_t end);
  double following(size_t train, size_t follower, ptrdiff_t bin) const;

  List<double> trains_;
  LagBins bins_;
  double origin_;
  double slots_per_second_;
  size_t margin_;  // The cells before bin 0, and after the last bin.
  size_t cells_;   // Of one pair.

  Buffer<double> times_;
  Buffer<uint16_t> owners_;
  Buffer<uint32_t> slot_ends_;
  std::vector<size_t> offsets_;  // Of each train, in `places_`.
  Buffer<uint32_t> places_;      // Where each event is among the merged ones.
  Buffer<uint32_t> counts_;      // [train, inside a bin or on its lower edge, follower, cell]
  bool exact_ = true;
};

TETRODE_TARGET_END

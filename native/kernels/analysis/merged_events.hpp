// The events of several trains in order of time, a cache-sized round of them at a time.
#pragma once

#include "kernels/series/grid.hpp"

TETRODE_TARGET_BEGIN

/// The times that some trains span, and how many events they have.
struct Extent {
  double first = infinity;
  double last = -infinity;
  double events = 0;

  explicit Extent(List<double> trains);
};

/// Time is cut into stretches, and those into slots that hold about half an event each. A counting sort into
/// the slots takes no comparisons, and leaves few events out of order.
///
/// The rounds go back in time, so that what follows a round's events is merged already.
class MergedEvents {
 public:
  /// So many infinite times end the merged events.
  static constexpr size_t padding = 16;

  /// A round has about `round_events`, and after them all that follow within `reach`. The trains are
  /// borrowed, and must span a finite time with fewer than 2^28 events.
  MergedEvents(List<double> trains, double reach, size_t round_events);

  /// False once no round is left.
  bool merge_round();

  const double* times() const { return times_.data(); }
  const uint16_t* owners() const { return owners_.data(); }

  /// Where a train's events of this round are among the merged ones.
  In<uint32_t> places(size_t train) const {
    return {places_.data() + offsets_[train], offsets_[train + 1] - offsets_[train]};
  }

 private:
  uint32_t slot_of(double time) const {
    return static_cast<uint32_t>(static_cast<int32_t>((time - origin_) * slots_per_second_));
  }

  /// How many events of a train come before a stretch.
  uint32_t& cut(size_t stretch, size_t train) { return cuts_[stretch * trains_.size() + train]; }

  void merge(size_t stretch);

  List<double> trains_;
  double reach_;
  double origin_;
  double slots_per_second_;
  size_t stretch_slots_;
  size_t round_stretches_;
  size_t first_stretch_;  // Of this round.
  std::vector<uint32_t> cuts_;

  std::vector<double> times_;
  std::vector<uint16_t> owners_;
  std::vector<uint32_t> places_;
  std::vector<size_t> offsets_;  // Of each train, in `places_`.
};

TETRODE_TARGET_END

// What the kernels on timestamps share.
#pragma once

#include <cmath>

#include "kernels/kernel.hpp"
#include "simd/vec.hpp"

TETRODE_TARGET_BEGIN

/// Times up to 2^51 ns, 26 days, are kept in whole nanoseconds. Beyond that a double is about that
/// coarse already, and rounding would not be repeatable.
inline constexpr double rounded_nanoseconds = 0x1p51;

/// Rounds to 9 decimals, to the same double as numpy.round.
inline double round_time(double seconds) {
  const double nanoseconds = seconds * 1e9;
  return std::abs(nanoseconds) < rounded_nanoseconds ? std::rint(nanoseconds) / 1e9 : seconds;
}

/// The first position from `from` on whose time is after `time`, or also equal to it unless `Strictly`.
/// The cost is logarithmic in the distance moved, which suits a walk through many epochs.
template <bool Strictly>
size_t search_forward(In<double> times, size_t from, double time) {
  constexpr size_t window = 32;
  const auto before = [time](double t) { return Strictly ? t <= time : t < time; };
  size_t reach = window;
  for (; reach < times.size() - from && before(times[from + reach - 1]); reach *= 2) from += reach;
  size_t left = std::min(reach, times.size() - from);
  for (; left > window; left -= left / 2) from += before(times[from + left / 2 - 1]) ? left / 2 : 0;

  // The last steps of a search would each wait for memory. Counting a whole window waits once.
  if (times.size() - from < window) {
    while (from < times.size() && before(times[from])) ++from;
    return from;
  }
  Mask passed{};
  TETRODE_UNROLL
  for (size_t i = 0; i < window; i += lanes) {
    passed -= Strictly ? load(&times[from + i]) <= time : load(&times[from + i]) < time;
  }
  for (size_t lane = 0; lane < lanes; ++lane) from += static_cast<size_t>(passed[lane]);
  return from;
}

inline size_t first_at_or_after(In<double> times, size_t from, double time) {
  return search_forward<false>(times, from, time);
}

inline size_t first_after(In<double> times, size_t from, double time) {
  return search_forward<true>(times, from, time);
}

/// Sorted, disjoint, closed intervals.
struct Epochs {
  In<double> starts;
  In<double> ends;

  Epochs(In<double> starts, In<double> ends) : starts(starts), ends(ends) {
    require(starts.size() == ends.size(), "starts and ends differ in length");
  }

  size_t size() const { return starts.size(); }

  /// Calls `body(epoch, begin, end)` with the rows of sorted `times` in each epoch.
  template <class Body>
  void for_each_range(In<double> times, const Body& body) const {
    size_t end = 0;
    for (size_t epoch = 0; epoch < size(); ++epoch) {
      const size_t begin = first_at_or_after(times, end, starts[epoch]);
      end = first_after(times, begin, ends[epoch]);
      body(epoch, begin, end);
    }
  }
};

/// Where each of several arrays would start if they were laid end to end, and then their total length.
inline std::vector<size_t> offsets_of(List<double> arrays) {
  std::vector<size_t> offsets{0};
  for (const In<double> array : arrays) {
    require_indexable(offsets.back() + array.size());
    offsets.push_back(offsets.back() + array.size());
  }
  return offsets;
}

/// The same for arrays of the given sizes, as an output.
inline std::span<int32_t> lay_end_to_end(const std::vector<size_t>& sizes, Out<int32_t> offsets) {
  const std::span<int32_t> first = offsets.allocate(sizes.size() + 1);
  for (size_t i = 0, total = 0; i < sizes.size(); ++i) {
    total += sizes[i];
    require_indexable(total);
    first[i + 1] = static_cast<int32_t>(total);
  }
  return first;
}

TETRODE_TARGET_END

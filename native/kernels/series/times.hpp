// What the kernels on timestamps share.
#pragma once

#include <cmath>

#include "kernels/kernel.hpp"
#include "simd/target.hpp"

TETRODE_TARGET_BEGIN

/// Times up to 2^51 ns, 26 days, are kept in whole nanoseconds. Beyond that a double is about that
/// coarse already, and rounding would not be repeatable.
inline constexpr double rounded_nanoseconds = 0x1p51;

/// Rounds to 9 decimals, to the same double as numpy.round.
inline double round_time(double seconds) {
  const double nanoseconds = seconds * 1e9;
  return std::abs(nanoseconds) < rounded_nanoseconds ? std::rint(nanoseconds) / 1e9 : seconds;
}

/// The first position from `from` on where `before` fails, given that it holds for a prefix of
/// `times`. The cost is logarithmic in the distance moved, which suits a walk through many epochs.
template <class Before>
size_t gallop(In<double> times, size_t from, const Before& before) {
  size_t reach = 8;
  while (reach < times.size() - from && before(times[from + reach - 1])) {
    from += reach;
    reach *= 2;
  }
  // The halving compiles to conditional moves: its branches would be coin flips.
  size_t left = std::min(reach, times.size() - from);
  if (left == 0) return from;
  for (; left > 1; left -= left / 2) from += before(times[from + left / 2 - 1]) ? left / 2 : 0;
  return from + (before(times[from]) ? 1 : 0);
}

inline size_t first_at_or_after(In<double> times, size_t from, double time) {
  return gallop(times, from, [time](double t) { return t < time; });
}

inline size_t first_after(In<double> times, size_t from, double time) {
  return gallop(times, from, [time](double t) { return t <= time; });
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

/// Positions go back to JavaScript as int32.
inline void require_indexable(size_t length) { require(length <= INT32_MAX, "more than 2^31 - 1 samples"); }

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

/// Checks that `ranges` holds ascending, disjoint pairs of positions in `rows` rows.
inline void require_ranges(In<int32_t> ranges, size_t rows) {
  require(ranges.size() % 2 == 0 && std::is_sorted(ranges.begin(), ranges.end()) &&
              (ranges.empty() || (ranges.front() >= 0 && static_cast<size_t>(ranges.back()) <= rows)),
          "row ranges are out of order or out of bounds");
}

TETRODE_TARGET_END

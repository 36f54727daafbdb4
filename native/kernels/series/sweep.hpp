// The walk along a train that counts, histograms and tuning curves share.
#pragma once

#include <bit>

#include "kernels/series/times.hpp"
#include "simd/math.hpp"

/// For a loop of a few instructions over a batch.
#if TETRODE_COMPACT
#define TETRODE_UNROLL_BATCH
#else
#define TETRODE_UNROLL_BATCH TETRODE_PRAGMA(GCC unroll 4)
#endif

TETRODE_TARGET_BEGIN

/// Tuned on Poisson trains with AVX2: the most times that a sweep places before any is taken.
inline constexpr size_t sweep_batch = 128;

/// The integers that `rounding_shift` has rounded each lane to. A negative one, one too large to be rounded
/// and NaN all give 2^51 or more.
TETRODE_INLINE Bits unshifted(Vec shifted) {
  return reinterpret_cast<Bits>(shifted) - reinterpret_cast<Bits>(splat(rounding_shift));
}

/// Walks over the sorted times from `from` on that are below `limit`, and returns where it stopped. `place`
/// turns any `Vec` of times into `Bits`, and `take(times, numbers)` gets those, a batch at a time.
///
/// It finds its end as it goes, since each step of a search ahead would wait for memory.
template <class Place, class Take>
TETRODE_INLINE size_t sweep(In<double> times, size_t from, double limit, const Place& place,
                            const Take& take) {
  // A cache line of times. The compact module takes one vector.
  constexpr size_t step = TETRODE_COMPACT ? lanes : 8;
  constexpr ptrdiff_t ahead = sweep_batch * sizeof(double);
  uint64_t numbers[sweep_batch];
  double padded[step];
  for (size_t count = sweep_batch; count == sweep_batch; from += count) {
    const double* const first = times.data() + from;
    const size_t left = times.size() - from;
    for (count = 0; count < sweep_batch; count += step) {
      const double* next = first + count;
      if (left - count < step) [[unlikely]] {
        for (size_t i = 0; i < step; ++i) padded[i] = count + i < left ? next[i] : infinity;
        next = padded;
      }
      prefetch(next, ahead);
      TETRODE_UNROLL
      for (size_t i = 0; i < step; i += lanes) {
        const Bits found = place(load(next + i));
        std::memcpy(numbers + count + i, &found, sizeof found);
      }
      if (!(next[step - 1] < limit)) {
        unsigned below = 0;
        for (size_t i = 0; i < step; i += lanes) below |= bitmask(load(next + i) < limit) << i;
        count += static_cast<size_t>(std::countr_one(below));
        break;
      }
    }
    take(first, In<uint64_t>(numbers, count));
  }
  return from;
}

/// `round_time` of each lane.
TETRODE_INLINE Vec round_each_time(Vec seconds) {
  const Vec nanoseconds = seconds * 1e9;
  return abs(nanoseconds) < rounded_nanoseconds ? round(nanoseconds) / 1e9 : seconds;
}

/// 0, 1, 2, ...
TETRODE_INLINE Vec lane_numbers() {
  Vec numbers{};
  for (size_t lane = 0; lane < lanes; ++lane) numbers[lane] = static_cast<double>(lane);
  return numbers;
}

TETRODE_TARGET_END

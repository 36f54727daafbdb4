#include "kernels/peaks/maxima.hpp"

#include <utility>

#include "kernels/times.hpp"
#include "simd/parallel.hpp"
#include "simd/vec.hpp"

TETRODE_TARGET_BEGIN
namespace {

constexpr size_t word = 64;
constexpr size_t block_steps = size_t{1} << 16;

/// Bit i describes the step from sample i to sample i + 1. A step with a NaN is none of the three.
struct Steps {
  uint64_t up = 0;
  uint64_t down = 0;
  uint64_t flat = 0;
};

Steps steps_one_by_one(const double* x, size_t count) {
  Steps steps;
  for (size_t i = 0; i < count; ++i) {
    steps.up |= uint64_t{x[i] < x[i + 1]} << i;
    steps.down |= uint64_t{x[i] > x[i + 1]} << i;
    steps.flat |= uint64_t{x[i] == x[i + 1]} << i;
  }
  return steps;
}

TETRODE_INLINE Steps word_of_steps(const double* x) {
  Steps steps;
  Vec total = splat(x[word]);
  TETRODE_PRAGMA(GCC unroll 32)
  for (size_t i = 0; i < word; i += lanes) {
    const Vec here = load(x + i);
    const Vec next = load(x + i + 1);
    steps.up |= uint64_t{bitmask(here < next)} << i;
    steps.down |= uint64_t{bitmask(here > next)} << i;
    total += here;
  }
  // A NaN shows in the sum, which costs less than a third comparison.
  if (std::isnan(sum(total))) return steps_one_by_one(x, word);
  steps.flat = ~(steps.up | steps.down);
  return steps;
}

struct Found {
  size_t count = 0;
  bool saw_nan = false;
};

/// Writes the extrema whose last sample is in [begin, end).
Found scan(In<double> x, Extremum kind, size_t begin, size_t end, Position* out) {
  Found found;
  const auto sign = static_cast<double>(kind);
  // A flat run that comes in from the left is taken to have risen, and checked only if it then falls.
  // That way a run across many blocks is walked once.
  uint64_t rose = 1;
  size_t run_start = SIZE_MAX;

  for (size_t at = begin; at < end; at += word) {
    const size_t count = std::min(word, end - at);
    Steps steps = count == word ? word_of_steps(&x[at]) : steps_one_by_one(&x[at], count);
    if (kind == Extremum::minimum) std::swap(steps.up, steps.down);
    found.saw_nan |= (steps.up | steps.down | steps.flat) != UINT64_MAX >> (word - count);

    // The carries of an addition take each rise to the end of the flat run that follows it.
    const uint64_t changes = ~steps.flat;
    const uint64_t sum = (steps.up << 1 | rose) + steps.flat;
    rose = steps.up >> 63 | uint64_t{sum < steps.flat};
    for (uint64_t tops = sum & steps.down; tops != 0;) {
      const size_t bit = pop_lowest_bit(tops);
      const uint64_t earlier = changes & ((uint64_t{1} << bit) - 1);
      size_t left = earlier != 0 ? at + word - static_cast<size_t>(__builtin_clzll(earlier)) : run_start;
      if (left == SIZE_MAX) {
        for (left = begin; left > 0 && x[left - 1] == x[begin];) --left;
        if (left == 0 || !(sign * x[left - 1] < sign * x[begin])) continue;
      }
      out[found.count++] = static_cast<Position>((left + at + bit) / 2);
    }
    if (changes != 0) run_start = at + word - static_cast<size_t>(__builtin_clzll(changes));
  }
  return found;
}

}  // namespace

Extrema local_extrema(In<double> x, Extremum kind) {
  require_indexable(x.size());
  if (x.size() < 2) return {Positions(), !x.empty() && std::isnan(x[0])};

  // At most every other sample is an extremum, so each block has its own half-sized stretch.
  const size_t steps = x.size() - 1;
  Extrema result{Positions(steps / 2 + 1)};
  Position* const out = result.positions.data();
  std::vector<Found> blocks(ceil_div(steps, block_steps));
  parallel_blocks(steps, block_steps, [&](size_t begin, size_t end) {
    blocks[begin / block_steps] = scan(x, kind, begin, end, out + begin / 2);
  });

  size_t total = 0;
  for (size_t block = 0; block < blocks.size(); ++block) {
    std::memmove(out + total, out + block * block_steps / 2, blocks[block].count * sizeof(Position));
    total += blocks[block].count;
    result.saw_nan |= blocks[block].saw_nan;
  }
  result.positions.shrink(total);
  return result;
}

// No sort is needed. Follow the running maximum until it has stood for `distance`: nothing can remove
// that peak, and what it leaves to its left is a stretch whose highest peak is an earlier record. So
// walking back through the records settles everything so far.
void thin_by_distance(In<double> x, Extremum kind, size_t distance, Positions& peaks) {
  const auto sign = static_cast<double>(kind);
  const auto apart = [&](Position a, Position b) { return static_cast<size_t>(b - a) >= distance; };
  size_t kept = 0;  // peaks[0, kept) are settled, and peaks[kept, records) are the records.
  size_t records = 0;
  const auto settle = [&] {
    size_t first = records - 1;
    for (size_t i = first; i-- > kept;) {
      if (apart(peaks[i], peaks[first])) peaks[--first] = peaks[i];
    }
    while (first < records) peaks[kept++] = peaks[first++];
    records = kept;
  };

  Position best = 0;
  double best_height = 0;
  for (const Position peak : peaks) {
    if (records > kept && apart(best, peak)) settle();
    const double height = sign * x[peak];
    if (records == kept || height >= best_height) {
      peaks[records++] = best = peak;
      best_height = height;
    }
  }
  if (records > kept) settle();
  peaks.shrink(kept);
}

TETRODE_TARGET_END

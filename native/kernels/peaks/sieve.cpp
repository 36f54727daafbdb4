#include "kernels/peaks/sieve.hpp"

TETRODE_TARGET_BEGIN
namespace {

constexpr ptrdiff_t block_samples = RangeTree::fan;
constexpr auto blocks_at_once = static_cast<ptrdiff_t>(lanes);

/// Chosen, not tuned: the blocks on each side that may rule a peak out.
constexpr ptrdiff_t neighbour_blocks = 6;

/// The heights below which no peak of the `lanes` blocks from `block` on stands `rise` above its bases.
///
/// If some samples around a peak include a higher one, then they include a base. So a prominent peak is the
/// highest of them, or else is `rise` above the lowest. That holds for each run of blocks from the peak's
/// own.
TETRODE_INLINE Vec least_heights(const RangeTree& tree, ptrdiff_t block, SampleRange blocks, double rise) {
  const double* const lows = tree.lows() + block;
  const double* const highs = tree.highs() + block;
  Vec least = min(load(lows) + rise, load(highs));
  TETRODE_UNROLL_BLOCK
  for (const ptrdiff_t step : {-1, 1}) {
    const ptrdiff_t room = step < 0 ? block - blocks.first : blocks.last + 1 - blocks_at_once - block;
    Vec low = load(lows);
    Vec high = load(highs);
    for (ptrdiff_t i = 1; i <= std::min(neighbour_blocks, room); ++i) {
      low = min(low, load(lows + step * i));
      high = max(high, load(highs + step * i));
      least = max(least, min(low + rise, high));
    }
  }
  return least;
}

/// A bit for each sample of a block that reaches `height`, falls to the next and is not below the last.
TETRODE_INLINE uint64_t tops_of(In<double> x, ptrdiff_t block, double height) {
  double scratch[block_samples + 2];
  const double* const before = RangeTree::window(x.data(), block * block_samples - 1, block_samples + 2,
                                                 {0, std::ssize(x) - 1}, scratch);
  uint64_t tops = 0;
  TETRODE_UNROLL_BLOCK
  for (size_t i = 0; i < block_samples; i += lanes) {
    const Vec here = load(before + i + 1);
    tops |= bitmask((here >= max(load(before + i), splat(height))) & (here > load(before + i + 2))) << i;
  }
  return tops;
}

}  // namespace

Positions sieve_maxima(const RangeTree& tree, SampleRange piece, double height, double prominence) {
  const In<double> x = tree.signal();
  const SampleRange blocks{piece.first / block_samples, piece.last / block_samples};
  // A difference that rounds to `prominence` is more than the number before that.
  const double rise =
      prominence > 0 ? __builtin_bit_cast(double, __builtin_bit_cast(uint64_t, prominence) - 1) : 0;
  // Room for every sample, in case another thread changes them meanwhile.
  Positions peaks(static_cast<size_t>((blocks.last + 1 - blocks.first) * block_samples));
  size_t count = 0;

  // Each step handles a word of bits at a time, so that few of its loops end unpredictably.
  constexpr ptrdiff_t word = Extrema::word;
  for (ptrdiff_t first = blocks.first; first <= blocks.last; first += word) {
    double heights[word];
    uint64_t open = 0;
    for (ptrdiff_t i = 0; i < word && first + i <= blocks.last; i += blocks_at_once) {
      Vec least = splat(height);
      if (rise > 0) least = max(least, least_heights(tree, first + i, blocks, rise));
      store(heights + i, least);
      open |= uint64_t{bitmask(~(load(tree.highs() + first + i) < least))} << i;
    }
    uint64_t tops[block_samples]{};
    uint64_t words = 0;
    while (open != 0) {
      const auto i = static_cast<ptrdiff_t>(pop_lowest_bit(open));
      const uint64_t found = tops_of(x, first + i, heights[i]);
      tops[i * block_samples / word] |= found << i * block_samples % word;
      words |= uint64_t{found != 0} << i * block_samples / word;
    }
    while (words != 0) {
      const size_t i = pop_lowest_bit(words);
      while (tops[i] != 0) {
        const size_t right = static_cast<size_t>(first * block_samples) + i * word + pop_lowest_bit(tops[i]);
        size_t left = right;
        while (left > 0 && x[left - 1] == x[right]) --left;
        peaks[count] = static_cast<Position>((left + right) / 2);
        count += left > 0 && x[left - 1] < x[right] ? 1 : 0;
      }
    }
  }
  peaks.shrink(count);
  return peaks;
}

TETRODE_TARGET_END

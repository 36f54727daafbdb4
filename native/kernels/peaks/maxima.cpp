#include "kernels/peaks/maxima.hpp"

#include <numeric>
#include <utility>

#include "kernels/table.hpp"
#include "simd/parallel.hpp"
#include "simd/vec.hpp"

TETRODE_TARGET_BEGIN
namespace {

constexpr size_t word = Extrema::word;
constexpr size_t blocks_per_task = 4;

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
  TETRODE_PRAGMA(GCC unroll 1)
  for (size_t quarter = 0; quarter < word; quarter += 16) {
    uint64_t up = 0;
    uint64_t down = 0;
    Vec part{};
    prefetch(x + quarter, 2048);
    prefetch(x + quarter, 2048 + 64);
    TETRODE_UNROLL
    for (size_t i = 0; i < 16; i += lanes) {
      const Vec here = load(x + quarter + i);
      const Vec next = load(x + quarter + i + 1);
      up |= bitmask(here < next) << i;
      down |= bitmask(here > next) << i;
      part = i == 0 ? here : part + here;
    }
    steps.up |= up << quarter;
    steps.down |= down << quarter;
    total += part;
  }
  // A NaN shows in the sum, which costs less than a third comparison.
  if (any(~(total <= infinity))) return steps_one_by_one(x, word);
  steps.flat = ~(steps.up | steps.down);
  return steps;
}

size_t bit_length(uint64_t bits) { return word - static_cast<size_t>(__builtin_clzll(bits)); }
size_t count_bits(uint64_t bits) { return static_cast<size_t>(__builtin_popcountll(bits)); }

}  // namespace

Extrema::Block Extrema::scan(In<double> x, Extremum kind, size_t begin, size_t end) {
  Block block;
  const auto sign = static_cast<double>(kind);
  // A flat run that comes in from the left is taken to have risen, and checked only if it then falls.
  // That way a run across many blocks is walked once.
  uint64_t rose = 1;
  size_t run_start = SIZE_MAX;

  for (size_t at = begin; at < end; at += word) {
    const size_t count = std::min(word, end - at);
    Steps steps = count == word ? word_of_steps(&x[at]) : steps_one_by_one(&x[at], count);
    if (kind == Extremum::minimum) std::swap(steps.up, steps.down);

    // The carries of an addition take each rise to the end of the flat run that follows it.
    const uint64_t sum = (steps.up << 1 | rose) + steps.flat;
    const uint64_t tops = sum & steps.down;
    rose = steps.up >> 63 | uint64_t{sum < steps.flat};
    block.count += count_bits(tops);

    // Nearly all tops are one to three samples wide, and their middles follow without a branch.
    const uint64_t sharp = tops & steps.up << 1;
    const uint64_t narrow = tops & steps.flat << 1 & (steps.up << 2 | (steps.flat << 2 & steps.up << 3));
    marks_[at / word] = sharp | narrow >> 1;

    const uint64_t changes = ~steps.flat;
    for (uint64_t others = tops ^ sharp ^ narrow; others != 0;) {
      const size_t bit = pop_lowest_bit(others);
      const uint64_t earlier = changes & ((uint64_t{1} << bit) - 1);
      size_t left = earlier != 0 ? at + bit_length(earlier) : run_start;
      if (left == SIZE_MAX) {
        for (left = begin; left > 0 && x[left - 1] == x[begin];) --left;
        if (left == 0 || !(sign * x[left - 1] < sign * x[begin])) {
          --block.count;
          continue;
        }
      }
      const size_t middle = (left + at + bit) / 2;
      if (middle < begin) {
        block.early = static_cast<Position>(middle);
      } else {
        marks_[middle / word] |= uint64_t{1} << middle % word;
      }
    }
    if (changes != 0) run_start = at + bit_length(changes);
  }
  return block;
}

Extrema::Extrema(In<double> x, Extremum kind) {
  require_indexable(x.size());
  const size_t steps = std::max<size_t>(x.size(), 1) - 1;
  marks_ = Buffer<uint64_t>(ceil_div(steps, word));
  blocks_.resize(ceil_div(steps, block_steps) + 1);
  parallel_blocks(blocks_.size() - 1, blocks_per_task, [&](size_t first, size_t past) {
    for (size_t block = first; block < past; ++block) {
      const size_t begin = block * block_steps;
      const size_t end = std::min(begin + block_steps, steps);
      blocks_[block] = scan(x, kind, begin, end);
    }
  });

  for (size_t b = 1; b < blocks_.size(); ++b) blocks_[b].first = blocks_[b - 1].first + blocks_[b - 1].count;
}

void Extrema::write_block(size_t index, Position* next) const {
  const Block& block = blocks_[index];
  const Position* const last = next + block.count;
  if (block.early >= 0) *next++ = block.early;
  const size_t begin = index * (block_steps / word);
  for (size_t w = begin; w < std::min(begin + block_steps / word, marks_.size()); ++w) {
    uint64_t bits = marks_[w];
    Position* const past = next + count_bits(bits);
    // Eight at a time, whether or not there are that many: a loop of the true length would end
    // unpredictably. The next word overwrites the extra ones.
    while (next < past && last - next >= 8) {
      TETRODE_UNROLL
      for (size_t i = 0; i < 8; ++i, bits &= bits - 1) {
        *next++ =
            static_cast<Position>(w * word + static_cast<size_t>(__builtin_ctzll(bits | uint64_t{1} << 63)));
      }
    }
    while (next < past) *next++ = static_cast<Position>(w * word + pop_lowest_bit(bits));
    next = past;
  }
}

void Extrema::write(Position* out) const {
  parallel_blocks(blocks_.size() - 1, blocks_per_task, [&](size_t begin, size_t end) {
    for (size_t block = begin; block < end; ++block) write_block(block, out + blocks_[block].first);
  });
}

namespace {

// No sort is needed. Follow the running maximum until it has stood for `distance`: nothing can remove
// that peak, and what it leaves to its left is a stretch whose highest peak is an earlier record. So
// walking back through the records settles everything so far.
template <class Apart>
class Thinner {
 public:
  /// It works in place, at the start of `peaks`.
  Thinner(In<double> x, Extremum kind, Apart apart, Position* peaks)
      : x_(x), sign_(static_cast<double>(kind)), apart_(apart), peaks_(peaks) {}

  /// Where the next peaks are to be put.
  Position* room() const { return peaks_ + records_; }

  void take(size_t count) {
    for (const Position peak : std::span(room(), count)) {
      if (records_ > kept_ && apart_(best_, peak)) settle();
      const double height = sign_ * x_[peak];
      if (records_ == kept_ || height >= best_height_) {
        peaks_[records_++] = best_ = peak;
        best_height_ = height;
      }
    }
  }

  /// Returns how many peaks stay.
  size_t finish() {
    if (records_ > kept_) settle();
    return kept_;
  }

 private:
  void settle() {
    size_t first = records_ - 1;
    for (size_t i = first; i-- > kept_;) {
      if (apart_(peaks_[i], peaks_[first])) peaks_[--first] = peaks_[i];
    }
    while (first < records_) peaks_[kept_++] = peaks_[first++];
    records_ = kept_;
  }

  In<double> x_;
  double sign_;
  Apart apart_;
  Position* peaks_;
  size_t kept_ = 0;  // peaks_[0, kept_) are settled, and peaks_[kept_, records_) are the records.
  size_t records_ = 0;
  Position best_ = 0;
  double best_height_ = 0;
};

struct SamplesApart {
  size_t distance;
  bool operator()(Position a, Position b) const { return static_cast<size_t>(b - a) >= distance; }
};

template <class Apart>
void thin(In<double> x, Extremum kind, const Apart& apart, Positions& peaks) {
  Thinner thinner(x, kind, apart, peaks.data());
  thinner.take(peaks.size());
  peaks.shrink(thinner.finish());
}

}  // namespace

// Each block's positions go right after those that have stayed, so most of the buffer is never touched.
Positions Extrema::thinned(In<double> x, Extremum kind, size_t distance) const {
  Positions peaks(size());
  Thinner thinner(x, kind, SamplesApart{distance}, peaks.data());
  for (size_t block = 0; block + 1 < blocks_.size(); ++block) {
    write_block(block, thinner.room());
    thinner.take(blocks_[block].count);
  }
  peaks.shrink(thinner.finish());
  return peaks;
}

void thin_by_distance(In<double> x, Extremum kind, size_t distance, Positions& peaks) {
  thin(x, kind, SamplesApart{distance}, peaks);
}

void thin_peaks(In<double> positions, In<double> heights, size_t distance, Out<int32_t> kept) {
  require(positions.size() == heights.size(), "each peak needs a height");
  require_indexable(heights.size());
  Positions peaks(heights.size());
  std::iota(peaks.begin(), peaks.end(), 0);
  const auto apart = [&](Position a, Position b) {
    return positions[b] - positions[a] >= static_cast<double>(distance);
  };
  thin(heights, Extremum::maximum, apart, peaks);
  std::copy(peaks.begin(), peaks.end(), kept.allocate(peaks.size()).begin());
}

TETRODE_TARGET_END

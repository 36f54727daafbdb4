#include "kernels/peaks/range_tree.hpp"

TETRODE_TARGET_BEGIN
namespace {

constexpr ptrdiff_t fan = RangeTree::fan;
constexpr auto vector_step = static_cast<ptrdiff_t>(lanes);

/// Chosen: how far ahead a signal is fetched.
constexpr ptrdiff_t signal_bytes_ahead = 2048;

/// The entries of a level that cover some samples.
SampleRange entries_of(SampleRange samples, size_t depth) {
  return {samples.first >> RangeTree::shift * depth, samples.last >> RangeTree::shift * depth};
}

/// Combines the lanes that are `Width` apart: those of `a` into the lower of the two, those of `b` into the
/// higher.
template <size_t Width, bool Highest, size_t... Lane>
TETRODE_INLINE Vec fold_lanes(Vec a, Vec b, std::index_sequence<Lane...> /*lanes*/) {
  const Vec lower = __builtin_shufflevector(a, b, ((Lane & Width) != 0 ? lanes + Lane - Width : Lane)...);
  const Vec upper = __builtin_shufflevector(a, b, ((Lane & Width) != 0 ? lanes + Lane : Lane + Width)...);
  return Highest ? max(lower, upper) : min(lower, upper);
}

/// The extremes of `Blocks` blocks. If those are as many as the lanes, each has its own.
template <bool Highest, size_t Blocks = lanes>
TETRODE_INLINE Vec block_extremes(const double* values) {
  if constexpr (Blocks > 1) {
    return fold_lanes<Blocks / 2, Highest>(block_extremes<Highest, Blocks / 2>(values),
                                           block_extremes<Highest, Blocks / 2>(values + Blocks / 2 * fan),
                                           std::make_index_sequence<lanes>{});
  } else {
    Vec best = load(values);
    TETRODE_UNROLL_BLOCK
    for (size_t i = lanes; i < fan; i += lanes)
      best = Highest ? max(best, load(values + i)) : min(best, load(values + i));
    return best;
  }
}

}  // namespace

RangeTree::RangeTree(In<double> x) : x_(x), lows_{x.data()}, highs_{x.data()} {
  require_indexable(x.size());
  // Each level has room for a whole vector at its end.
  entries_ = Buffer<double>(2 * (x.size() / (fan - 1) + most_levels * (lanes + 1)));
  const double* next = entries_.data();
  for (size_t size = x.size(); depth_ == 0 || size > fan; next += 2 * round_up(size, lanes)) {
    size = ceil_div(size, fan);
    lows_[++depth_] = next;
    highs_[depth_] = next + round_up(size, lanes);
  }
}

const double* RangeTree::padded(const double* values, ptrdiff_t first, ptrdiff_t count, SampleRange known,
                                double* scratch) {
  for (ptrdiff_t i = first; i < first + count; ++i)
    scratch[i - first] = i >= known.first && i <= known.last ? values[i] : not_a_number;
  return scratch;
}

void RangeTree::summarize(size_t depth, SampleRange samples) const {
  const SampleRange below = entries_of(samples, depth - 1);
  const double* const lows_below = lows_[depth - 1];
  const double* const highs_below = highs_[depth - 1];
  double* const lows = entries_.data() + (lows_[depth] - entries_.data());
  double* const highs = entries_.data() + (highs_[depth] - entries_.data());
  double scratch[2][lanes * fan];
  for (ptrdiff_t block = below.first / fan; block * fan <= below.last; block += vector_step) {
    const double* const low = window(lows_below, block * fan, lanes * fan, below, scratch[0]);
    const double* const high = window(highs_below, block * fan, lanes * fan, below, scratch[1]);
    // A NaN shows in the sum, which costs less than a comparison.
    Vec totals[2]{};
    TETRODE_UNROLL_BLOCK
    for (size_t i = 0; i < lanes * fan; i += 2 * lanes) {
      if (i % 8 == 0) prefetch(high + i, signal_bytes_ahead);
      totals[0] += load(high + i);
      totals[1] += load(high + i + lanes);
    }
    store(lows + block, block_extremes<false>(low));
    store(highs + block, block_extremes<true>(high));
    if (!any(~(totals[0] + totals[1] <= infinity))) continue;
    for (ptrdiff_t i = 0; i < vector_step * fan; ++i) {
      if (!std::isnan(high[i])) continue;
      lows[block + i / fan] = -infinity;
      highs[block + i / fan] = not_a_number;
    }
  }
}

SampleRange RangeTree::read(size_t piece) const {
  const SampleRange samples{static_cast<ptrdiff_t>(piece * piece_samples),
                            static_cast<ptrdiff_t>(std::min((piece + 1) * piece_samples, x_.size())) - 1};
  for (size_t depth = 1; depth <= std::min(depth_, piece_depth); ++depth) summarize(depth, samples);
  return samples;
}

SampleRange RangeTree::finish() const {
  const SampleRange samples{0, static_cast<ptrdiff_t>(x_.size()) - 1};
  for (size_t depth = piece_depth + 1; depth <= depth_; ++depth) summarize(depth, samples);
  return samples;
}

// It climbs until an entry holds the answer, and then descends into that entry. Windows are not aligned with
// blocks, so the parent of the entry after a window covers nothing before the window.
template <int Step, bool Above>
ptrdiff_t RangeTree::search(double level, ptrdiff_t from, ptrdiff_t to, SampleRange known) const {
  size_t depth = 0;
  const auto stops_from = [&](ptrdiff_t first) __attribute__((always_inline)) {
    double scratch[fan];
    const double* const values =
        window((Above ? highs_ : lows_)[depth], first, fan, entries_of(known, depth), scratch);
    unsigned passes = 0;
    TETRODE_UNROLL_BLOCK
    for (size_t i = 0; i < fan; i += lanes)
      passes |= bitmask(Above ? load(values + i) <= level : load(values + i) > level) << i;
    return passes ^ ((1U << fan) - 1);
  };
  const auto nearest = [](unsigned stops) {
    return Step > 0 ? __builtin_ctz(stops | 1U << (fan - 1)) : 31 - __builtin_clz(stops | 1U);
  };
  const auto is_beyond = [&](ptrdiff_t entry) { return Step * entry > Step * (to >> shift * depth); };

  ptrdiff_t at = from;
  for (;; ++depth) {
    const ptrdiff_t first = Step > 0 ? at : at + 1 - fan;
    if (const unsigned stops = stops_from(first); stops != 0) {
      at = first + nearest(stops);
      break;
    }
    if (is_beyond(at + Step * fan)) return to + Step;
    at = (at + Step * fan) >> shift;
  }
  while (depth > 0) {
    if (is_beyond(at)) return to + Step;
    --depth;
    at = at * fan + nearest(stops_from(at * fan));
  }
  return Step > 0 ? std::min(at, to + 1) : std::max(at, to - 1);
}

template ptrdiff_t RangeTree::search<1, true>(double, ptrdiff_t, ptrdiff_t, SampleRange) const;
template ptrdiff_t RangeTree::search<-1, true>(double, ptrdiff_t, ptrdiff_t, SampleRange) const;
template ptrdiff_t RangeTree::search<1, false>(double, ptrdiff_t, ptrdiff_t, SampleRange) const;
template ptrdiff_t RangeTree::search<-1, false>(double, ptrdiff_t, ptrdiff_t, SampleRange) const;

double RangeTree::least(SampleRange samples, SampleRange known) const {
  Vec low = splat(infinity);
  size_t depth = 0;
  ptrdiff_t begin = samples.first;
  ptrdiff_t end = samples.last + 1;
  // A window at each end covers whatever the whole blocks between them leave.
  for (; end - begin > fan; ++depth, begin = (begin + fan - 1) >> shift, end >>= shift) {
    low = min(low, min(block_extremes<false, 1>(lows_[depth] + begin),
                       block_extremes<false, 1>(lows_[depth] + end - fan)));
  }
  static constexpr double places[fan] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  double scratch[fan];
  const double* const rest = window(lows_[depth], begin, fan, entries_of(known, depth), scratch);
  const auto count = static_cast<double>(end - begin);
  TETRODE_UNROLL_BLOCK
  for (size_t i = 0; i < fan; i += lanes)
    low = min(low, load(places + i) < count ? load(rest + i) : splat(infinity));
  double lowest = low[0];
  for (size_t i = 1; i < lanes; ++i) lowest = std::min(lowest, low[i]);
  return lowest;
}

TETRODE_TARGET_END

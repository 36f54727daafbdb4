#include "kernels/peaks/minimum_tree.hpp"

#include "simd/parallel.hpp"
#include "simd/vec.hpp"

TETRODE_TARGET_BEGIN
namespace {

TETRODE_INLINE Vec nan_lowest(Vec v) { return max(splat(-infinity), v); }

}  // namespace

MinimumTree::MinimumTree(In<double> x) : x_(x) {
  // A last, partial block has no entry: no walk can cover the whole of it.
  for (size_t size = x.size() / fan; size > 0; size /= fan) minima_.emplace_back(size);
}

void MinimumTree::summarize(size_t depth, size_t begin, size_t end) const {
  const In<double> below = level(depth);
  for (size_t block = begin / fan; block < end / fan; ++block) {
    Vec low = nan_lowest(load(&below[block * fan]));
    for (size_t i = lanes; i < fan; i += lanes) low = min(low, nan_lowest(load(&below[block * fan + i])));
    double least = low[0];
    for (size_t i = 1; i < lanes; ++i) least = std::min(least, low[i]);
    minima_[depth][block] = least;
  }
}

void MinimumTree::finish() const {
  for (size_t depth = 1; depth < minima_.size(); ++depth) {
    parallel_blocks(level(depth).size(), 8192 * fan,
                    [&](size_t begin, size_t end) { summarize(depth, begin, end); });
  }
}

// Moves in blocks that are aligned and lie before `to`. They grow for as long as each is passed, and
// shrink once one holds the answer.
template <int Step>
size_t MinimumTree::walk(size_t from, size_t to, double threshold) const {
  size_t depth = 0;
  size_t deepest = minima_.size();
  for (size_t at = from; at != to;) {
    const size_t span = size_t{1} << (shift * depth);
    const size_t left = Step > 0 ? to - at : at - to;
    if (span <= left && threshold < level(depth)[at >> (shift * depth)]) {
      at = Step > 0 ? at + span : at - span;
      const size_t border = Step > 0 ? at : at + 1;
      if (depth < deepest && (border & (span * fan - 1)) == 0) ++depth;
    } else if (depth == 0) {
      return at;
    } else {
      deepest = --depth;
    }
  }
  return to;
}

size_t MinimumTree::first_not_above(size_t from, size_t to, double threshold) const {
  // Most walks are short. One look at the nearest samples spares them a loop that ends unpredictably.
  constexpr size_t near = 8;
  if (from >= near && from + near <= x_.size()) {
    const size_t first = from < to ? from : from + 1 - near;
    unsigned ends = 0;
    for (size_t i = 0; i < near; i += lanes) ends |= bitmask(~(threshold < load(&x_[first + i]))) << i;
    if (ends != 0) {
      return from < to ? std::min(to, first + static_cast<size_t>(__builtin_ctz(ends)))
                       : std::max(to, first + static_cast<size_t>(31 - __builtin_clz(ends)));
    }
  }
  return from < to ? walk<1>(from, to, threshold) : walk<-1>(from, to, threshold);
}

size_t MinimumTree::lowest(size_t from, size_t to) const {
  double least = infinity;
  size_t begin = std::min(from, to);
  size_t end = std::max(from, to) + 1;
  for (size_t depth = 0; begin < end; ++depth, begin /= fan, end /= fan) {
    const In<double> values = level(depth);
    while (begin < end && begin % fan != 0) least = std::min(least, values[begin++]);
    while (begin < end && end % fan != 0) least = std::min(least, values[--end]);
  }
  return first_not_above(from, to, least);
}

TETRODE_TARGET_END

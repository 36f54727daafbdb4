#include "kernels/peaks/shape.hpp"

#include <cmath>

#include "simd/parallel.hpp"
#include "simd/vec.hpp"

TETRODE_TARGET_BEGIN
namespace {

constexpr size_t nodes_per_task = 4096;

/// A walk through nodes, in either direction.
template <int Step>
struct Walk {
  static constexpr auto behind = Step > 0 ? &Node::left : &Node::right;
  static constexpr auto ahead = Step > 0 ? &Node::right : &Node::left;

  std::span<Node> nodes;

  Node& operator[](size_t i) const { return nodes[Step > 0 ? i : nodes.size() - 1 - i]; }
};

/// By arithmetic, because a branch would be a coin flip.
TETRODE_INLINE Position choose(bool first, Position a, Position b) {
  return b + ((a - b) & -Position{first});
}

/// Turns each node's nearest valley on one side into its base on that side.
///
/// The stack holds nodes of falling height, each with the lowest point back to the one before it. A new
/// node absorbs those that are no higher, so each is passed once.
template <int Step>
void absorb_valleys(In<double> x, Walk<Step> walk) {
  struct Entry {
    double height;
    double low;
    Position base;
  };
  // No comparison with NaN is true, so the bottom entry is never absorbed.
  std::vector<Entry> stack(16, {not_a_number, 0, 0});
  size_t top = 0;
  for (size_t i = 0; i < walk.nodes.size(); ++i) {
    prefetch(&x[walk[std::min(i + 16, walk.nodes.size() - 1)].peak]);
    prefetch(&x[walk[std::min(i + 16, walk.nodes.size() - 1)].*walk.behind]);
    Position& base = walk[i].*walk.behind;
    Entry entry{x[walk[i].peak], x[base], base};
    for (; stack[top].height <= entry.height; --top) {
      entry.base = choose(stack[top].low < entry.low, stack[top].base, entry.base);
      entry.low = std::min(entry.low, stack[top].low);
    }
    base = entry.base;
    if (++top == stack.size()) stack.resize(2 * top);
    stack[top] = entry;
  }
}

/// Drops each node that is lower than the last one kept, and stands less than `least` above the lowest point
/// since then. Its two valleys become one. The nodes at the ends stay, and the rest close up behind the
/// first.
///
/// This moves no base of a prominent peak: a dropped node that would have ended its search is followed by a
/// higher one, across a dip too shallow to be that base.
template <int Step>
std::span<Node> drop_shallow(In<double> x, Walk<Step> walk, double least) {
  // Choices between doubles compile to branches, and those between vectors do not.
  using Pair = double __attribute__((vector_size(2 * sizeof(double))));
  const size_t size = walk.nodes.size();
  size_t last = 0;
  Pair last_height = x[walk[0].peak] - Pair{};
  Pair low = infinity - Pair{};
  Position low_from = 0;  // The first and the last position of `low`, in the order of the walk.
  Position low_to = 0;
  // Nodes are marked 64 at a time, and then moved.
  for (size_t first = 1; first < size; first += 64) {
    const size_t count = std::min<size_t>(64, size - first);
    uint64_t kept = uint64_t{first + count == size} << (count - 1);
    for (size_t i = first; i < first + count; ++i) {
      Position& valley_from = walk[i - 1].*walk.ahead;
      Position& valley_to = walk[i].*walk.behind;
      const Pair height = x[walk[i].peak] - Pair{};
      const Pair valley = x[valley_to] - Pair{};
      valley_from = low_from = choose(valley[0] < low[0], valley_from, low_from);
      valley_to = low_to = choose(valley[0] <= low[0], valley_to, low_to);
      low = valley < low ? valley : low;

      const auto shallow = (height < last_height) & (height - low < least);
      kept |= static_cast<uint64_t>(shallow[0] + 1) << (i - first);
      last_height = shallow ? last_height : height;
      low = shallow ? low : infinity - Pair{};
    }
    while (kept != 0) {
      const size_t i = first + pop_lowest_bit(kept);
      walk[last].*walk.ahead = walk[i - 1].*walk.ahead;
      walk[++last] = walk[i];
    }
  }
  return Step > 0 ? walk.nodes.first(last + 1) : walk.nodes.last(last + 1);
}

/// Gives each peak the valleys beside it, as far as `from` and `to`. Between two peaks there is no maximum,
/// so the signal falls and then rises. A flat valley has two ends, and each of its peaks takes the nearer.
void find_valleys(In<double> x, const Extrema& maxima, In<Position> peaks, size_t from, size_t to,
                  Node* nodes) {
  for (size_t i = 0; i <= peaks.size(); ++i) {
    const size_t peak = i < peaks.size() ? static_cast<size_t>(peaks[i]) : to;
    prefetch(&x[peak], 2048);
    const size_t bottom_right = maxima.next_rise(from, peak);
    size_t bottom_left = bottom_right;
    while (bottom_left > from && x[bottom_left - 1] == x[bottom_right]) --bottom_left;
    if (i > 0) nodes[i - 1].right = static_cast<Position>(bottom_left);
    if (i < peaks.size()) nodes[i] = {peaks[i], static_cast<Position>(bottom_right), 0};
    from = peak;
  }
}

/// `find_bases` for the samples [begin, end), which hold no NaN. Returns the number of nodes that it wrote.
size_t bases_in_stretch(In<double> x, const Extrema& maxima, In<Position> peaks, size_t begin, size_t end,
                        double least, Node* nodes) {
  size_t count = peaks.size();
  std::vector<std::vector<Node>> pieces(least > 0 ? ceil_div(count, nodes_per_task) : 0);
  parallel_blocks(count, nodes_per_task, [&](size_t first, size_t past) {
    const size_t from = first > 0 ? static_cast<size_t>(peaks[first - 1]) : begin;
    const size_t to = past < count ? static_cast<size_t>(peaks[past]) : end - 1;
    const Buffer<Node> own(pieces.empty() ? 0 : past - first);
    find_valleys(x, maxima, peaks.subspan(first, past - first), from, to,
                 pieces.empty() ? nodes + first : own.data());
    if (pieces.empty()) return;
    const std::span<Node> kept = drop_shallow<-1>(x, {drop_shallow<1>(x, {own.span()}, least)}, least);
    pieces[first / nodes_per_task].assign(kept.begin(), kept.end());
  });
  if (!pieces.empty()) count = 0;
  for (const auto& piece : pieces)
    count = static_cast<size_t>(std::copy(piece.begin(), piece.end(), nodes + count) - nodes);

  parallel_blocks(2, count > nodes_per_task ? 1 : 2, [&](size_t side, size_t last_side) {
    if (side == 0) absorb_valleys<1>(x, {{nodes, count}});
    if (last_side == 2) absorb_valleys<-1>(x, {{nodes, count}});
  });
  return count;
}

}  // namespace

void PeakShapes::build_tree() {
  MinimumTree& tree = tree_.emplace(x_);
  parallel_blocks(x_.size(), Extrema::block_steps, [&](size_t begin, size_t end) { tree.read(begin, end); });
  tree.finish();
}

Extrema PeakShapes::find_maxima(bool with_tree) {
  if (!with_tree) return {x_, Extremum::maximum};
  MinimumTree& tree = tree_.emplace(x_);
  Extrema maxima(x_, Extremum::maximum, &tree);
  tree.finish();
  return maxima;
}

Buffer<Node> PeakShapes::find_bases(const Extrema& maxima, In<Position> peaks, double least) const {
  Buffer<Node> nodes(peaks.size());
  size_t count = 0;
  // Each stretch without NaN is a signal of its own.
  while (!peaks.empty()) {
    auto begin = static_cast<size_t>(peaks[0]);
    size_t end = begin + 1;
    if (!maxima.saw_nan()) {
      begin = 0;
      end = x_.size();
    } else if (!std::isnan(x_[begin])) {
      while (begin > 0 && !std::isnan(x_[begin - 1])) --begin;
      while (end < x_.size() && !std::isnan(x_[end])) ++end;
    }
    const auto inside = static_cast<size_t>(
        std::lower_bound(peaks.begin(), peaks.end(), static_cast<Position>(end)) - peaks.begin());
    count += bases_in_stretch(x_, maxima, peaks.first(inside), begin, end, least, nodes.data() + count);
    peaks = peaks.subspan(inside);
  }
  nodes.shrink(count);
  return nodes;
}

Crossings PeakShapes::crossings(size_t peak, Bases bases, double depth, double origin) const {
  const double level = x_[peak] - depth;
  const size_t left = tree().first_not_above(peak, bases.left, level);
  const size_t right = tree().first_not_above(peak, bases.right, level);
  Crossings found{level, origin + static_cast<double>(left), origin + static_cast<double>(right)};
  if (left < peak && x_[left] < level) found.left += (level - x_[left]) / (x_[left + 1] - x_[left]);
  if (right > peak && x_[right] < level) found.right -= (level - x_[right]) / (x_[right - 1] - x_[right]);
  return found;
}

TETRODE_TARGET_END

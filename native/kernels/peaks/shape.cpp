#include "kernels/peaks/shape.hpp"

#include <cmath>

#include "simd/parallel.hpp"
#include "simd/vec.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Turns each node's nearest valley on one side into its base on that side.
///
/// The stack holds nodes of falling height, each with the lowest point back to the one before it. A new
/// node absorbs those that are no higher, so each is passed once.
template <int Step>
void absorb_valleys(In<double> x, In<Position> nodes, Position* bases) {
  struct Entry {
    double height;
    double low;
    Position base;
  };
  // No comparison with NaN is true, so the bottom entry is never absorbed.
  std::vector<Entry> stack(16, {not_a_number, 0, 0});
  size_t top = 0;
  for (size_t i = 0; i < nodes.size(); ++i) {
    const size_t node = Step > 0 ? i : nodes.size() - 1 - i;
    Entry entry{x[nodes[node]], x[bases[node]], bases[node]};
    for (; stack[top].height <= entry.height; --top) {
      // By arithmetic, because a branch here would be a coin flip.
      entry.base += (stack[top].base - entry.base) & -Position{stack[top].low < entry.low};
      entry.low = std::min(entry.low, stack[top].low);
    }
    bases[node] = entry.base;
    if (++top == stack.size()) stack.resize(2 * top);
    stack[top] = entry;
  }
}

/// The first position from `from` on where the signal rises, or `to`. It looks at eight steps at a time,
/// because a loop over single ones would end unpredictably in every valley.
size_t end_of_descent(In<double> x, size_t from, size_t to) {
  constexpr size_t steps = 8;
  for (; from < to && from + steps < x.size(); from += steps) {
    uint64_t rises = 0;
    for (size_t i = 0; i < steps; i += lanes)
      rises |= bitmask(load(&x[from + i]) < load(&x[from + i + 1])) << i;
    if (rises != 0) return std::min(from + pop_lowest_bit(rises), to);
  }
  while (from < to && x[from + 1] <= x[from]) ++from;
  return std::min(from, to);
}

}  // namespace

// Between two nodes there is no maximum, so the signal falls and then rises. A flat valley has two
// ends, and each of its nodes takes the nearer.
void PeakShapes::find_valleys(In<Position> nodes, size_t first_node, size_t begin, size_t end) {
  parallel_blocks(nodes.size() + 1, 16384, [&](size_t first_valley, size_t last_valley) {
    for (size_t valley = first_valley; valley < last_valley; ++valley) {
      const size_t from = valley > 0 ? static_cast<size_t>(nodes[valley - 1]) : begin;
      const size_t to = valley < nodes.size() ? static_cast<size_t>(nodes[valley]) : end - 1;
      const size_t bottom_right = end_of_descent(x_, from, to);
      size_t bottom_left = bottom_right;
      while (bottom_left > from && x_[bottom_left - 1] == x_[bottom_right]) --bottom_left;
      if (valley < nodes.size()) left_[first_node + valley] = static_cast<Position>(bottom_right);
      if (valley > 0) right_[first_node + valley - 1] = static_cast<Position>(bottom_left);
    }
  });
}

void PeakShapes::find_bases(In<Position> nodes, bool has_gaps) {
  left_ = Positions(nodes.size());
  right_ = Positions(nodes.size());

  // Each stretch without NaN is a signal of its own.
  for (size_t first = 0; first < nodes.size();) {
    auto begin = static_cast<size_t>(nodes[first]);
    size_t end = begin + 1;
    if (!has_gaps) {
      begin = 0;
      end = x_.size();
    } else if (!std::isnan(x_[begin])) {
      while (begin > 0 && !std::isnan(x_[begin - 1])) --begin;
      while (end < x_.size() && !std::isnan(x_[end])) ++end;
    }
    const auto past = std::lower_bound(nodes.begin() + static_cast<ptrdiff_t>(first), nodes.end(),
                                       static_cast<Position>(end));
    const In<Position> inside = nodes.subspan(first, static_cast<size_t>(past - nodes.begin()) - first);

    find_valleys(inside, first, begin, end);
    parallel_blocks(2, inside.size() > 4096 ? 1 : 2, [&](size_t side, size_t last_side) {
      if (side == 0) absorb_valleys<1>(x_, inside, &left_[first]);
      if (last_side == 2) absorb_valleys<-1>(x_, inside, &right_[first]);
    });
    first += inside.size();
  }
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

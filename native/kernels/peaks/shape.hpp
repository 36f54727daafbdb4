// The prominences and widths of peaks.
#pragma once

#include <optional>

#include "kernels/peaks/maxima.hpp"
#include "kernels/peaks/minimum_tree.hpp"

TETRODE_TARGET_BEGIN

/// On each side of a peak, the lowest point before the signal climbs above the peak.
struct Bases {
  size_t left;
  size_t right;
};

/// Where a peak crosses a level.
struct Crossings {
  double level;
  double left;
  double right;
};

/// A peak, and a low point on each side of it.
struct Node {
  Position peak;
  Position left;
  Position right;
};

class PeakShapes {
 public:
  explicit PeakShapes(In<double> x) : x_(x) {}

  /// The bases of the `peaks`, in linear time. They must ascend and include all of the `maxima`. A peak less
  /// prominent than `least` may be left out or get wrong bases, but not ones that make it prominent enough.
  Buffer<Node> find_bases(const Extrema& maxima, In<Position> peaks, double least = 0) const;

  /// The tree must be built before `crossings`, or `bases` with a reach.
  void build_tree();

  /// Builds the tree too if that is wanted, in the same reading of the signal.
  Extrema find_maxima(bool with_tree);

  /// A node's bases, within `reach` samples of its peak.
  Bases bases(const Node& node, size_t reach) const {
    const auto peak = static_cast<size_t>(node.peak);
    Bases found{static_cast<size_t>(node.left), static_cast<size_t>(node.right)};
    // If a base is out of reach, then nothing within reach is higher than the peak or is a gap.
    if (peak - found.left > reach) found.left = tree().lowest(peak, peak - reach);
    if (found.right - peak > reach) found.right = tree().lowest(peak, peak + reach);
    return found;
  }

  double prominence(size_t peak, Bases bases) const {
    return x_[peak] - std::max(x_[bases.left], x_[bases.right]);
  }

  /// Positions are counted from `origin`, and rounded as they would be in a signal that began there.
  Crossings crossings(size_t peak, Bases bases, double depth, double origin) const;

 private:
  const MinimumTree& tree() const {
    if (!tree_) fail("the minimum tree was not built");
    return *tree_;
  }

  In<double> x_;
  std::optional<MinimumTree> tree_;
};

TETRODE_TARGET_END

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

class PeakShapes {
 public:
  explicit PeakShapes(In<double> x) : x_(x) {}

  /// Finds the bases of the `nodes`, in linear time. They must ascend and include every local maximum.
  void find_bases(In<Position> nodes, bool has_gaps);

  /// Must come before `crossings`, or `bases` with a reach.
  void build_tree() { tree_.emplace(x_); }

  /// The bases of node number `node`, within `reach` samples of it.
  Bases bases(size_t node, size_t peak, size_t reach) const {
    Bases found{static_cast<size_t>(left_[node]), static_cast<size_t>(right_[node])};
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
  void find_valleys(In<Position> nodes, size_t first_node, size_t begin, size_t end);

  const MinimumTree& tree() const {
    if (!tree_) fail("the minimum tree was not built");
    return *tree_;
  }

  In<double> x_;
  Positions left_;
  Positions right_;
  std::optional<MinimumTree> tree_;
};

TETRODE_TARGET_END

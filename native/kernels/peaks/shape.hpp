// The prominences and widths of peaks.
#pragma once

#include "kernels/peaks/maxima.hpp"
#include "kernels/peaks/range_tree.hpp"

TETRODE_TARGET_BEGIN

/// On each side of a peak, the lowest point before the signal climbs above the peak.
struct Bases {
  Position left;
  Position right;
};

/// Where a peak crosses a level.
struct Crossings {
  double level;
  double left;
  double right;
};

enum class Verdict : uint8_t { kept, dropped, unknown };

/// Measures peaks from a stretch of the signal that the tree can search.
class PeakShapes {
 public:
  PeakShapes(const RangeTree& tree, SampleRange known) : tree_(&tree), x_(tree.signal()), known_(known) {}

  /// Sets the bases within `reach` samples of a peak, unless it is less prominent than `least`, or they
  /// depend on samples beyond the stretch.
  Verdict find_bases(Position peak, size_t reach, double least, Bases& bases) const;

  double prominence(Position peak, Bases bases) const {
    return x_[peak] - std::max(x_[bases.left], x_[bases.right]);
  }

  /// Positions are counted from `origin`, and rounded as they would be in a signal that began there.
  Crossings crossings(Position peak, Bases bases, double depth, double origin) const;

 private:
  const RangeTree* tree_;
  In<double> x_;
  SampleRange known_;
};

TETRODE_TARGET_END

// The bins of the lags between trains.
//
// Bin k is centred on the lag k * size. Spikes lie on a recording's clock, so many lags fall on an edge.
// Each of those counts half on either side: any other rule makes the two orders of a pair disagree, or one
// bin narrower than the rest.
#pragma once

#include "kernels/series/grid.hpp"

TETRODE_TARGET_BEGIN

struct LagBins {
  double size;
  size_t side;  // How many lie on each side of bin 0.
  double rounding;

  /// No lag beyond this counts.
  double reach() const { return (static_cast<double>(side) + 0.5) * size + rounding; }
};

/// The bins that some lags count half in. They are the same bin, unless a lag is on the edge between them.
struct LagCells {
  Ints below;
  Ints above;
};

/// Finds the cells of `2 * lanes` lags at a time, without a branch.
class LagPlacer {
 public:
  explicit LagPlacer(const LagBins& bins) : per_bin_(1 / bins.size), slack_(bins.rounding / bins.size) {}

  TETRODE_INLINE LagCells cells(const double* times, double reference) const {
    const Vec first = (load(times) - reference) * per_bin_;
    const Vec second = (load(times + lanes) - reference) * per_bin_;
    return {nearest_ints(first - slack_, second - slack_), nearest_ints(first + slack_, second + slack_)};
  }

 private:
  double per_bin_;
  double slack_;
};

TETRODE_TARGET_END

#pragma once

#include "kernels/basis/run.hpp"

TETRODE_TARGET_BEGIN

/// B-splines on evenly spaced knots, which repeat at the ends unless they are cyclic. In units of their
/// spacing the knots are integers, so no lane has to look one up.
class Splines {
 public:
  static constexpr size_t highest_order = 64;

  Splines(size_t functions, size_t order, bool cyclic);

  /// Writes each function times its height.
  void write(const Run& run, In<double> heights) const;

  /// The heights that give each function an area of 1 over `extent`, which makes them M-splines.
  std::vector<double> unit_area_heights(double extent) const;

 private:
  /// Cubic pieces differ only on the three spans at each end.
  static constexpr size_t piece_kinds = 7;

  template <class Place>
  void recur(Vec span, const Place& place, Vec* values) const;
  void write_cubic(Run run, In<double> heights) const;
  void place_row(double* row, size_t span, const double* values, In<double> heights) const;

  size_t functions_;
  size_t order_;
  bool cyclic_;
  size_t spans_;
  size_t repeats_;                        // How many more spans there are than kinds of piece.
  double controls_[piece_kinds][4][4]{};  // [kind, Bézier control point, function]
};

TETRODE_TARGET_END

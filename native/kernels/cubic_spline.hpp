#pragma once

#include "kernels/kernel.hpp"
#include "simd/target.hpp"

TETRODE_TARGET_BEGIN

/// c[0] + c[1] u + c[2] u^2 + c[3] u^3, where u is the distance from the piece's first knot.
struct Cubic {
  double c[4];

  double at(double u) const { return ((c[3] * u + c[2]) * u + c[1]) * u + c[0]; }
};

/// The pieces of the spline through two or more points, whose `x` increases.
std::vector<Cubic> fit_spline(In<double> x, In<double> y, SplineEnds ends);

TETRODE_TARGET_END

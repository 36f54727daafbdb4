#pragma once

#include "kernels/models/optimizer/penalty.hpp"

TETRODE_TARGET_BEGIN

struct Minimum {
  Vector point;
  /// A decrease that was in sight but not reached. Infinite if the Hessian is not finite.
  double unresolved = 0;
};

/// Chosen: small enough that a step on a good Hessian keeps its fast convergence.
inline constexpr double fine_inner_tolerance = 1e-4;

/// Minimizes the quadratic with this gradient and Hessian at `start`, plus the penalty's groups. Groups
/// that belong at 0 are exactly 0. It ends when a round adds less than `tolerance` of the decrease so far.
Minimum minimize_quadratic(const Matrix& hessian, const Vector& gradient, const Vector& start,
                           const Penalty& penalty, double tolerance = fine_inner_tolerance);

TETRODE_TARGET_END

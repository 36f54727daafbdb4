#pragma once

#include "kernels/glm/penalty.hpp"

TETRODE_TARGET_BEGIN

struct Minimum {
  Vector point;
  double unresolved =
      0;  // A decrease that was in sight but not reached. Infinite if the Hessian is not finite.
};

/// Minimizes the quadratic with this gradient and Hessian at `start`, plus the penalty's groups. Groups
/// that belong at 0 are exactly 0.
Minimum minimize_quadratic(const Matrix& hessian, const Vector& gradient, const Vector& start,
                           const Penalty& penalty);

TETRODE_TARGET_END

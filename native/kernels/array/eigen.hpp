#pragma once

#include "kernels/array/matrix.hpp"

TETRODE_TARGET_BEGIN

/// The sizes of a symmetric matrix's eigenvalues, in no order, and a row of `vectors` for each.
struct Eigen {
  explicit Eigen(Matrix matrix);

  Vector values;
  Matrix vectors;
};

TETRODE_TARGET_END

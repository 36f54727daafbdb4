#pragma once

#include <optional>

#include "kernels/array/matrix.hpp"

TETRODE_TARGET_BEGIN

/// Solves with a symmetric positive definite matrix by conjugate gradients, preconditioned by its diagonal
/// blocks (Nocedal and Wright 2006, chapter 5). It ends when the squared residual, in the
/// preconditioner's norm, has fallen by `tolerance`. There is no result if that takes more than `most_steps`.
std::optional<Vector> conjugate_gradients(const Matrix& matrix, Vector residual, double tolerance,
                                          size_t most_steps);

TETRODE_TARGET_END

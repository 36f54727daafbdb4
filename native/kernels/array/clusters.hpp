#pragma once

#include "kernels/array/matrix.hpp"

TETRODE_TARGET_BEGIN

/// Puts the rows of `points` into at most `most` clusters, and returns each row's. It makes as few as leave
/// every row within `squared_radius` of a centre, by farthest-first traversal (Gonzalez 1985).
std::vector<size_t> cluster_rows(const Matrix& points, double squared_radius, size_t most);

TETRODE_TARGET_END

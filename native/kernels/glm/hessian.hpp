#pragma once

#include "kernels/glm/gradient.hpp"

TETRODE_TARGET_BEGIN

/// The Cholesky factor of a Hessian estimated from a sample of rows.
class Hessian {
 public:
  /// Returns false if the estimate is not finite.
  bool estimate(const Problem& problem, const std::vector<SampledRow>& sample);

  /// Multiplies `vector` by the inverse, in place.
  void solve(std::vector<double>& vector) const;

 private:
  bool factor(const std::vector<double>& matrix, size_t stride, double damping);
  static size_t row_start(size_t row) { return row * (row + 1) / 2; }

  size_t size_ = 0;
  std::vector<double> lower_;  // Packed by rows, with the diagonal inverted.
};

TETRODE_TARGET_END

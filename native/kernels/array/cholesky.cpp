#include "kernels/array/cholesky.hpp"

#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN

bool Cholesky::factor(const Matrix& matrix) {
  size_ = matrix.rows();
  lower_.resize(row_start(size_));
  // Collinear columns make a Hessian singular. The gradient has no part along its null space, so
  // damping just above the rounding error leaves the step as it should be.
  for (const double damping : {1e-12, 1e-10, 1e-7, 1e-3, 1.0}) {
    if (factor(matrix, damping)) return true;
  }
  return false;
}

bool Cholesky::factor(const Matrix& matrix, double damping) {
  for (size_t i = 0; i < size_; ++i) {
    if (i % 64 == 63) checkpoint();
    double* const row = &lower_[row_start(i)];
    for (size_t j = 0; j < i; ++j) {
      const double* const above = &lower_[row_start(j)];
      row[j] = (matrix[i][j] - dot(row, above, j)) * above[j];
    }
    const double diagonal = matrix[i][i];
    const double pivot = diagonal * (1 + damping) - dot(row, row, i);
    if (!std::isfinite(pivot) || pivot <= diagonal * damping / 2) return false;
    row[i] = 1 / std::sqrt(pivot);
  }
  return true;
}

void Cholesky::solve(Vector& vector) const {
  for (size_t i = 0; i < size_; ++i) {
    const double* const row = &lower_[row_start(i)];
    vector[i] = (vector[i] - dot(row, vector.data(), i)) * row[i];
  }
  for (size_t i = size_; i-- > 0;) {
    const double* const row = &lower_[row_start(i)];
    vector[i] *= row[i];
    add_scaled(vector.data(), -vector[i], row, i);
  }
}

TETRODE_TARGET_END

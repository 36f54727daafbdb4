// One-sided Jacobi (Hestenes 1958): pairs of rows are rotated until all are orthogonal. Their lengths are
// then the singular values, and the product of the rotations holds the vectors.
#include "kernels/array/eigen.hpp"

#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen: convergence is quadratic, and about ten sweeps are usual.
constexpr int most_sweeps = 60;

/// Derived: a cosine, or a length beside the matrix's, that is rounding error.
constexpr double jacobi_rounding = 1e-15;

/// The rows' padding is 0, and stays so.
void rotate_rows(Matrix& matrix, size_t i, size_t j, double cosine, double sine) {
  for (size_t k = 0; k < matrix.columns(); k += lanes) {
    const Vec a = load(matrix[i] + k);
    const Vec b = load(matrix[j] + k);
    store(matrix[i] + k, cosine * a - sine * b);
    store(matrix[j] + k, sine * a + cosine * b);
  }
}

}  // namespace

Eigen::Eigen(Matrix matrix) : values(matrix.rows()), vectors(matrix.rows(), matrix.rows()) {
  const size_t size = matrix.rows();
  double negligible = 0;
  for (size_t i = 0; i < size; ++i) {
    vectors[i][i] = 1;
    values[i] = dot(matrix[i], matrix[i], size);
    negligible = std::max(negligible, jacobi_rounding * jacobi_rounding * values[i]);
  }
  bool rotated = true;
  for (int sweep = 0; sweep < most_sweeps && std::exchange(rotated, false); ++sweep) {
    for (size_t i = 0; i < size; ++i) {
      checkpoint();
      for (size_t j = i + 1; j < size; ++j) {
        const double overlap = dot(matrix[i], matrix[j], size);
        const double lengths = std::sqrt(values[i]) * std::sqrt(values[j]);
        if (!(std::abs(overlap) > jacobi_rounding * lengths && std::min(values[i], values[j]) > negligible))
          continue;
        const double cotangent = (values[j] - values[i]) / (2 * overlap);  // Of twice the angle.
        const double tangent =
            std::copysign(1 / (std::abs(cotangent) + std::sqrt(1 + cotangent * cotangent)), cotangent);
        const double cosine = 1 / std::sqrt(1 + tangent * tangent);
        for (Matrix* rows : {&matrix, &vectors}) rotate_rows(*rows, i, j, cosine, cosine * tangent);
        for (const size_t k : {i, j}) values[k] = dot(matrix[k], matrix[k], size);
        rotated = true;
      }
    }
  }
  for (double& value : values) value = std::sqrt(value);
}

void symmetric_eigen(In<double> matrix, size_t size, Out<double> values, Out<double> vectors) {
  Eigen found({matrix, size, size});
  const std::span<double> sorted = values.allocate(size);
  const std::span<double> rows = vectors.allocate(size, size);
  for (size_t i = 0; i < size; ++i) {
    const auto largest = std::max_element(found.values.begin(), found.values.end());
    std::copy_n(found.vectors[static_cast<size_t>(largest - found.values.begin())], size, &rows[i * size]);
    sorted[i] = std::exchange(*largest, -1);
  }
}

TETRODE_TARGET_END

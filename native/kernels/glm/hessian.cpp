#include "kernels/glm/hessian.hpp"

#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// The lower triangle of the sum of weight * z * z' over the sample, where z is a scaled row with a 1
/// for the intercept.
std::vector<double> gram_matrix(const Problem& problem, const std::vector<SampledRow>& sample,
                                size_t stride) {
  constexpr size_t depth = 96;
  constexpr size_t band = 2 * max_panel_rows;
  const size_t features = problem.design.features();
  const size_t size = problem.parameters();
  const auto rows = static_cast<double>(problem.design.used_rows());

  std::vector<double> gram(size * stride);
  std::vector<double> chunk(depth * stride);
  for (size_t first = 0; first < sample.size(); first += depth) {
    const size_t count = std::min(depth, sample.size() - first);
    for (size_t i = 0; i < count; ++i) {
      double* const z = &chunk[i * stride];
      const double root = std::sqrt(sample[first + i].weight / rows);
      problem.design.read_row(sample[first + i].row, z);
      for (size_t k = 0; k < features; ++k) {
        z[k] = (z[k] - problem.center[k]) * problem.scale[k] * root;
      }
      z[features] = root;
    }
    parallel_blocks(size, band, [&](size_t begin, size_t end) {
      for_each_panel(end - begin, [&]<size_t Rows>(std::type_identity<Panel<Rows>>, size_t offset) {
        const size_t row = begin + offset;
        for (size_t column = 0; column < row + Rows; column += strip) {
          Panel<Rows> panel;
          panel.read(&gram[row * stride + column], stride);
          panel.accumulate(&chunk[row], 1, stride, &chunk[column], stride, count);
          panel.write(&gram[row * stride + column], stride);
        }
      });
    });
  }
  return gram;
}

}  // namespace

bool Hessian::estimate(const Problem& problem, const std::vector<SampledRow>& sample) {
  size_ = problem.parameters();
  // An odd number of cache lines per row, so that a column does not fall into a few cache sets.
  const size_t stride = (ceil_div(size_, strip) | 1) * strip;
  std::vector<double> matrix = gram_matrix(problem, sample, stride);

  for (size_t k = 0; k + 1 < size_; ++k) matrix[k * stride + k] += problem.penalty[k];
  // A column without curvature here is constant, or lives only where the rate has underflowed.
  for (size_t k = 0; k < size_; ++k) {
    if (matrix[k * stride + k] == 0) matrix[k * stride + k] = 1;
  }

  // Collinear columns make the matrix singular. The gradient has no part along its null space, so
  // damping just above the rounding error leaves the step as it should be.
  lower_.resize(row_start(size_));
  for (const double damping : {1e-12, 1e-10, 1e-7, 1e-3, 1.0}) {
    if (factor(matrix, stride, damping)) return true;
  }
  return false;
}

bool Hessian::factor(const std::vector<double>& matrix, size_t stride, double damping) {
  for (size_t i = 0; i < size_; ++i) {
    double* const row = &lower_[row_start(i)];
    for (size_t j = 0; j < i; ++j) {
      const double* const above = &lower_[row_start(j)];
      row[j] = (matrix[i * stride + j] - dot(row, above, j)) * above[j];
    }
    const double diagonal = matrix[i * stride + i];
    const double pivot = diagonal * (1 + damping) - dot(row, row, i);
    if (!std::isfinite(pivot) || pivot <= diagonal * damping / 2) return false;
    row[i] = 1 / std::sqrt(pivot);
  }
  return true;
}

void Hessian::solve(std::vector<double>& vector) const {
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

#include "kernels/array/conjugate_gradients.hpp"

#include <numeric>

#include "kernels/array/cholesky.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen: a block holds the basis functions of several inputs, whose columns are the most correlated.
constexpr size_t jacobi_block = 64;

class BlockJacobi {
 public:
  bool factor(const Matrix& matrix) {
    for (size_t first = 0; first < matrix.rows(); first += jacobi_block) {
      std::vector<size_t> rows(std::min(jacobi_block, matrix.rows() - first));
      std::iota(rows.begin(), rows.end(), first);
      if (!blocks_.emplace_back().factor(matrix.submatrix(rows))) return false;
    }
    return true;
  }

  Vector solve(const Vector& vector) const {
    Vector solved;
    for (size_t first = 0; first < vector.size(); first += jacobi_block) {
      Vector part(&vector[first], vector.data() + std::min(first + jacobi_block, vector.size()));
      blocks_[first / jacobi_block].solve(part);
      solved.insert(solved.end(), part.begin(), part.end());
    }
    return solved;
  }

 private:
  std::vector<Cholesky> blocks_;
};

}  // namespace

std::optional<Vector> conjugate_gradients(const Matrix& matrix, Vector residual, double tolerance,
                                          size_t most_steps) {
  BlockJacobi preconditioner;
  if (!preconditioner.factor(matrix)) return std::nullopt;
  Vector solution(residual.size());
  Vector direction = preconditioner.solve(residual);
  double size = dot(residual, direction);
  const double enough = tolerance * size;
  for (size_t step = 0; !(size <= enough); ++step) {
    const Vector image = matrix.times(direction);
    const double curvature = dot(direction, image);
    if (step == most_steps || !(curvature > 0)) return std::nullopt;
    add_scaled(solution, size / curvature, direction);
    add_scaled(residual, -size / curvature, image);
    Vector next = preconditioner.solve(residual);
    const double next_size = dot(residual, next);
    add_scaled(next, next_size / size, direction);
    direction = std::move(next);
    size = next_size;
  }
  return solution;
}

TETRODE_TARGET_END

#include "kernels/glm/hessian.hpp"

#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN

// The sum of weight * z * z', where z is a scaled row with a 1 for the intercept.
Matrix sampled_hessian(const Problem& problem, AnyArray x, const std::vector<SampledRow>& sample) {
  constexpr size_t depth = 96;
  constexpr size_t band = 2 * max_panel_rows;
  const size_t features = problem.features;
  const size_t size = problem.parameters();
  const auto rows = static_cast<double>(problem.rows);

  Matrix gram(size, size);
  Matrix chunk(depth, size);
  const size_t stride = gram.stride();
  for (size_t first = 0; first < sample.size(); first += depth) {
    const size_t count = std::min(depth, sample.size() - first);
    for (size_t i = 0; i < count; ++i) {
      double* const z = chunk[i];
      const double root = std::sqrt(sample[first + i].weight / rows);
      x.read(sample[first + i].row * features, features, z);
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
          panel.read(gram[row] + column, stride);
          panel.accumulate(chunk[0] + row, 1, stride, chunk[0] + column, stride, count);
          panel.write(gram[row] + column, stride);
        }
      });
    });
  }
  for (size_t i = 0; i < size; ++i) {
    for (size_t j = 0; j < i; ++j) gram[j][i] = gram[i][j];
  }
  return gram;
}

TETRODE_TARGET_END

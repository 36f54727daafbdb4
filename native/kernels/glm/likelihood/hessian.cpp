#include "kernels/glm/likelihood/hessian.hpp"

TETRODE_TARGET_BEGIN
namespace {

// Chosen: the rows that are multiplied at a time, and the rows of the result that one
// task takes. A strip of the former then stays in the first-level cache while it meets a band.
constexpr size_t hessian_depth = 96;
constexpr size_t hessian_band = 4 * max_panel_rows;

/// Writes z * sqrt(weight / rows) for each sampled row.
void write_scaled_rows(const Problem& problem, const Design& design, std::span<const SampledRow> sample,
                       Matrix& out) {
  parallel_blocks(sample.size(), tile_rows, [&](size_t begin, size_t end) {
    size_t rows[tile_rows];
    for (size_t i = begin; i < end; ++i) rows[i - begin] = sample[i].row;
    design.read_rows({rows, end - begin}, out[begin], out.stride());
    for (size_t i = begin; i < end; ++i) {
      double* const z = out[i];
      const double root = std::sqrt(sample[i].weight / static_cast<double>(problem.rows));
      for (size_t k = 0; k < problem.features; ++k)
        z[k] = (z[k] - problem.center[k]) * problem.scale[k] * root;
      z[problem.features] = root;
    }
  });
}

/// Adds z' * z to rows `begin` to `end` of the lower triangle.
void add_band(const Matrix& z, size_t depth, size_t begin, size_t end, Matrix& gram) {
  const size_t stride = gram.stride();
  for (size_t column = 0; column < end; column += strip) {
    for_each_panel(end - begin, [&]<size_t Rows>(std::type_identity<Panel<Rows>>, size_t offset) {
      const size_t row = begin + offset;
      if (column >= row + Rows) return;
      Panel<Rows> panel;
      panel.read(gram[row] + column, stride);
      panel.accumulate(z[0] + row, 1, stride, z[0] + column, stride, depth);
      panel.write(gram[row] + column, stride);
    });
  }
}

}  // namespace

std::vector<SampledRow> sample_rows(const Data& data, std::span<const float> curvatures, size_t size) {
  const auto importance = [&](size_t row) { return double{data.leverage[row]} * curvatures[row]; };
  double total = 0;
  for (size_t row = 0; row < curvatures.size(); ++row) total += importance(row);
  const double scale =
      size >= data.problem.rows ? std::numeric_limits<double>::max() : static_cast<double>(size) / total;
  std::vector<SampledRow> sample;
  for (size_t row = 0; row < curvatures.size(); ++row) {
    const double chance = std::min(importance(row) * scale, 1.0);
    if (chance > uniform_draw(row)) sample.push_back({row, curvatures[row] / chance});
  }
  return sample;
}

Matrix sampled_hessian(const Problem& problem, const Design& design, const std::vector<SampledRow>& sample) {
  const size_t size = problem.parameters();
  Matrix gram(size, size);
  Matrix z(hessian_depth, size);
  for (size_t first = 0; first < sample.size(); first += hessian_depth) {
    const size_t depth = std::min(hessian_depth, sample.size() - first);
    write_scaled_rows(problem, design, std::span(sample).subspan(first, depth), z);
    // The longest bands go first, so that the threads end together.
    parallel_blocks(size, hessian_band,
                    [&](size_t begin, size_t end) { add_band(z, depth, size - end, size - begin, gram); });
  }
  for (size_t i = 0; i < size; ++i) {
    for (size_t j = 0; j < i; ++j) gram[j][i] = gram[i][j];
  }
  return gram;
}

TETRODE_TARGET_END

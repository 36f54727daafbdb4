// Sums of products of centred columns. Rows are centred first, so large means cost no digits.
#include <bit>

#include "kernels/array/matrix.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen: so many values are packed at a time, to stay in the second-level cache, but at least so many rows,
/// to outweigh reading and writing the sums.
constexpr size_t scatter_chunk_values = 65536;
constexpr size_t least_scatter_rows = 256;

/// Derived: the tallest panel that divides a strip.
constexpr size_t scatter_panel_rows = std::bit_floor(std::min(strip, max_panel_rows));

}  // namespace

void scatter_matrix(AnyArray x, In<double> means, Out<double> scatter) {
  const size_t columns = means.size();
  const size_t rows = x.rows(columns);
  const size_t strips = ceil_div(columns, strip);
  const size_t depth = std::min(rows, std::max(least_scatter_rows, scatter_chunk_values / (strips * strip)));
  const std::span<double> out = scatter.allocate(columns, columns);
  Matrix sums(strips * strip, columns);
  Matrix packed(strips, depth * strip);  // [strip, row, column in the strip]

  for (size_t top = 0; top < rows; top += depth) {
    const size_t height = std::min(depth, rows - top);
    parallel_blocks(height, depth / strip + 1, [&](size_t begin, size_t end) {
      Vector row(strips * strip);
      for (size_t r = begin; r < end; ++r) {
        x.read((top + r) * columns, columns, row.data());
        add_scaled(row.data(), -1, means.data(), columns);
        for (size_t s = 0; s < strips; ++s) copy_strip(&row[s * strip], packed[s] + r * strip);
      }
    });
    // The lower triangle, a strip of columns to a task.
    parallel_for(strips, [&](size_t s) {
      for (size_t i = s * strip; i < columns; i += scatter_panel_rows) {
        Panel<scatter_panel_rows> panel;
        panel.read(sums[i] + s * strip, sums.stride());
        panel.accumulate(packed[i / strip] + i % strip, 1, strip, packed[s], strip, height);
        panel.write(sums[i] + s * strip, sums.stride());
      }
    });
  }
  for (size_t i = 0; i < columns; ++i) {
    for (size_t j = 0; j <= i; ++j) out[i * columns + j] = out[j * columns + i] = sums[i][j];
  }
}

TETRODE_TARGET_END

#include "kernels/table.hpp"
#include "simd/panel.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN

void matmul(AnyArray a, size_t depth, AnyArray b, size_t columns, Out<double> product) {
  const size_t rows = a.rows(depth);
  require(b.rows(columns) == depth, "the inner sizes differ");
  const std::span<double> out = product.allocate(rows, columns);

  // The right side as [strip, depth, column in the strip], or as it is if it is one column.
  std::vector<double> packed(columns == 1 ? depth : round_up(columns, strip) * depth);
  if (columns == 1) b.read(0, depth, packed.data());
  for (size_t first = 0; first < columns && columns > 1; first += strip) {
    for (size_t k = 0; k < depth; ++k) {
      b.read(k * columns + first, std::min(strip, columns - first), &packed[first * depth + k * strip]);
    }
  }

  constexpr size_t band = 4 * max_panel_rows;
  parallel_blocks(rows, round_up(rows / 32 + 1, band), [&](size_t begin, size_t end) {
    std::vector<double> scratch(a.dtype == Dtype::float64 ? 0 : std::min(band, rows) * depth);
    for (size_t top = begin; top < end; top += band) {
      const size_t height = std::min(band, end - top);
      const double* const left = a.view(top * depth, height * depth, scratch.data());
      if (columns == 1) {
        for (size_t r = 0; r < height; ++r) out[top + r] = dot(left + r * depth, packed.data(), depth);
        continue;
      }
      for (size_t first = 0; first < columns; first += strip) {
        for_each_panel(height, [&]<size_t Rows>(std::type_identity<Panel<Rows>>, size_t row) {
          Panel<Rows> panel{};
          panel.accumulate(left + row * depth, depth, 1, &packed[first * depth], strip, depth);
          double sums[Rows][strip];
          panel.write(sums[0], strip);
          for (size_t r = 0; r < Rows; ++r) {
            std::copy_n(sums[r], std::min(strip, columns - first), &out[(top + row + r) * columns + first]);
          }
        });
      }
    }
  });
}

TETRODE_TARGET_END

#include "kernels/models/design/tile.hpp"

#include "simd/transpose.hpp"

TETRODE_TARGET_BEGIN

void Tile::pack(const Matrix& rows) {
  strips.clear();
  for (size_t column = 0; column < rows.columns(); column += strip) {
    double* const out = &values[strips.size() * tile_rows * strip];
    Mask occupied{};
    for (size_t row = 0; row < tile_rows; ++row) {
      for (size_t c = 0; c < strip; c += lanes) {
        const Vec x = uses(row) ? load(rows[row] + column + c) : Vec{};
        store(out + row * strip + c, x);
        occupied |= x != 0;
      }
    }
    if (any(occupied)) strips.push_back(static_cast<uint32_t>(column / strip));
  }
}

TileProducts::TileProducts(const Weights& weights)
    : weights_(weights),
      transposed_(weights.coef.size() / weights.neurons() * tile_rows),
      gradient_(weights.coef.size()) {}

void TileProducts::predict(const Tile& tile, double* out, size_t stride) {
  const size_t strips = tile.strips.size();
  for (size_t s = 0; s < strips; ++s) {
    transpose<tile_rows, strip>(tile.strip_values(s), strip, &transposed_[s * strip * tile_rows], tile_rows);
  }

  const size_t neurons = weights_.neurons();
  for_each_panel(neurons, [&]<size_t Rows>(std::type_identity<Panel<Rows>>, size_t first) {
    for (size_t row = 0; row < tile_rows; row += strip) {
      Panel<Rows> panel;
      panel.fill(&weights_.intercept[first], 1);
      for (size_t s = 0; s < strips; ++s) {
        panel.accumulate(&weights_.coef[tile.strips[s] * strip * neurons + first], 1, neurons,
                         &transposed_[s * strip * tile_rows + row], tile_rows, strip);
      }
      panel.write(out + first * stride + row, stride);
    }
  });
}

void TileProducts::add_gradient(const Tile& tile, const double* residuals, size_t stride) {
  const size_t neurons = weights_.neurons();
  for_each_panel(neurons, [&]<size_t Rows>(std::type_identity<Panel<Rows>>, size_t first) {
    // With a constant stride, the panel's rows need no registers for their addresses.
    double own[Rows][tile_rows];
    for (size_t i = 0; i < Rows; ++i) {
      for (size_t row = 0; row < tile_rows; row += strip)
        copy_strip(residuals + (first + i) * stride + row, own[i] + row);
    }
    for (size_t s = 0; s < tile.strips.size(); ++s) {
      if (first == 0) tile.prefetch_following(s);
      double* const sums = &gradient_[(tile.strips[s] * neurons + first) * strip];
      Panel<Rows> panel;
      panel.read(sums, strip);
      panel.accumulate(own[0], tile_rows, 1, tile.strip_values(s), strip, tile_rows);
      panel.write(sums, strip);
    }
  });
}

TETRODE_TARGET_END

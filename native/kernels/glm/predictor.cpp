#include "kernels/glm/predictor.hpp"

#include "simd/transpose.hpp"

TETRODE_TARGET_BEGIN

double* Predictor::operator()(const Tile& tile) {
  const size_t strips = tile.strips.size();
  for (size_t s = 0; s < strips; ++s) {
    transpose<tile_rows, strip>(tile.strip_values(s), strip, &columns_[s * strip * tile_rows], tile_rows);
  }

  const size_t neurons = weights_.neurons();
  for_each_panel(neurons, [&]<size_t Rows>(std::type_identity<Panel<Rows>>, size_t first) {
    for (size_t row = 0; row < tile_rows; row += strip) {
      Panel<Rows> panel;
      panel.fill(&weights_.intercept[first], 1);
      for (size_t s = 0; s < strips; ++s) {
        panel.accumulate(&weights_.coef[tile.strips[s] * strip * neurons + first], 1, neurons,
                         &columns_[s * strip * tile_rows + row], tile_rows, strip);
      }
      panel.write(&values_[first * tile_rows + row], tile_rows);
    }
  });
  return values_.data();
}

TETRODE_TARGET_END

#pragma once

#include "kernels/glm/design.hpp"

TETRODE_TARGET_BEGIN

/// The parameters of several neurons.
struct Weights {
  std::vector<double> coef;  // [padded feature, neuron]
  std::vector<double> intercept;

  Weights(const Design& design, size_t neurons)
      : coef(design.padded_features() * neurons), intercept(neurons) {}

  size_t neurons() const { return intercept.size(); }
};

/// Computes x * coef + intercept on tiles. Vectors run along the rows, not across neurons, so a neuron
/// gets the same bits alone as in any population, and no lane is wasted on either.
class Predictor {
 public:
  Predictor(const Design& design, const Weights& weights)
      : weights_(weights),
        columns_(design.padded_features() * tile_rows),
        values_(weights.neurons() * tile_rows) {}

  /// [neuron, row of the tile]. The caller may overwrite it.
  double* operator()(const Tile& tile);

 private:
  const Weights& weights_;
  std::vector<double> columns_;  // The tile, transposed.
  std::vector<double> values_;
};

TETRODE_TARGET_END

// Dense products with a design, a tile of rows at a time.
//
// Designs built from spikes or from local bases are mostly zero, in patches. A tile holds only the strips of
// columns that have anything in its rows.
#pragma once

#include "kernels/array/matrix.hpp"

TETRODE_TARGET_BEGIN

/// Derived: two strips, so that a tile of a few hundred columns stays in the first-level cache.
inline constexpr size_t tile_rows = 16;

/// The occupied part of `tile_rows` rows, as doubles. Rows that are left out are zero.
struct Tile {
  explicit Tile(size_t columns) : values(ceil_div(columns, strip) * tile_rows * strip) {}

  size_t first_row = 0;
  uint32_t used_rows = 0;        // A bit for each row that counts.
  std::vector<uint32_t> strips;  // Which strips are occupied.
  AlignedVector values;          // [position in `strips`, row, column in the strip]

  // Where a stored design has the next tile's rows.
  const void* following = nullptr;
  ptrdiff_t row_bytes = 0;
  ptrdiff_t strip_bytes = 0;

  /// Takes the used rows of `rows`, whose padding must be zero.
  void pack(const Matrix& rows);

  /// Starts to fetch the same strip of the next tile, which is likely to be occupied too.
  void prefetch_following(size_t position) const {
    if (following == nullptr) return;
    const ptrdiff_t last = (static_cast<ptrdiff_t>(strips[position]) + 1) * strip_bytes - 1;
    for (ptrdiff_t row = 0; row < ptrdiff_t{tile_rows}; ++row) prefetch(following, row * row_bytes + last);
  }

  const double* strip_values(size_t position) const { return &values[position * tile_rows * strip]; }
  bool uses(size_t row) const { return (used_rows >> row & 1) != 0; }
};

/// The parameters of several neurons.
struct Weights {
  Weights(size_t features, size_t neurons) : coef(round_up(features, strip) * neurons), intercept(neurons) {}

  size_t neurons() const { return intercept.size(); }

  Vector coef;  // [feature, neuron], with zeros up to a whole strip of features.
  Vector intercept;
};

/// One thread's products of tiles with fixed weights. Vectors run along the rows, not across neurons, so a
/// neuron gets the same bits alone as in any population, and no lane is wasted on either.
class TileProducts {
 public:
  explicit TileProducts(const Weights& weights);

  /// out[neuron * stride + row] = tile * coef + intercept
  void predict(const Tile& tile, double* out, size_t stride);

  /// Adds the tile's transpose times residuals[neuron * stride + row] to the gradient.
  void add_gradient(const Tile& tile, const double* residuals, size_t stride);

  double gradient(size_t neuron, size_t feature) const {
    return gradient_[(feature / strip * weights_.neurons() + neuron) * strip + feature % strip];
  }

 private:
  const Weights& weights_;
  AlignedVector transposed_;  // The tile, as [column, row].
  AlignedVector gradient_;    // [strip, neuron, column in the strip]
};

TETRODE_TARGET_END

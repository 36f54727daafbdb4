// A design matrix, read in place, a tile of rows at a time.
//
// Designs built from spikes or from local bases are mostly zero, in patches. One scan notes which
// strips of columns hold anything in each tile, and every later pass touches only those.
#pragma once

#include <optional>
#include <utility>

#include "kernels/glm/family.hpp"
#include "simd/panel.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN

inline constexpr size_t tile_rows = 16;

/// Why data cannot be used. In the order of `FAULTS` in ts/glm/faults.ts.
struct Fault {
  enum Kind : uint8_t { infinite_feature, unsupported_response, no_rows, extreme_feature };
  Kind kind;
  size_t row = 0;
  size_t column = 0;
};

/// Writes the fault, if there is one.
inline bool reported(const std::optional<Fault>& fault, Out<int32_t> out) {
  if (fault) out.assign({fault->kind, static_cast<int32_t>(fault->row), static_cast<int32_t>(fault->column)});
  return fault.has_value();
}

/// The occupied part of `tile_rows` rows, as doubles. Rows that are left out are zero.
struct Tile {
  size_t first_row = 0;
  uint32_t used_rows = 0;           // A bit for each row that counts.
  std::vector<uint32_t> strips;     // Which strips are occupied.
  std::vector<double> values;       // [position in `strips`, row, column in the strip]
  const void* following = nullptr;  // The next tile's rows in the design.
  ptrdiff_t row_bytes = 0;
  ptrdiff_t strip_bytes = 0;

  /// Starts to fetch the same strip of the next tile, which is likely to be occupied too.
  void prefetch_following(size_t position) const {
    const ptrdiff_t last = (static_cast<ptrdiff_t>(strips[position]) + 1) * strip_bytes - 1;
    for (ptrdiff_t row = 0; row < ptrdiff_t{tile_rows}; ++row) prefetch(following, row * row_bytes + last);
  }

  const double* strip_values(size_t position) const { return &values[position * tile_rows * strip]; }
  bool uses(size_t row) const { return (used_rows >> row & 1) != 0; }
};

class Design {
 public:
  /// Leaves out the rows with a NaN in `x`, or in `y` if there is one.
  Design(AnyArray x, size_t features, AnyArray y, size_t neurons, Family family);

  /// The first value that rules the data out. Nothing else may be used if there is one.
  const std::optional<Fault>& fault() const { return fault_; }

  AnyArray x() const { return x_; }
  const Family& family() const { return family_; }
  size_t neurons() const { return neurons_; }
  size_t rows() const { return rows_; }
  size_t used_rows() const { return used_rows_; }
  size_t features() const { return features_; }
  size_t strips() const { return strips_; }
  size_t padded_rows() const { return tiles_ * tile_rows; }
  size_t padded_features() const { return strips_ * strip; }

  /// The units of parallel work: runs of tiles, fixed by the number of rows alone.
  size_t blocks() const { return ceil_div(tiles_, block_tiles_); }

  /// Calls `body(tile)` for each tile of the block, in order.
  template <class Body>
  void for_each_tile(size_t block, const Body& body) const {
    Tile tile = empty_tile();
    const size_t end = std::min(tiles_, (block + 1) * block_tiles_);
    for (size_t index = block * block_tiles_; index < end; ++index) {
      if (index % 32 == 0) checkpoint();
      load_tile(index, tile);
      body(std::as_const(tile));
    }
  }

  /// Calls `body(y)` with the observations of each used row of the block, in order.
  template <class Body>
  void for_each_response(size_t block, const Body& body) const {
    std::vector<double> scratch(tile_rows * neurons_);
    const size_t end = std::min(tiles_, (block + 1) * block_tiles_);
    for (size_t index = block * block_tiles_; index < end; ++index) {
      const size_t first = index * tile_rows;
      const double* const y =
          y_.view(first * neurons_, std::min(tile_rows, rows_ - first) * neurons_, scratch.data());
      for (uint64_t rows = used_[index]; rows != 0;) body(y + pop_lowest_bit(rows) * neurons_);
    }
  }

  bool uses(size_t row) const { return (used_[row / tile_rows] >> row % tile_rows & 1) != 0; }
  void read_row(size_t row, double* out) const { x_.read(row * features_, features_, out); }

  /// One neuron's observations in the tile's rows, zero in those that are left out.
  void read_counts(const Tile& tile, size_t neuron, double* out) const;

 private:
  Tile empty_tile() const;
  std::optional<Fault> scan(size_t block);
  std::optional<Fault> scan_tile(size_t index, double* scratch);
  void load_tile(size_t index, Tile& tile) const;

  AnyArray x_;
  AnyArray y_;
  Family family_;
  size_t features_;
  size_t neurons_;
  size_t rows_;
  size_t strips_;
  size_t words_;  // Of `occupied_`, per tile.
  size_t tiles_;
  size_t block_tiles_;
  size_t used_rows_ = 0;
  std::vector<uint16_t> used_;      // A bit for each row of each tile.
  std::vector<uint64_t> occupied_;  // A bit for each strip of each tile.
  std::optional<Fault> fault_;
};

TETRODE_TARGET_END

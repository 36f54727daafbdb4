#pragma once

#include "simd/buffer.hpp"
#include "simd/target.hpp"

TETRODE_TARGET_BEGIN

using Position = int32_t;
using Positions = Buffer<Position>;

enum class Extremum : int8_t { minimum = -1, maximum = 1 };

/// The samples, or the middles of flat runs, that stand above (or below) both neighbours. Comparisons
/// with NaN are false, so neither a NaN nor its neighbour is one.
class Extrema {
 public:
  static constexpr size_t word = 64;
  static constexpr size_t block_steps = size_t{1} << 14;

  Extrema(In<double> x, Extremum kind);

  size_t size() const { return blocks_.back().first; }

  /// Writes the positions, ascending.
  void write(Position* out) const;

  Positions positions() const {
    Positions all(size());
    write(all.data());
    return all;
  }

  /// The positions that `thin_by_distance` would keep.
  Positions thinned(In<double> x, Extremum kind, size_t distance) const;

 private:
  /// A block owns the extrema whose last sample is in it.
  struct Block {
    size_t first = 0;  // How many extrema come before its own.
    size_t count = 0;
    Position early = -1;  // The middle of a flat run, if that lies before the block.
  };

  Block scan(In<double> x, Extremum kind, size_t begin, size_t end);
  void write_block(size_t index, Position* next) const;

  Buffer<uint64_t> marks_;     // A bit for each sample.
  std::vector<Block> blocks_;  // With the totals in one more at the end.
};

/// Keeps peaks from the highest down, each unless a kept one is nearer than `distance`. Of two equal
/// peaks the later goes first.
void thin_by_distance(In<double> x, Extremum kind, size_t distance, Positions& peaks);

TETRODE_TARGET_END

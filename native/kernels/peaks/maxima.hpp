#pragma once

#include "simd/buffer.hpp"
#include "simd/target.hpp"

TETRODE_TARGET_BEGIN

using Position = int32_t;
using Positions = Buffer<Position>;

enum class Extremum : int8_t { minimum = -1, maximum = 1 };

struct Extrema {
  Positions positions;
  bool saw_nan = false;
};

/// The samples, or the middles of flat runs, that stand above (or below) both neighbours. Comparisons
/// with NaN are false, so neither a NaN nor its neighbour is one.
Extrema local_extrema(In<double> x, Extremum kind);

/// Keeps peaks from the highest down, each unless a kept one is nearer than `distance`. Of two equal
/// peaks the later goes first.
void thin_by_distance(In<double> x, Extremum kind, size_t distance, Positions& peaks);

TETRODE_TARGET_END

#pragma once

#include "simd/vec.hpp"

TETRODE_TARGET_BEGIN

/// Points of one channel, and where their zeroed rows of values are.
struct Run {
  static constexpr size_t longest = 256;

  const double* points;  // Padded to whole vectors.
  size_t count;
  size_t channel;
  double* out;
  size_t stride;

  void put(size_t first, size_t function, Vec values) const {
    for (size_t i = 0; i < lanes && first + i < count; ++i) out[(first + i) * stride + function] = values[i];
  }
};

TETRODE_TARGET_END

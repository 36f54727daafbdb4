#pragma once

#include "simd/vec.hpp"

TETRODE_TARGET_BEGIN

/// to[column * to_stride + row] = from[row * from_stride + column], for even `Rows` and `Columns`.
/// It moves 2 x 2 blocks: shuffles within 128 bits are cheap on every target, wider ones are not.
template <size_t Rows, size_t Columns>
TETRODE_INLINE void transpose(const double* from, size_t from_stride, double* to, size_t to_stride) {
  static_assert(Rows % 2 == 0 && Columns % 2 == 0);
  using Pair = double __attribute__((vector_size(2 * sizeof(double))));
  for (size_t row = 0; row < Rows; row += 2) {
    TETRODE_UNROLL
    for (size_t column = 0; column < Columns; column += 2) {
      Pair upper;
      Pair lower;
      std::memcpy(&upper, from + row * from_stride + column, sizeof upper);
      std::memcpy(&lower, from + (row + 1) * from_stride + column, sizeof lower);
      const Pair left = __builtin_shufflevector(upper, lower, 0, 2);
      const Pair right = __builtin_shufflevector(upper, lower, 1, 3);
      std::memcpy(to + column * to_stride + row, &left, sizeof left);
      std::memcpy(to + (column + 1) * to_stride + row, &right, sizeof right);
    }
  }
}

TETRODE_TARGET_END

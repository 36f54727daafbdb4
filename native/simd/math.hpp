// Elementary functions of vectors.
#pragma once

#include <array>

#include "simd/vec.hpp"

TETRODE_TARGET_BEGIN

/// Adding this to a double below 2^51 rounds it to an integer, which lands in the low bits.
inline constexpr double rounding_shift = 0x1.8p52;

/// 2^n, given n + rounding_shift for an integer n from -1022 to 1023.
TETRODE_INLINE Vec power_of_two(Vec shifted) {
  return reinterpret_cast<Vec>((reinterpret_cast<Bits>(shifted) + 1023) << 52);
}

/// e^x to about one unit in the last place, with overflow, gradual underflow and NaN as in std::exp.
TETRODE_INLINE Vec exp(Vec x) {
  // ln 2 in two parts. The first ends in zeros, so its product with n is exact.
  constexpr double ln2_high = 0x1.62e42feep-1;
  constexpr double ln2_low = 0x1.a39ef35793c76p-33;
  constexpr double log2_e = 0x1.71547652b82fep0;
  // 1 / k! from k = 13 down. For |r| <= ln(2) / 2 the next term is below 2^-57.
  constexpr double taylor[] = {
      1.0 / 6227020800, 1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320, 1.0 / 5040,
      1.0 / 720,        1.0 / 120,       1.0 / 24,       1.0 / 6,       1.0 / 2,      1.0,         1.0};

  x = min(max(x, splat(-746)), splat(710));
  const Vec n = mul_add(x, splat(log2_e), splat(rounding_shift)) - rounding_shift;
  const Vec r = mul_add(n, splat(-ln2_low), mul_add(n, splat(-ln2_high), x));
  Vec series = splat(taylor[0]);
  TETRODE_UNROLL
  for (size_t k = 1; k < std::size(taylor); ++k) series = mul_add(series, r, splat(taylor[k]));

  // At the ends of the range 2^n is not a normal double, but its two halves are.
  const Vec half = mul_add(n, splat(0.5), splat(rounding_shift));
  const Vec rest = n - (half - rounding_shift) + rounding_shift;
  return series * power_of_two(half) * power_of_two(rest);
}

TETRODE_TARGET_END

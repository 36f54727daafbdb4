// A vector of doubles as wide as the target allows. Arithmetic, comparison and `mask ? a : b` are
// the compiler's own; the few operations that it lacks are here.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>
#include <utility>

#include "kernels/kernel.hpp"
#include "simd/target.hpp"

#if defined(TETRODE_AVX2) || defined(TETRODE_AVX512)
#include <immintrin.h>
#elif TETRODE_LANES == 2 && defined(__SSE2__)
#define TETRODE_SSE2
#include <emmintrin.h>
#elif TETRODE_LANES == 2 && defined(__aarch64__)
#define TETRODE_NEON
#include <arm_neon.h>
#elif TETRODE_LANES == 2 && defined(__wasm_simd128__)
#define TETRODE_SIMD128
#include <wasm_simd128.h>
#endif

TETRODE_TARGET_BEGIN

inline constexpr size_t lanes = TETRODE_LANES;

// Vectors belong in registers and on the stack: the heap holds doubles, at any alignment.
using Vec = double __attribute__((vector_size(lanes * sizeof(double))));
using Bits = uint64_t __attribute__((vector_size(lanes * sizeof(double))));
using Mask = decltype(Vec{} < Vec{});

TETRODE_INLINE Vec load(const double* from) {
  Vec v;
  std::memcpy(&v, from, sizeof v);
  return v;
}

TETRODE_INLINE void store(double* to, Vec v) { std::memcpy(to, &v, sizeof v); }

/// Starts to fetch a cache line, so that the wait for memory overlaps with arithmetic. The address is a
/// number, because it may lie beyond the array.
TETRODE_INLINE void prefetch(const void* from, ptrdiff_t bytes = 0) {
  const uintptr_t address = reinterpret_cast<uintptr_t>(from) + static_cast<uintptr_t>(bytes);
  __builtin_prefetch(reinterpret_cast<const void*>(address));  // NOLINT(performance-no-int-to-ptr)
}

TETRODE_INLINE Vec splat(double value) { return value - Vec{}; }

/// a * b + c, in one rounding where the target has the instruction. Builds turn automatic
/// contraction off, so that all other arithmetic gives the same bits everywhere.
TETRODE_INLINE Vec mul_add(Vec a, Vec b, Vec c) {
#if defined(TETRODE_AVX512)
  return _mm512_fmadd_pd(a, b, c);
#elif defined(TETRODE_AVX2)
  return _mm256_fmadd_pd(a, b, c);
#elif defined(TETRODE_NEON)
  return vfmaq_f64(c, a, b);
#else
  return a * b + c;
#endif
}

/// Bit i is set where lane i of the mask is.
TETRODE_INLINE unsigned bitmask(Mask mask) {
#if defined(TETRODE_AVX512)
  return _mm512_movepi64_mask(reinterpret_cast<__m512i>(mask));
#elif defined(TETRODE_AVX2)
  return static_cast<unsigned>(_mm256_movemask_pd(reinterpret_cast<__m256d>(mask)));
#elif defined(TETRODE_SSE2)
  return static_cast<unsigned>(_mm_movemask_pd(reinterpret_cast<__m128d>(mask)));
#elif defined(TETRODE_SIMD128)
  return static_cast<unsigned>(wasm_i64x2_bitmask(reinterpret_cast<v128_t>(mask)));
#else
  unsigned bits = 0;
  for (size_t i = 0; i < lanes; ++i) bits |= static_cast<unsigned>(mask[i] & 1) << i;
  return bits;
#endif
}

TETRODE_INLINE bool any(Mask mask) { return bitmask(mask) != 0; }

/// Like std::min and std::max, these return `a` if either is NaN.
TETRODE_INLINE Vec min(Vec a, Vec b) { return b < a ? b : a; }
TETRODE_INLINE Vec max(Vec a, Vec b) { return a < b ? b : a; }

TETRODE_INLINE Vec abs(Vec v) { return reinterpret_cast<Vec>(reinterpret_cast<Bits>(v) & (UINT64_MAX >> 1)); }

TETRODE_INLINE double sum(Vec v) {
  double total = v[0];
  for (size_t i = 1; i < lanes; ++i) total += v[i];
  return total;
}

/// As many integers as two vectors have doubles.
using Ints = int32_t __attribute__((vector_size(sizeof(Vec))));

/// Adding this to a double below 2^51 rounds it to an integer, which lands in the low bits.
inline constexpr double rounding_shift = 0x1.8p52;

template <size_t... Lane>
TETRODE_INLINE Ints low_halves(Vec a, Vec b, std::index_sequence<Lane...> /*lanes*/) {
  return __builtin_shufflevector(reinterpret_cast<Ints>(a), reinterpret_cast<Ints>(b), (2 * Lane)...);
}

/// The nearest integers to the lanes of `a` and then `b`. Where they do not fit, the result means nothing.
TETRODE_INLINE Ints nearest_ints(Vec a, Vec b) {
  return low_halves(a + rounding_shift, b + rounding_shift, std::make_index_sequence<2 * lanes>{});
}

/// The position of the lowest set bit, which is then cleared.
TETRODE_INLINE size_t pop_lowest_bit(uint64_t& bits) {
  const auto position = static_cast<size_t>(__builtin_ctzll(bits));
  bits &= bits - 1;
  return position;
}

TETRODE_TARGET_END

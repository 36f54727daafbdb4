#pragma once

#include "simd/panel.hpp"

TETRODE_TARGET_BEGIN

/// std::complex checks every product for infinities.
struct Complex {
  double re;
  double im;
};

struct ComplexVec {
  Vec re;
  Vec im;
};

TETRODE_INLINE Complex operator*(Complex a, Complex b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

TETRODE_INLINE ComplexVec splat(Complex z) { return {splat(z.re), splat(z.im)}; }
TETRODE_INLINE ComplexVec operator+(ComplexVec a, ComplexVec b) { return {a.re + b.re, a.im + b.im}; }
TETRODE_INLINE ComplexVec operator-(ComplexVec a, ComplexVec b) { return {a.re - b.re, a.im - b.im}; }
TETRODE_INLINE ComplexVec operator*(ComplexVec a, ComplexVec b) {
  return {mul_add(a.re, b.re, -(a.im * b.im)), mul_add(a.re, b.im, a.im * b.re)};
}
TETRODE_INLINE ComplexVec times_minus_i(ComplexVec z) { return {z.im, -z.re}; }

/// A cell holds one element of each of `strip` sequences: their real parts, then their imaginary parts.
inline constexpr size_t cell = 2 * strip;

TETRODE_INLINE ComplexVec load_complex(const double* from) { return {load(from), load(from + strip)}; }

TETRODE_INLINE void store_complex(double* to, ComplexVec z) {
  store(to, z.re);
  store(to + strip, z.im);
}

/// The powers of exp(-2 pi i / n). For large n each is the product of two entries of short tables.
class Roots {
 public:
  explicit Roots(uint64_t n);

  /// For `power` below n.
  Complex operator[](uint64_t power) const {
    return coarse_[power >> shift_] * fine_[power & (fine_.size() - 1)];
  }

 private:
  unsigned shift_ = 0;
  std::vector<Complex> coarse_;
  std::vector<Complex> fine_;
};

/// exp(-2 pi i * power / n), exact at the quarter turns.
Complex root_of_unity(uint64_t power, uint64_t n);

TETRODE_TARGET_END

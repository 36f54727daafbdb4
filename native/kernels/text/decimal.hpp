// Decimal digits into the nearest double. The digits are multiplied by a power of ten in twice the precision
// of a double (Dekker, 1971), and the result stands if it rounds the same way at both ends of its error
// (Ziv's test). Exact ties and extreme exponents are left undecided.
#pragma once

#include <array>

#include "simd/vec.hpp"

TETRODE_TARGET_BEGIN

/// The sum of two doubles, of which `high` is the nearest to it.
struct DoubleDouble {
  double high;
  double low;

  /// Exact, if `large` is 0 or at least as large as `small`.
  static TETRODE_INLINE DoubleDouble sum_of(double large, double small) {
    const double high = large + small;
    return {high, small - (high - large)};
  }

  /// The first 26 bits. Products of these, and of what they leave, are exact.
  static TETRODE_INLINE double upper_half(double x) {
    const double spread = x * (0x1p27 + 1);
    return spread - (spread - x);
  }

  /// Within 2^-102, relative.
  TETRODE_INLINE_NATIVELY DoubleDouble times(DoubleDouble other) const {
    const double a = upper_half(high), a_rest = high - a;
    const double b = upper_half(other.high), b_rest = other.high - b;
    const double product = high * other.high;
    const double lost = a * b - product + a * b_rest + a_rest * b + a_rest * b_rest;
    return sum_of(product, lost + (high * other.low + low * other.high));
  }
};

TETRODE_INLINE uint64_t load_word(const uint8_t* from) {
  uint64_t word;
  std::memcpy(&word, from, sizeof word);
  return word;
}

constexpr uint64_t in_each_byte(uint8_t byte) { return UINT64_MAX / 0xff * byte; }

/// A run of digits, of which the first 19 that are significant are kept.
struct Digits {
  uint64_t kept = 0;
  ptrdiff_t dropped = 0;

  /// Takes in the digits at `at`, which moves past them, and returns how many there were.
  TETRODE_INLINE_NATIVELY ptrdiff_t append(const uint8_t*& at) {
    const uint8_t* const first = at;
    if constexpr (!TETRODE_COMPACT) {
      if (append_words(at)) return at - first;
    }
    for (; *at >= '0' && *at <= '9'; ++at) {
      if (kept < tens[most - 1]) {
        kept = 10 * kept + (*at - '0');
      } else {
        ++dropped;
      }
    }
    return at - first;
  }

 private:
  static constexpr size_t most = 19;
  static constexpr auto tens = [] {
    std::array<uint64_t, most + 1> powers{1};
    for (size_t i = 1; i <= most; ++i) powers[i] = 10 * powers[i - 1];
    return powers;
  }();

  /// The number whose eight digits are the bytes, with the first in the lowest. Each step joins neighbours.
  static TETRODE_INLINE uint64_t join(uint64_t digits) {
    const uint64_t pairs = (digits * (10 << 8 | 1)) >> 8 & 0x00ff00ff00ff00ff;
    const uint64_t fours = (pairs * (100 << 16 | 1)) >> 16 & 0x0000ffff0000ffff;
    return (fours * (uint64_t{10000} << 32 | 1)) >> 32;
  }

  /// Eight bytes at a time, while they can all be kept. It returns whether the run has ended.
  TETRODE_INLINE bool append_words(const uint8_t*& at) {
    for (;; at += 8) {
      const uint64_t digits = load_word(at) ^ in_each_byte('0');
      // A carry spoils only the bytes after one that is no digit.
      const uint64_t others = ((digits + in_each_byte(0x80 - 10)) | digits) & in_each_byte(0x80);
      if (others != 0) {
        const size_t count = static_cast<size_t>(__builtin_ctzll(others)) / 8;
        if (kept >= tens[most - count]) return false;
        kept = kept * tens[count] + join(digits << 8 << (56 - 8 * count));
        at += count;
        return true;
      }
      if (kept >= tens[most - 8]) return false;
      kept = kept * tens[8] + join(digits);
    }
  }
};

class DecimalReader {
 public:
  DecimalReader() {
    constexpr DoubleDouble ten{10, 0};
    constexpr DoubleDouble tenth{0x1.999999999999ap-4, -0x1.999999999999ap-58};
    powers_[reach] = {1, 0};
    for (ptrdiff_t i = 0; i < reach; ++i) {
      powers_[reach + i + 1] = powers_[reach + i].times(ten);
      powers_[reach - i - 1] = powers_[reach - i].times(tenth);
    }
  }

  /// Reads a number such as -12.5e3 at `at`, which moves past it, and returns whether that decided `value`.
  /// Eight bytes must be readable from where the number ends.
  TETRODE_INLINE bool read(const uint8_t*& at, uint8_t mark, double& value) const {
    const bool negative = take_sign(at);
    Digits digits;
    const ptrdiff_t whole = digits.append(at);
    const ptrdiff_t fraction = *at == mark ? digits.append(++at) : 0;
    if (whole + fraction == 0) return false;
    int64_t exponent = digits.dropped - fraction;
    if (*at == 'e' || *at == 'E') {
      const bool down = take_sign(++at);
      Digits power;
      if (power.append(at) == 0 || power.kept > INT32_MAX) return false;
      exponent += down ? -static_cast<int64_t>(power.kept) : static_cast<int64_t>(power.kept);
    }
    if (exponent < -reach || exponent > reach) return false;

    // A product, because signs come at random and a branch would be mispredicted.
    const double sign = 1 - 2 * static_cast<int>(negative);
    if constexpr (!TETRODE_COMPACT) {
      if (digits.kept < few_digits && exponent <= 0 && exponent >= -exact_reach) {
        value =
            sign * static_cast<double>(static_cast<int64_t>(digits.kept)) / powers_[reach - exponent].high;
        return true;
      }
    }
    const double upper = static_cast<uint32_t>(digits.kept >> 32);
    const double lower = static_cast<uint32_t>(digits.kept);
    const DoubleDouble x = DoubleDouble::sum_of(upper * 0x1p32, lower).times(powers_[reach + exponent]);
    const double error = x.high * (digits.dropped > 0 ? dropping_error : product_error);
    value = sign * x.high;
    return x.high + (x.low - error) == x.high + (x.low + error);
  }

 private:
  /// Within this power of ten, no part of a product overflows or is subnormal.
  static constexpr ptrdiff_t reach = 256;
  /// Digits and a power within these are exact doubles, so one division rounds correctly (Clinger, 1990).
  /// Some of 16 digits are too, but those come at random among longer ones.
  static constexpr uint64_t few_digits = 1'000'000'000'000'000;
  static constexpr ptrdiff_t exact_reach = 22;
  /// Above the relative error of `reach` + 1 products.
  static constexpr double product_error = 0x1p-90;
  /// Above that, and one part in the 10^18 or more that were kept.
  static constexpr double dropping_error = 0x1p-59;

  static TETRODE_INLINE bool take_sign(const uint8_t*& at) {
    const bool negative = *at == '-';
    at += static_cast<int>(negative) | static_cast<int>(*at == '+');
    return negative;
  }

  DoubleDouble powers_[2 * reach + 1];
};

TETRODE_TARGET_END

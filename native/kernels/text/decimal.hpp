// Decimal digits into the nearest double. The digits and a power of ten are each split so that their leading
// parts multiply exactly (Dekker, 1971), and the product stands if it rounds the same way at both ends of its
// error (Ziv's test). Exact ties and extreme exponents are left undecided.
#pragma once

#include <array>
#include <cstring>

#include "simd/vec.hpp"

TETRODE_TARGET_BEGIN

/// The first 26 bits of a double. Products of these, and of what they leave, are exact.
TETRODE_INLINE double upper_half(double x) {
  const double spread = x * (0x1p27 + 1);
  return spread - (spread - x);
}

/// The sum of two doubles, of which `high` is the nearest to it.
struct DoubleDouble {
  double high;
  double low;

  /// Within 2^-102, relative.
  TETRODE_INLINE DoubleDouble times(DoubleDouble other) const {
    const double a = upper_half(high), a_rest = high - a;
    const double b = upper_half(other.high), b_rest = other.high - b;
    const double product = high * other.high;
    const double lost = a * b - product + a * b_rest + a_rest * b + a_rest * b_rest;
    const double small = lost + (high * other.low + low * other.high);
    return {product + small, small - (product + small - product)};
  }
};

TETRODE_INLINE uint64_t load_word(const uint8_t* from) {
  uint64_t word;
  std::memcpy(&word, from, sizeof word);
  return word;
}

constexpr uint64_t in_each_byte(uint8_t byte) { return UINT64_MAX / 0xff * byte; }

constexpr bool is_digit(uint8_t byte) { return byte >= '0' && byte <= '9'; }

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
    for (; is_digit(*at); ++at) {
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
    tabulate(ten, 1);
    tabulate(tenth, -1);
  }

  /// Reads a number such as -12.5e3 at `at`, which moves past it, and returns whether that decided `value`.
  /// Eight bytes must be readable from where the number ends.
  TETRODE_INLINE bool read(const uint8_t*& at, uint8_t mark, double& value) const {
    const bool negative = take_sign(at);
    Digits digits;
    // One digit before the mark is usual, and a predicted branch finds its end sooner than arithmetic does.
    const bool is_single = !TETRODE_COMPACT && is_digit(at[0]) && at[1] == mark;
    if (is_single) digits.kept = *at++ - '0';
    const ptrdiff_t whole = is_single ? 1 : digits.append(at);
    const ptrdiff_t fraction = *at == mark ? digits.append(++at) : 0;
    if (whole + fraction == 0) return false;
    int64_t exponent = digits.dropped - fraction;
    if (*at == 'e' || *at == 'E') {
      const bool down = take_sign(++at);
      Digits shift;
      if (shift.append(at) == 0 || shift.kept > INT32_MAX) return false;
      exponent += down ? -static_cast<int64_t>(shift.kept) : static_cast<int64_t>(shift.kept);
    }
    if (exponent < -reach || exponent > reach) return false;

    const int zeros = __builtin_clzll(digits.kept | 1);
    const uint64_t bits = digits.kept << zeros;
    const auto head = static_cast<double>(static_cast<int64_t>(bits >> rest_bits));
    const double rest = static_cast<double>(static_cast<int64_t>(bits & (rest_unit - 1))) / rest_unit;
    const Power power = powers_[reach + exponent];
    const double exact = head * power.head;
    const double small = rest * power.head + (head + rest) * power.rest;
    const double error = exact * (digits.dropped > 0 ? dropping_error : product_error);
    const double nearest = exact + (small + error);
    value = nearest * signed_power_of_two(negative, rest_bits - zeros);
    return nearest == exact + (small - error);
  }

 private:
  /// A power of ten to 78 bits, of which `head` has 26.
  struct Power {
    double head;
    double rest;
  };

  /// Within this power of ten, no part of a product overflows or is subnormal.
  static constexpr ptrdiff_t reach = 256;
  /// What 64 bits of digits have beyond their first 26.
  static constexpr int rest_bits = 38;
  static constexpr uint64_t rest_unit = uint64_t{1} << rest_bits;
  /// The small terms are under 2^-24 of the product, so their six roundings, and the power's, come to less.
  static constexpr double product_error = 0x1p-72;
  /// Above that, and one part in the 10^18 or more that were kept.
  static constexpr double dropping_error = 0x1p-59;

  TETRODE_INLINE_NATIVELY void tabulate(DoubleDouble factor, ptrdiff_t step) {
    DoubleDouble power{1, 0};
    for (ptrdiff_t i = 0; i <= reach; ++i, power = power.times(factor)) {
      const double head = upper_half(power.high);
      powers_[reach + i * step] = {head, power.high - head + power.low};
    }
  }

  /// With no branch, since signs come at random.
  static TETRODE_INLINE double signed_power_of_two(bool negative, int exponent) {
    const uint64_t bits = static_cast<uint64_t>(negative) << 63 | static_cast<uint64_t>(1023 + exponent)
                                                                      << 52;
    double power;
    std::memcpy(&power, &bits, sizeof power);
    return power;
  }

  static TETRODE_INLINE bool take_sign(const uint8_t*& at) {
    const bool negative = *at == '-';
    at += static_cast<int>(negative) | static_cast<int>(*at == '+');
    return negative;
  }

  Power powers_[2 * reach + 1];
};

TETRODE_TARGET_END

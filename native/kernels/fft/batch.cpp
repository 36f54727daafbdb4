#include "kernels/fft/batch.hpp"

#include <numbers>

TETRODE_TARGET_BEGIN

Complex root_of_unity(uint64_t power, uint64_t n) {
  // Whole quarter turns come off in integers, which leaves sin and cos a small, accurate angle.
  const uint64_t quarters = (4 * power + n / 2) / n;
  const auto rest = static_cast<int64_t>(4 * power - quarters * n);
  const double angle = std::numbers::pi / 2 * static_cast<double>(rest) / static_cast<double>(n);
  Complex z{std::cos(angle), -std::sin(angle)};
  for (uint64_t i = 0; i < quarters % 4; ++i) z = {z.im, -z.re};
  return z;
}

Roots::Roots(uint64_t n) {
  while (n > 64 && uint64_t{1} << 2 * shift_ < n) ++shift_;
  for (uint64_t power = 0; power < uint64_t{1} << shift_; ++power) fine_.push_back(root_of_unity(power, n));
  for (uint64_t power = 0; power < n; power += fine_.size()) coarse_.push_back(root_of_unity(power, n));
}

namespace {

/// Derived: 16 kB, which is half of a small first-level cache.
constexpr size_t cached_cells = 128;

/// A loop over a butterfly's points, which stay in registers only if it is unrolled.
template <size_t Radix, class Body>
TETRODE_INLINE void for_points(size_t begin, size_t end, const Body& body) {
  if constexpr (TETRODE_COMPACT ? Radix == 4 : Radix > 0) {
    TETRODE_UNROLL
    for (size_t i = begin; i < end; ++i) body(i);
  } else {
    for (size_t i = begin; i < end; ++i) body(i);
  }
}

/// The transform of `radix` points, in place. `unit` holds the radix's own roots of unity.
template <size_t Radix>
TETRODE_INLINE void butterfly(ComplexVec* z, size_t radix, const Complex* unit) {
  if constexpr (Radix == 2) {
    const ComplexVec difference = z[0] - z[1];
    z[0] = z[0] + z[1];
    z[1] = difference;
  } else if constexpr (Radix == 4) {
    const ComplexVec even_sum = z[0] + z[2];
    const ComplexVec even_difference = z[0] - z[2];
    const ComplexVec odd_sum = z[1] + z[3];
    const ComplexVec odd_difference = times_minus_i(z[1] - z[3]);
    z[0] = even_sum + odd_sum;
    z[1] = even_difference + odd_difference;
    z[2] = even_sum - odd_sum;
    z[3] = even_difference - odd_difference;
  } else {
    // An odd radix. Outputs k and radix - k share their products, since cos is even and sin is odd.
    constexpr size_t room = (Radix > 0 ? Radix : BatchFft::largest_prime) / 2 + 1;
    ComplexVec sums[room];
    ComplexVec differences[room];
    const ComplexVec first = z[0];
    for_points<Radix>(1, radix / 2 + 1, [&](size_t j) {
      sums[j] = z[j] + z[radix - j];
      differences[j] = times_minus_i(z[radix - j] - z[j]);
      z[0] = z[0] + sums[j];
    });
    for_points<Radix>(1, radix / 2 + 1, [&](size_t k) {
      ComplexVec even = first;
      ComplexVec odd{};
      size_t power = k;
      for_points<Radix>(1, radix / 2 + 1, [&](size_t j) {
        const ComplexVec w = splat(unit[power]);
        even = {mul_add(w.re, sums[j].re, even.re), mul_add(w.re, sums[j].im, even.im)};
        odd = {mul_add(w.im, differences[j].re, odd.re), mul_add(w.im, differences[j].im, odd.im)};
        power += power + k < radix ? k : k - radix;
      });
      z[k] = even + odd;
      z[radix - k] = even - odd;
    });
  }
}

/// One pass, which splits each transform of `length` cells into `radix` shorter ones. A `Radix` of 0 stands
/// for any odd prime.
template <size_t Radix>
__attribute__((flatten)) void split_transforms(size_t any_radix, size_t length, In<Complex> roots,
                                               double* data, size_t cells, Wanted* wanted) {
  constexpr size_t room = Radix > 0 ? Radix : BatchFft::largest_prime;
  const size_t radix = Radix > 0 ? Radix : any_radix;
  const size_t apart = length / radix * cell;
  const size_t turn = roots.size() / length;
  Complex unit[room];
  for (size_t k = 0; k < radix; ++k) unit[k] = roots[k * (roots.size() / radix)];

  // Copies, which stay in registers.
  Wanted one = TETRODE_COMPACT ? Wanted{} : wanted[0];
  Wanted other = TETRODE_COMPACT ? Wanted{} : wanted[1];
  const auto butterflies = [&](size_t offset, size_t power, auto twiddled) {
    ComplexVec twiddles[room];
    for_points<Radix>(1, radix, [&](size_t k) { twiddles[k] = splat(roots[power * k]); });
    for (size_t first = offset; first < cells * cell; first += length * cell) {
      one.fetch_next();
      other.fetch_next();
      for_points<TETRODE_COMPACT || Radix % 2 != 0 ? 0 : Radix>(0, strip_vectors, [&](size_t v) {
        double* const at = data + first + v * lanes;
        ComplexVec z[room];
        z[0] = load_complex(at);
        for_points<Radix>(1, radix, [&](size_t j) { z[j] = load_complex(at + j * apart); });
        butterfly<Radix>(z, radix, unit);
        store_complex(at, z[0]);
        for_points<Radix>(
            1, radix, [&](size_t k) { store_complex(at + k * apart, twiddled ? z[k] * twiddles[k] : z[k]); });
      });
    }
  };
  if constexpr (TETRODE_COMPACT) {
    for (size_t i = 0; i * cell < apart; ++i) butterflies(i * cell, i * turn, i > 0);
  } else {
    butterflies(0, 0, std::false_type{});
    for (size_t i = 1; i * cell < apart; ++i) butterflies(i * cell, i * turn, std::true_type{});
    wanted[0] = one;
    wanted[1] = other;
  }
}

}  // namespace

bool BatchFft::is_smooth(size_t n, size_t largest) {
  for (size_t factor = 2; factor <= largest && n > 1; ++factor) {
    while (n % factor == 0) n /= factor;
  }
  return n == 1;
}

BatchFft::BatchFft(size_t n) : places_(n), roots_(n) {
  require(is_smooth(n), "the length has a large prime factor");
  for (size_t power = 0; power < n; ++power) roots_[power] = root_of_unity(power, n);
  // A bin's place has the digits of its number in reverse, with the radices as their bases.
  for (size_t left = n, done = 1; left > 1;) {
    size_t radix = left % 4 == 0 ? 4 : 2;
    while (left % radix != 0) ++radix;
    radices_.push_back(radix);
    left /= radix;
    for (size_t bin = done; bin < done * radix; ++bin) places_[bin] = places_[bin - done] + left * cell;
    done *= radix;
  }
}

void BatchFft::run_from(size_t pass, double* data, size_t cells, Wanted* wanted) const {
  for (size_t length = cells; length > 1; length /= radices_[pass++]) {
    if (length < cells && cells > cached_cells) {
      for (size_t first = 0; first < cells; first += length)
        run_from(pass, data + first * cell, length, wanted);
      return;
    }
    switch (const size_t radix = radices_[pass]) {
      case 2: split_transforms<2>(radix, length, roots_, data, cells, wanted); break;
      case 3: split_transforms<3>(radix, length, roots_, data, cells, wanted); break;
      case 4: split_transforms<4>(radix, length, roots_, data, cells, wanted); break;
      case 5: split_transforms<5>(radix, length, roots_, data, cells, wanted); break;
      default: split_transforms<0>(radix, length, roots_, data, cells, wanted);
    }
  }
}

TETRODE_TARGET_END

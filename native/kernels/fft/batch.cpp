#include "kernels/fft/batch.hpp"

#include <numbers>
#include <utility>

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
    for (size_t j = 1; j <= radix / 2; ++j) {
      sums[j] = z[j] + z[radix - j];
      differences[j] = times_minus_i(z[radix - j] - z[j]);
      z[0] = z[0] + sums[j];
    }
    for (size_t k = 1; k <= radix / 2; ++k) {
      ComplexVec even = first;
      ComplexVec odd{};
      for (size_t j = 1, power = k; j <= radix / 2; ++j) {
        const ComplexVec w = splat(unit[power]);
        even = {mul_add(w.re, sums[j].re, even.re), mul_add(w.re, sums[j].im, even.im)};
        odd = {mul_add(w.im, differences[j].re, odd.re), mul_add(w.im, differences[j].im, odd.im)};
        power += power + k < radix ? k : k - radix;
      }
      z[k] = even + odd;
      z[radix - k] = even - odd;
    }
  }
}

/// One pass. `done` is the product of the earlier radices. A `Radix` of 0 stands for any odd prime.
template <size_t Radix>
void stage(size_t any_radix, size_t done, In<Complex> roots, const double* in, double* out) {
  constexpr size_t room = Radix > 0 ? Radix : BatchFft::largest_prime;
  const size_t radix = Radix > 0 ? Radix : any_radix;
  const size_t part = roots.size() / radix;
  Complex unit[room];
  for (size_t k = 0; k < radix; ++k) unit[k] = roots[k * part];

  for (size_t group = 0; group < part; group += done) {
    for (size_t i = 0; i < done; ++i) {
      for (size_t lane = 0; lane < strip; lane += lanes) {
        ComplexVec z[room];
        for (size_t j = 0; j < radix; ++j) z[j] = load_complex(in + (group + i + j * part) * cell + lane);
        butterfly<Radix>(z, radix, unit);
        double* const to = out + (group * radix + i) * cell + lane;
        store_complex(to, z[0]);
        for (size_t k = 1; k < radix; ++k) {
          store_complex(to + k * done * cell, group == 0 ? z[k] : z[k] * splat(roots[group * k]));
        }
      }
    }
  }
}

}  // namespace

bool BatchFft::is_smooth(size_t n, size_t largest) {
  for (size_t factor = 2; factor <= largest && n > 1; ++factor) {
    while (n % factor == 0) n /= factor;
  }
  return n == 1;
}

BatchFft::BatchFft(size_t n) : roots_(n) {
  require(is_smooth(n), "the length has a large prime factor");
  for (size_t power = 0; power < n; ++power) roots_[power] = root_of_unity(power, n);
  for (; n % 4 == 0; n /= 4) radices_.push_back(4);
  for (size_t factor = 2; n > 1; ++factor) {
    for (; n % factor == 0; n /= factor) radices_.push_back(factor);
  }
}

double* BatchFft::run(double* data, double* spare) const {
  size_t done = 1;
  for (const size_t radix : radices_) {
    switch (radix) {
      case 2: stage<2>(radix, done, roots_, data, spare); break;
      case 3: stage<3>(radix, done, roots_, data, spare); break;
      case 4: stage<4>(radix, done, roots_, data, spare); break;
      case 5: stage<5>(radix, done, roots_, data, spare); break;
      default: stage<0>(radix, done, roots_, data, spare);
    }
    done *= radix;
    std::swap(data, spare);
  }
  return data;
}

TETRODE_TARGET_END

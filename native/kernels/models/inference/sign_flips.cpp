#include "kernels/models/inference/sign_flips.hpp"

#include <bit>

#include "kernels/array/eigen.hpp"
#include "simd/math.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen: the patterns that differ in so many low bits are made together, in the first-level cache.
constexpr size_t low_bits = 8;
constexpr size_t low_patterns = size_t{1} << low_bits;

/// Chosen: lengths that differ by this share are a tie.
constexpr double tied_lengths = 1e-9;

/// Chosen: the integrand is smooth and periodic, so the midpoint rule converges exponentially.
constexpr int rotation_nodes = 64;

/// The Walsh-Hadamard transform of each lane, two bits at a time.
TETRODE_INLINE void walsh_transform(Vec (&values)[low_patterns]) {
  for (size_t step = 1; step < low_patterns; step *= 4) {
    for (size_t first = 0; first < low_patterns; first += 4 * step) {
      for (Vec* v = values + first; v < values + first + step; ++v) {
        const Vec a = v[0] + v[step];
        const Vec b = v[0] - v[step];
        const Vec c = v[2 * step] + v[3 * step];
        const Vec d = v[2 * step] - v[3 * step];
        v[0] = a + c;
        v[step] = b + d;
        v[2 * step] = a - c;
        v[3 * step] = b - d;
      }
    }
  }
}

// As a function of the pattern, a squared length is the Walsh-Hadamard transform of the products, each placed
// at the exclusive or of its two codes. The high bits are applied directly, one value of them to a lane.
double patterns_reaching(const Matrix& products, In<int32_t> codes, double bar) {
  Vector signs(codes.size() * lanes);
  Vec count{};
  for (size_t high = 0; high < size_t{1} << (pattern_bits - low_bits); high += lanes) {
    Vec lengths[low_patterns] = {};
    for (size_t i = 0; i < codes.size(); ++i) {
      const auto code = static_cast<size_t>(codes[i]);
      Vec sign{};
      for (size_t lane = 0; lane < lanes; ++lane)
        sign[lane] = 1 - 2 * (std::popcount(code >> low_bits & (high + lane)) & 1);
      store(&signs[i * lanes], sign);
      lengths[0] += products[i][i];
      for (size_t j = 0; j < i; ++j)
        lengths[(code ^ static_cast<size_t>(codes[j])) % low_patterns] +=
            2 * products[i][j] * sign * load(&signs[j * lanes]);
    }
    walsh_transform(lengths);
    for (size_t low = 0; low < low_patterns; low += 2)
      count += (lengths[low] >= bar ? splat(1) : Vec{}) + (lengths[low + 1] >= bar ? splat(1) : Vec{});
  }
  return sum(count);
}

/// The same share, with the signs replaced by a point on the sphere through them. That is the chance that a
/// sum of weighted chi-squares is positive. If one weight alone is, Craig's (1991) form of the normal tail
/// gives it.
double rotation_tail(const Matrix& products, double observed) {
  Vector weights = Eigen(products).values;
  for (double& weight : weights) weight -= observed / static_cast<double>(weights.size());
  const double positive = std::exchange(*std::max_element(weights.begin(), weights.end()), 0);
  if (!(positive > 0)) return 0;
  if (*std::max_element(weights.begin(), weights.end()) > 0) return 1;
  double total = 0;
  for (int node = 0; node < rotation_nodes; ++node) {
    const double sine = rotation(splat((node + 0.5) / (4 * rotation_nodes))).sin[0];
    double product = 1;
    for (const double weight : weights) product /= 1 - weight / (positive * sine * sine);
    total += std::sqrt(product);
  }
  return total / rotation_nodes;
}

}  // namespace

double sign_flip_test(const Matrix& products, In<int32_t> codes, double observed) {
  constexpr double patterns = size_t{1} << pattern_bits;
  double unflipped = 0;
  for (const double row : products.times(Vector(codes.size(), 1))) unflipped += row;
  if (!std::isfinite(unflipped + observed)) return not_a_number;
  const double bar = observed * (1 - tied_lengths);
  // Fewer vectors leave bits unused, and so repeat each pattern.
  const size_t repeats = size_t{1} << (pattern_bits - std::min(pattern_bits, codes.size() - 1));
  const double count =
      patterns_reaching(products, codes, bar) + (unflipped < bar ? static_cast<double>(repeats) : 0);
  if (count > 1) return std::min(count / patterns, 1.0);
  return std::min(1 / patterns, rotation_tail(products, std::min(observed, unflipped)));
}

TETRODE_TARGET_END

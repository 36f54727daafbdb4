#include "limits.hpp"

#include "simd/vec.hpp"

TETRODE_TARGET_BEGIN
namespace {

double read(const double* values, size_t count) {
  Vec sums[4]{};
  for (size_t i = 0; i + 4 * lanes <= count; i += 4 * lanes) {
    TETRODE_UNROLL
    for (size_t v = 0; v < 4; ++v) sums[v] += load(values + i + v * lanes);
  }
  return sum(sums[0] + sums[1] + sums[2] + sums[3]);
}

double compute(size_t rounds) {
  constexpr size_t chains = 12;
  volatile double opaque = 0.5;
  const Vec factor = splat(opaque);
  Vec values[chains];
  for (Vec& value : values) value = splat(opaque);
  for (size_t round = 0; round < rounds; ++round) {
    TETRODE_UNROLL
    for (Vec& value : values) value = mul_add(value, factor, factor);
  }
  for (const Vec& value : values) opaque = sum(value);
  return 2.0 * chains * lanes * static_cast<double>(rounds);
}

}  // namespace

Probes probes() { return {read, compute}; }

TETRODE_TARGET_END

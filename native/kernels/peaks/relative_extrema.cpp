#include "kernels/lines.hpp"
#include "kernels/table.hpp"
#include "simd/vec.hpp"

TETRODE_TARGET_BEGIN

void relative_extrema(AnyArray x, size_t length, size_t inner, size_t order, double sign, bool strict,
                      bool wrap, Out<int32_t> positions) {
  require_indexable(x.size);
  const Lines lines(x, length, inner);
  // Further neighbours would only repeat the ones already compared.
  const size_t reach = std::min(order, length);
  std::vector<std::vector<int32_t>> found(lines.count);

  lines.for_each([&](size_t line) {
    // With both margins filled in, every sample has the same comparisons.
    std::vector<double> padded(length + 2 * reach + lanes);
    double* const values = &padded[reach];
    x.read(lines.first(line, length), length, values, inner);
    for (size_t i = 0; i < length; ++i) values[i] *= sign;
    for (size_t i = 0; i < reach; ++i) {
      padded[i] = values[wrap ? length - reach + i : 0];
      values[length + i] = values[wrap ? i : length - 1];
    }

    for (size_t i = 0; i < length; i += lanes) {
      const Vec here = load(values + i);
      uint64_t alive = (uint64_t{1} << std::min(lanes, length - i)) - 1;
      for (size_t shift = 1; shift <= reach && alive != 0; ++shift) {
        const Vec before = load(values + i - shift);
        const Vec after = load(values + i + shift);
        alive &= bitmask(strict ? (here > before) & (here > after) : (here >= before) & (here >= after));
      }
      while (alive != 0) {
        const size_t sample = i + pop_lowest_bit(alive);
        found[line].push_back(static_cast<int32_t>(lines.first(line, length) + sample * inner));
      }
    }
  });

  std::vector<int32_t> all;
  for (const auto& some : found) all.insert(all.end(), some.begin(), some.end());
  if (inner > 1) std::sort(all.begin(), all.end());
  positions.assign(all);
}

TETRODE_TARGET_END

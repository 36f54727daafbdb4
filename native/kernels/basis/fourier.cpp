#include "kernels/table.hpp"
#include "simd/math.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN

void fourier_values(List<double> inputs, In<double> lows, In<double> highs, In<double> waves,
                    size_t first_sine, Out<double> values) {
  const size_t rank = inputs.size();
  require(rank > 0 && lows.size() >= rank && lows.size() == highs.size() && first_sine <= waves.size() / rank,
          "the settings do not suit the basis");
  const size_t size = inputs[0].size();
  for (const In<double> input : inputs) require(input.size() == size, "the inputs differ in length");
  const size_t channels = lows.size() / rank;
  const size_t count = waves.size() / rank;
  const size_t width = 2 * count - first_sine;
  const std::span<double> out = values.allocate(size, width);

  parallel_blocks(size, round_up(size / 16 + 4096, lanes), [&](size_t begin, size_t end) {
    std::vector<double> points(rank * lanes);
    for (size_t first = begin; first < end; first += lanes) {
      const size_t used = std::min(lanes, end - first);
      for (size_t k = 0; k < rank; ++k) {
        for (size_t i = 0; i < used; ++i) {
          const size_t at = k * channels + (first + i) % channels;
          points[k * lanes + i] =
              (inputs[k][first + i] - lows[at]) / (highs[at] > lows[at] ? highs[at] - lows[at] : 1);
        }
      }
      for (size_t wave = 0; wave < count; ++wave) {
        Vec turns{};
        for (size_t k = 0; k < rank; ++k) turns += waves[wave * rank + k] * load(&points[k * lanes]);
        const Rotation found = rotation(turns);
        for (size_t i = 0; i < used; ++i) {
          out[(first + i) * width + wave] = found.cos[i];
          if (wave >= first_sine) out[(first + i) * width + count + wave - first_sine] = found.sin[i];
        }
      }
    }
  });
}

TETRODE_TARGET_END

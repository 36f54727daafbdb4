// Steps between neighbouring samples of an epoch.
#include "kernels/series/grid.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN

void time_derivative(In<double> times, AnyArray values, size_t width, In<int32_t> ranges, Out<double> y) {
  require(values.rows(width) == times.size(), "the times and values differ in length");
  require_ranges(ranges, times.size());
  const std::span<double> out = y.allocate(values.size);

  for (size_t epoch = 0; epoch < ranges.size(); epoch += 2) {
    const auto begin = static_cast<size_t>(ranges[epoch]);
    const auto end = static_cast<size_t>(ranges[epoch + 1]);
    const size_t block = 16384 / width + 1;
    parallel_blocks(end - begin, block, [&](size_t first, size_t last) {
      const size_t low = std::max<size_t>(first, 1) - 1 + begin;
      const size_t high = std::min(begin + last + 1, end);
      std::vector<double> scratch(values.dtype == Dtype::float64 ? 0 : (high - low) * width);
      const double* const rows = values.view(low * width, (high - low) * width, scratch.data());
      for (size_t i = begin + first; i < begin + last; ++i) {
        const size_t before = i > begin ? i - 1 : i;
        const size_t after = i + 1 < end ? i + 1 : i;
        const double* const a = rows + (before - low) * width;
        const double* const b = rows + (i - low) * width;
        const double* const c = rows + (after - low) * width;
        double* const to = &out[i * width];
        const double span = times[after] - times[before];
        if (before == i || after == i) {
          for (size_t k = 0; k < width; ++k) to[k] = (c[k] - a[k]) / span;
          continue;
        }
        // The slope of the parabola through three samples: each chord, weighted by the other's length.
        const double h0 = times[i] - times[before];
        const double h1 = times[after] - times[i];
        const double w0 = h1 / (h0 * span);
        const double w1 = h0 / (h1 * span);
        for (size_t k = 0; k < width; ++k) to[k] = w0 * (b[k] - a[k]) + w1 * (c[k] - b[k]);
      }
    });
  }
}

void time_differences(List<double> trains, In<double> starts, In<double> ends, double place,
                      Out<double> times, Out<double> differences, Out<int32_t> offsets) {
  const Epochs epochs(starts, ends);
  std::vector<size_t> sizes(trains.size());
  parallel_for(trains.size(), [&](size_t train) {
    epochs.for_each_range(trains[train], [&](size_t, size_t begin, size_t end) {
      sizes[train] += std::max<size_t>(end - begin, 1) - 1;
    });
  });
  const std::span<int32_t> first = lay_end_to_end(sizes, offsets);
  const std::span<double> at = times.allocate(first.back());
  const std::span<double> steps = differences.allocate(first.back());
  parallel_for(trains.size(), [&](size_t train) {
    const In<double> t = trains[train];
    auto next = static_cast<size_t>(first[train]);
    epochs.for_each_range(t, [&](size_t, size_t begin, size_t end) {
      for (size_t i = begin + 1; i < end && next < at.size(); ++i, ++next) {
        steps[next] = elapsed(t[i - 1], t[i]);
        at[next] = round_time(t[i - 1] + place * (t[i] - t[i - 1]));
      }
    });
  });
}

TETRODE_TARGET_END

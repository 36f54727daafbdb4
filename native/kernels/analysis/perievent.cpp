// Spikes and values around events.
#include "kernels/series/grid.hpp"
#include "kernels/series/sweep.hpp"
#include "kernels/table.hpp"
#include "simd/panel.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

void round_within(std::span<double> lags, double low, double high) {
  const auto rounded = [&](Vec lag) { return min(max(round_each_time(lag), splat(low)), splat(high)); };
  size_t i = 0;
  for (; i + lanes <= lags.size(); i += lanes) store(&lags[i], rounded(load(&lags[i])));
  for (; i < lags.size(); ++i) lags[i] = rounded(splat(lags[i]))[0];
}

}  // namespace

void align_trains(List<double> trains, In<double> events, double before, double after, Out<double> lags,
                  Out<int32_t> offsets) {
  require(trains.empty() || events.size() < INT32_MAX / trains.size(), "there are too many trials");
  std::vector<size_t> firsts(trains.size() * events.size());
  std::vector<size_t> sizes(firsts.size());
  const double rounding = rounding_of(events);
  parallel_for(trains.size(), [&](size_t train) {
    size_t first = 0;
    for (size_t event = 0, i = train * events.size(); event < events.size(); ++event, ++i) {
      firsts[i] = first = first_at_or_after(trains[train], first, events[event] - (before + rounding));
      sizes[i] = first_after(trains[train], first, events[event] + (after + rounding)) - first;
    }
  });
  const std::span<int32_t> starts = lay_end_to_end(sizes, offsets);
  const Sink<double> sink = lags.open(starts.back());
  // Where doubles hold nanoseconds, `elapsed` only rounds, which a whole piece can have done at once.
  const double reach = std::max(before, after) + rounding;
  const bool plain =
      !events.empty() && (std::max(-events.front(), events.back()) + 2 * reach) * 1e9 < rounded_nanoseconds;
  parallel_blocks(sizes.size(), 512, [&](size_t begin, size_t end) {
    const auto count = static_cast<size_t>(starts[end] - starts[begin]);
    sink.write(static_cast<size_t>(starts[begin]), count, [&](double* piece) {
      double* out = piece;
      for (size_t i = begin; i < end; ++i) {
        const In<double> times = trains[i / events.size()].subspan(firsts[i], sizes[i]);
        const double event = events[i % events.size()];
        if (!TETRODE_COMPACT && plain) {
          for (const double time : times) *out++ = time - event;
        } else {
          for (const double time : times) *out++ = std::min(std::max(elapsed(event, time), -before), after);
        }
      }
      if (!TETRODE_COMPACT && plain) round_within({piece, count}, -before, after);
    });
  });
}

void triggered_means(In<double> values, size_t width, In<int32_t> counts, size_t units, In<int32_t> ranges,
                     size_t before, size_t after, Out<double> means) {
  require(width > 0 && units > 0 && values.size() / width == counts.size() / units, "the rows differ");
  require_ranges(ranges, values.size() / width);
  const size_t lags = before + after + 1;
  const std::span<double> out = means.allocate(lags, units, width);

  // The rows around an event are one stretch of memory. A task sums a cache-sized part of it.
  const size_t height = std::max<size_t>(1, 4096 / width);
  const size_t parts = ceil_div(lags, height);
  parallel_for(units * parts, [&](size_t task) {
    const size_t unit = task / parts;
    const size_t low = task % parts * height;
    const size_t high = std::min(lags, low + height);
    std::vector<double> sums((high - low) * width);
    double events = 0;
    for (size_t epoch = 0; epoch < ranges.size(); epoch += 2) {
      const auto begin = static_cast<size_t>(ranges[epoch]);
      const auto end = static_cast<size_t>(ranges[epoch + 1]);
      for (size_t row = begin; row < end; ++row) {
        const double count = counts[row * units + unit];
        if (count == 0) continue;
        events += count;
        const size_t from = std::max(low, before - std::min(before, row - begin));
        const size_t to = std::min(high, before + end - row);
        if (from >= to) continue;
        add_scaled(&sums[(from - low) * width], count, &values[(row + from - before) * width],
                   (to - from) * width);
      }
    }
    for (size_t i = 0; i < sums.size() && events > 0; ++i) {
      out[((low + i / width) * units + unit) * width + i % width] = sums[i] / events;
    }
  });
}

TETRODE_TARGET_END

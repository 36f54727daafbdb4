// Values of a series at other times. None of these looks beyond the epoch that a time is in.
#include "kernels/series/matching.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

constexpr size_t none = SIZE_MAX;

/// The sample that matches `time`, given the first one after it.
size_t match(In<double> samples, size_t after, double time, Match mode) {
  if (samples.empty()) return none;
  if (mode == Match::closest) return closest(samples, after, time);
  if (after > 0 && samples[after - 1] == time) return first_at_or_after(samples, 0, time);
  if (mode == Match::before) return after > 0 ? after - 1 : none;
  return after < samples.size() ? after : none;
}

}  // namespace

void match_times(List<double> trains, In<double> times, In<double> starts, In<double> ends, size_t mode,
                 Out<int32_t> rows) {
  require_indexable(times.size());
  const Epochs epochs(starts, ends);
  const auto parts = split_by_epoch(times, epochs);
  const auto offsets = offsets_of(trains);
  const std::span<int32_t> out = rows.allocate(offsets.back());
  std::fill(out.begin(), out.end(), -1);
  const auto chosen = static_cast<Match>(std::min<size_t>(mode, 2));

  parallel_for(trains.size(), [&](size_t train) {
    epochs.for_each_range(trains[train], [&](size_t epoch, size_t begin, size_t end) {
      const In<double> samples = parts[epoch];
      size_t after = 0;
      for (size_t i = begin; i < end; ++i) {
        after = first_after(samples, after, trains[train][i]);
        const size_t found = match(samples, after, trains[train][i], chosen);
        if (found != none) out[offsets[train] + i] = static_cast<int32_t>(&samples[found] - times.data());
      }
    });
  });
}

void interpolate(In<double> times, AnyArray values, size_t width, In<double> at, In<double> starts,
                 In<double> ends, In<double> left, In<double> right, Out<double> y) {
  require(values.rows(width) == times.size(), "the times and values differ in length");
  const Epochs epochs(starts, ends);
  const auto parts = split_by_epoch(times, epochs);
  const std::span<double> out = y.allocate(at.size(), width);

  parallel_blocks(at.size(), 16384, [&](size_t first, size_t last) {
    std::fill(out.data() + first * width, out.data() + last * width, not_a_number);
    std::vector<double> scratch(2 * width);
    const In<double> points = at.subspan(first, last - first);
    epochs.for_each_range(points, [&](size_t epoch, size_t begin, size_t end) {
      const In<double> samples = parts[epoch];
      const auto offset = static_cast<size_t>(samples.data() - times.data());
      size_t after = 0;
      for (size_t i = begin; i < end && !samples.empty(); ++i) {
        double* const row = &out[(first + i) * width];
        after = first_after(samples, after, points[i]);
        const size_t before = std::max<size_t>(after, 1) - 1;
        const In<double> outside = after == 0 ? left : right;
        if (samples[before] != points[i] && after > 0 && after < samples.size()) {
          const double* const pair = values.view((offset + before) * width, 2 * width, scratch.data());
          const double span = samples[after] - samples[before];
          for (size_t c = 0; c < width; ++c) {
            const double a = pair[c];
            const double b = pair[width + c];
            row[c] = a == b ? a : (b - a) / span * (points[i] - samples[before]) + a;
          }
        } else if (samples[before] == points[i] || outside.empty()) {
          values.read((offset + before) * width, width, row);
        } else {
          std::fill_n(row, width, outside[0]);
        }
      }
    });
  });
}

TETRODE_TARGET_END

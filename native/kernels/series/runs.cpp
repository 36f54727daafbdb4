// Stretches of consecutive rows.
#include "kernels/series/grid.hpp"
#include "kernels/table.hpp"

TETRODE_TARGET_BEGIN

void true_runs(In<uint8_t> mask, In<int32_t> ranges, Out<int32_t> runs, Out<int32_t> epochs) {
  require_ranges(ranges, mask.size());
  std::vector<int32_t> borders;
  std::vector<int32_t> owners;
  for (size_t i = 0; i < ranges.size(); i += 2) {
    const uint8_t* const end = mask.data() + ranges[i + 1];
    for (const uint8_t* at = mask.data() + ranges[i];;) {
      const uint8_t* const first = std::find_if(at, end, [](uint8_t flag) { return flag != 0; });
      if (first == end) break;
      at = std::find(first, end, 0);
      borders.push_back(static_cast<int32_t>(first - mask.data()));
      borders.push_back(static_cast<int32_t>(at - mask.data()));
      owners.push_back(static_cast<int32_t>(i / 2));
    }
  }
  runs.assign(borders);
  epochs.assign(owners);
}

void close_runs(In<double> times, double gap, Out<int32_t> runs) {
  require_indexable(times.size());
  const double limit = gap > 0 ? gap + rounding_of(times) : gap;
  std::vector<int32_t> borders;
  for (size_t end = 0; end < times.size();) {
    borders.push_back(static_cast<int32_t>(end++));
    while (end < times.size() && times[end] - times[end - 1] <= limit) ++end;
    borders.push_back(static_cast<int32_t>(end));
  }
  runs.assign(borders);
}

void pad_trials(AnyArray values, size_t width, In<int32_t> ranges, size_t longest, bool align_end,
                double padding, Out<double> tensor) {
  require_ranges(ranges, values.rows(width));
  const size_t trials = ranges.size() / 2;
  const std::span<double> out = tensor.allocate(width, trials, longest);
  std::fill(out.begin(), out.end(), padding);
  for (size_t trial = 0; trial < trials; ++trial) {
    const auto begin = static_cast<size_t>(ranges[2 * trial]);
    const size_t count = static_cast<size_t>(ranges[2 * trial + 1]) - begin;
    require(count <= longest, "a trial is longer than the tensor");
    for (size_t column = 0; column < width && count > 0; ++column) {
      double* const row = &out[(column * trials + trial) * longest];
      values.read(begin * width + column, count, row + (align_end ? longest - count : 0), width);
    }
  }
}

TETRODE_TARGET_END

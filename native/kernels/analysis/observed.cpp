// The time in which a feature's bin is known.
//
// A sample stands for the time that is closer to it than to any other. Toward a hole, or toward a
// border of its epoch that is as far off, it stands for half a step.
#include "kernels/analysis/bins.hpp"
#include "kernels/series/grid.hpp"
#include "kernels/table.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// An epoch's border may lie anywhere between two samples, and the next sample may be late by half a step.
constexpr double usual_margin = 1.5;

/// Adds the rows from `row` on that, like most, have a bin, a next sample with a bin, and no hole before
/// that. `border` is where the row's time begins. It returns the first other row.
[[gnu::noinline]] size_t add_plain_rows(In<double> times, const int32_t* bins, size_t row, double longest,
                                        double rounding, double& border, double* lengths, double* frames) {
  double left = border;
  for (; row + 1 < times.size() && bins[row + 1] >= 0; ++row) {
    const double gap = times[row + 1] - times[row];
    if (gap > longest) break;
    const double right = times[row] + (gap / 2 - rounding);
    lengths[bins[row]] += right - left;
    frames[bins[row]] += 1;
    left = right;
  }
  border = left;
  return row;
}

}  // namespace

void observed_time(In<double> times, In<int32_t> bins, size_t bin_count, In<double> starts, In<double> ends,
                   In<int32_t> dropouts, double step, double longest, Out<double> observed_starts,
                   Out<double> observed_ends, Out<double> measured, Out<double> nominal, Out<double> beyond) {
  require_bins(bins, times.size(), bin_count);
  const std::span<double> lengths = measured.allocate(bin_count);
  const std::span<double> frames = nominal.allocate(bin_count);
  double& out_of_range = beyond.allocate(1)[0];
  const auto add_frames = [&](size_t row, double count) {
    if (bins[row] >= 0) frames[static_cast<size_t>(bins[row])] += count;
  };
  for (size_t i = 0; i + 1 < dropouts.size(); i += 2) {
    const auto row = static_cast<size_t>(dropouts[i]);
    require(row > 0 && row < times.size(), "a dropout is out of bounds");
    add_frames(row - 1, dropouts[i + 1] / 2.0);
    add_frames(row, dropouts[i + 1] / 2.0);
  }

  // A time halfway between two samples belongs to the later one, so borders come just before it.
  const double rounding = std::min(rounding_of(times), most_rounding * step);
  std::vector<double> from;
  std::vector<double> to;
  Epochs(starts, ends).for_each_range(times, [&](size_t epoch, size_t begin, size_t end) {
    const auto reach = [&](size_t row, double border) {
      const double margin = std::abs(border - times[row]);
      if (margin > longest) return times[row] + std::copysign(step / 2, border - times[row]) - rounding;
      if (margin > usual_margin * step) add_frames(row, margin / step - 0.5);
      return border;
    };
    bool open = false;
    double left = begin < end ? reach(begin, starts[epoch]) : 0;
    for (size_t row = begin; row < end; ++row) {
      if (open && !TETRODE_COMPACT)
        row = add_plain_rows(times.first(end), bins.data(), row, longest, rounding, left, lengths.data(),
                             frames.data());
      const bool last = row + 1 == end;
      const double gap = last ? 0 : times[row + 1] - times[row];
      const bool hole = gap > longest;
      const double right = last ? reach(row, ends[epoch]) : times[row] + ((hole ? step : gap) / 2 - rounding);
      if (bins[row] >= 0) {
        lengths[static_cast<size_t>(bins[row])] += right - left;
        add_frames(row, 1);
        if (!open) from.push_back(std::clamp(left, starts[epoch], times[row]));
        open = !last && !hole && bins[row + 1] >= 0;
        if (!open) to.push_back(std::max(right, times[row]));
      } else if (bins[row] == outside_range) {
        out_of_range += right - left;
      }
      left = hole ? times[row + 1] - (step / 2 + rounding) : right;
    }
  });
  observed_starts.assign(from);
  observed_ends.assign(to);
}

TETRODE_TARGET_END

// How a series was sampled: its step, the frames that it dropped, and its holes.
#include <array>
#include <numbers>

#include "kernels/series/grid.hpp"
#include "kernels/table.hpp"

TETRODE_TARGET_BEGIN
namespace {

// Lengths here are in typical steps. They are conventions, which docs/clocks.md states.

/// A step this long has room for another sample.
constexpr double long_step = 1.5;
/// An even clock may drop this many frames in a row. More make a hole.
constexpr double most_dropped = 5;
/// A clock is uneven if over a tenth of its steps are this short. Timestamps that jitter by 30% of a
/// step give 6% such steps, and a Poisson process gives 34%.
constexpr double short_step = 0.6;
constexpr double most_short_steps = 0.1;
/// A hole in an uneven clock. One interval in a million of a Poisson process is as long.
constexpr double uneven_hole = 20;
/// The steps that the median is taken from.
constexpr size_t surveyed_steps = 2048;

/// Some steps from within the ranges, spread by the golden ratio so that no period of the clock is favoured.
std::vector<double> survey_steps(In<double> times, In<int32_t> ranges) {
  std::vector<size_t> before{0};
  for (size_t i = 0; i < ranges.size(); i += 2) {
    before.push_back(before.back() + static_cast<size_t>(std::max(ranges[i + 1] - ranges[i], 1) - 1));
  }
  const size_t total = before.back();
  std::vector<double> steps(std::min(total, surveyed_steps));
  for (size_t i = 0; i < steps.size(); ++i) {
    const double turns = static_cast<double>(i) * std::numbers::phi;
    const auto spread = static_cast<size_t>((turns - std::floor(turns)) * static_cast<double>(total));
    const size_t step = total == steps.size() ? i : std::min(spread, total - 1);
    const auto range =
        static_cast<size_t>(std::upper_bound(before.begin(), before.end(), step) - before.begin()) - 1;
    const size_t row = static_cast<size_t>(ranges[2 * range]) + step - before[range];
    steps[i] = times[row + 1] - times[row];
  }
  return steps;
}

/// The lower median of the steps that are not zero, or NaN.
double typical_step(std::vector<double> steps) {
  std::erase_if(steps, [](double step) { return !(step > 0); });
  if (steps.empty()) return not_a_number;
  const auto middle = steps.begin() + static_cast<ptrdiff_t>((steps.size() - 1) / 2);
  std::nth_element(steps.begin(), middle, steps.end());
  return *middle;
}

/// The first row from `row` on that comes more than `limit` after the one before it, or the end.
size_t next_long_step(In<double> times, size_t row, double limit) {
  while (row + lanes <= times.size() && !any(load(&times[row]) - load(&times[row - 1]) > limit)) row += lanes;
  while (row < times.size() && !(times[row] - times[row - 1] > limit)) ++row;
  return row;
}

/// The frames missing before `row`. A dropped frame delays all later samples, and a late timestamp only
/// itself, so the delay is measured between the medians of three samples on each side.
double frames_missing(In<double> times, size_t row, double step) {
  const auto delay = [&](size_t first) {
    std::array<double, 3> of{};
    for (size_t i = 0; i < of.size(); ++i) {
      const size_t at = std::min(std::max(first + i, of.size()) - of.size(), times.size() - 1);
      of[i] = (times[at] - times[row]) / step - (static_cast<double>(at) - static_cast<double>(row));
    }
    return std::max(std::min(of[0], of[1]), std::min(std::max(of[0], of[1]), of[2]));
  };
  const double room = std::round((times[row] - times[row - 1]) / step) - 1;
  return std::min(room, std::round(delay(row + 3) - delay(row)));
}

}  // namespace

void sample_spacing(In<double> times, In<int32_t> ranges, Out<double> figures, Out<int32_t> stretches,
                    Out<int32_t> dropouts) {
  require_ranges(ranges, times.size());
  const std::vector<double> steps = survey_steps(times, ranges);
  const double typical = typical_step(steps);
  const auto short_steps =
      std::count_if(steps.begin(), steps.end(), [&](double step) { return step < short_step * typical; });
  const bool even = static_cast<double>(short_steps) <= most_short_steps * static_cast<double>(steps.size());
  const double longest = typical * (even ? long_step + most_dropped : uneven_hole);

  std::vector<int32_t> borders;
  std::vector<int32_t> drops;
  double span = 0;
  double ticks = 0;
  for (size_t i = 0; i < ranges.size(); i += 2) {
    const auto origin = static_cast<size_t>(ranges[i]);
    const In<double> epoch = times.subspan(origin, static_cast<size_t>(ranges[i + 1]) - origin);
    for (size_t first = 0, row = 1; first < epoch.size(); ++row) {
      row = next_long_step(epoch, row, even ? long_step * typical : longest);
      if (row == epoch.size() || epoch[row] - epoch[row - 1] > longest) {
        borders.insert(borders.end(),
                       {static_cast<int32_t>(origin + first), static_cast<int32_t>(origin + row)});
        span += epoch[row - 1] - epoch[first];
        ticks += static_cast<double>(row - 1 - first);
        first = row;
      } else if (const double missing = frames_missing(epoch, row, typical); missing > 0) {
        drops.insert(drops.end(), {static_cast<int32_t>(origin + row), static_cast<int32_t>(missing)});
        ticks += missing;
      }
    }
  }
  figures.assign({span, ticks, longest, even ? 1.0 : 0.0});
  stretches.assign(borders);
  dropouts.assign(drops);
}

TETRODE_TARGET_END

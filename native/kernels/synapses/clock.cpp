// The step of the clock that spike times lie on.
#include "kernels/array/matrix.hpp"
#include "kernels/table.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen: the intervals that are looked at, shared among the trains.
constexpr size_t sampled_intervals = 8192;

/// Chosen: files round times to a microsecond, so two intervals that differ by less than this are the same.
constexpr double least_tick = 2.5e-6;

/// Chosen: so many steps, each within this share of a tick of a multiple, agree by chance once in 10^9 times.
constexpr size_t least_steps = 10;
constexpr double tick_tolerance = 0.05;

}  // namespace

// The shortest interval is many ticks long, but some two intervals differ by just one.
void clock_tick(List<double> trains, Out<double> tick) {
  Vector intervals;
  for (const In<double> train : trains) {
    const size_t count = std::min(train.size(), sampled_intervals / trains.size() + 2);
    for (size_t i = 1; i < count; ++i) {
      if (std::isfinite(train[i] - train[i - 1])) intervals.push_back(train[i] - train[i - 1]);
    }
  }
  std::sort(intervals.begin(), intervals.end());
  Vector steps;
  for (size_t i = 1; i < intervals.size(); ++i) {
    if (intervals[i] - intervals[i - 1] > least_tick) steps.push_back(intervals[i] - intervals[i - 1]);
  }
  std::sort(steps.begin(), steps.end());

  double& found = tick.allocate(1)[0];
  if (steps.size() < least_steps) return;
  // Each longer step gives the tick to more digits, which the next one needs.
  double estimate = steps[0];
  for (const double step : steps) {
    const double ticks = std::rint(step / estimate);
    if (std::abs(step / estimate - ticks) > tick_tolerance) return;
    estimate = step / ticks;
  }
  found = estimate;
}

TETRODE_TARGET_END

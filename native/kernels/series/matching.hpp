// Which sample of a series stands for a given time.
#pragma once

#include "kernels/series/grid.hpp"

TETRODE_TARGET_BEGIN

inline std::vector<In<double>> split_by_epoch(In<double> times, const Epochs& epochs) {
  std::vector<In<double>> parts;
  epochs.for_each_range(
      times, [&](size_t, size_t begin, size_t end) { parts.push_back(times.subspan(begin, end - begin)); });
  return parts;
}

/// The closest of some samples to `time`, given the first one after it. Halfway between two samples, to
/// within rounding, or among equal ones, the later wins.
inline size_t closest(In<double> samples, size_t after, double time) {
  if (after == samples.size()) return after - 1;
  const double before = samples[std::max<size_t>(after, 1) - 1];
  const double gap = samples[after] - before;
  const bool earlier =
      after > 0 && time - before < gap / 2 - std::min(rounding_at(time), most_rounding * gap);
  if (after + 1 < samples.size() && samples[after + 1] == samples[after] && !earlier) {
    return first_after(samples, after, samples[after]) - 1;
  }
  return after - static_cast<size_t>(earlier);
}

TETRODE_TARGET_END

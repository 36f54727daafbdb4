// How epochs are cut into bins.
#pragma once

#include "kernels/series/grid.hpp"
#include "simd/math.hpp"

TETRODE_TARGET_BEGIN

/// Bins lie on the grid from each epoch's start. A bin holds its left edge but not its right, and nothing
/// beyond its epoch. A last, partial bin exists if its centre is in the epoch. With a size of 0, each epoch
/// is one bin that holds both its ends.
class Binning {
 public:
  /// Consecutive bins of one epoch.
  struct Run {
    size_t epoch;
    size_t offset;  // Of its first bin, in the epoch.
    size_t first;   // Of its first bin, among all bins.
    size_t count;
  };

  /// `inherited` is rounding that the times bring with them, as lags do from the clock they were taken on.
  Binning(Epochs epochs, double size, double inherited)
      : epochs_(epochs), size_(size), inherited_(inherited) {
    require(size == 0 || (round_time(size) > 0 && size < infinity), "the bin size is not a positive time");
    require(inherited >= 0, "the rounding is negative");
  }

  /// A double, so that an absurd request reaches the allocator, which reports its size.
  double count() const {
    double total = 0;
    for (size_t epoch = 0; epoch < epochs_.size(); ++epoch) total += bins_in(epoch);
    return total;
  }

  /// All bins in order, as tasks of `longest` bins. Call it once `count()` is known to fit in memory.
  std::vector<std::vector<Run>> tasks(size_t longest) const {
    std::vector<std::vector<Run>> tasks;
    size_t first = 0;
    for (size_t epoch = 0; epoch < epochs_.size(); ++epoch) {
      const auto bins = static_cast<size_t>(bins_in(epoch));
      for (size_t offset = 0; offset < bins;) {
        if (first % longest == 0) tasks.emplace_back();
        const size_t count = std::min(bins - offset, longest - first % longest);
        tasks.back().push_back({epoch, offset, first, count});
        offset += count;
        first += count;
      }
    }
    return tasks;
  }

  /// Writes the run's `count + 1` thresholds, such that bin i holds edges[i] <= t < edges[i + 1], and its
  /// `count` centres. If `closed`, an edge at the epoch's end belongs to the bin before it.
  void lay_out(const Run& run, bool closed, double* edges, double* centers) const {
    const double start = epochs_.starts[run.epoch];
    const double end = epochs_.ends[run.epoch];
    const double past_end = std::nextafter(end, infinity);
    if (size_ == 0) {
      edges[0] = start;
      edges[1] = past_end;
      centers[0] = round_time(start + (end - start) / 2);
      return;
    }
    const double rounding = rounding_in(run.epoch);
    const auto first = static_cast<double>(run.offset);
    const auto along = [&](size_t i, double part) {
      return (first + static_cast<int32_t>(i) + part) * size_;
    };
    for (size_t i = 0; i <= run.count; ++i) edges[i] = start + (along(i, 0) - rounding);
    for (size_t i = 0; i < run.count; ++i) centers[i] = std::min(round_time(start + along(i, 0.5)), end);
    edges[0] = std::max(edges[0], start);
    if (edges[run.count] > end || (closed && along(run.count, 0) + rounding >= end - start)) {
      edges[run.count] = past_end;
    }
  }

  /// The bin of a time in edges[0] <= t < edges[count]. Arithmetic guesses it; the edges decide.
  size_t locate(double time, const double* edges, size_t count) const {
    const double guess = (time - edges[0]) * per_step_;
    size_t bin = guess > 0 && guess < static_cast<double>(count) ? static_cast<uint32_t>(guess) : 0;
    while (bin + 1 < count && time >= edges[bin + 1]) ++bin;
    while (bin > 0 && time < edges[bin]) --bin;
    return bin;
  }

  /// Calls `take(bin)` for each of some times in edges[0] <= t < edges[count]. Most are far enough from an
  /// edge for arithmetic alone to say where they are.
  template <class Take>
  TETRODE_INLINE void locate_all(In<double> times, const Run& run, const double* edges,
                                 const Take& take) const {
    // The first edge may lack the others' rounding, and each edge and each guess has as much error again.
    const double sure_within =
        size_ == 0 ? 0 : 0.5 - 3 * (rounding_of_epoch(run.epoch) + inherited_) * per_step_;
    const Vec last = splat(static_cast<double>(run.count - 1));
    size_t done = 0;
    for (; done + 2 * lanes <= times.size(); done += 2 * lanes) {
      Vec nearest[2];
      Mask unsure{};
      for (size_t half = 0; half < 2; ++half) {
        const Vec from_centre = (load(&times[done + half * lanes]) - edges[0]) * per_step_ - 0.5;
        nearest[half] = min(max(Vec{}, round(from_centre)), last);
        unsure |= abs(from_centre - nearest[half]) >= sure_within;
      }
      if (any(unsure)) {
        for (const double time : times.subspan(done, 2 * lanes)) take(locate(time, edges, run.count));
        continue;
      }
      int32_t bins[2 * lanes];
      const Ints found = nearest_ints(nearest[0], nearest[1]);
      std::memcpy(bins, &found, sizeof bins);
      TETRODE_UNROLL
      for (const int32_t bin : bins) take(static_cast<size_t>(bin));
    }
    for (const double time : times.subspan(done)) take(locate(time, edges, run.count));
  }

 private:
  double rounding_of_epoch(size_t epoch) const {
    return rounding_at(std::max(-epochs_.starts[epoch], epochs_.ends[epoch]));
  }

  double rounding_in(size_t epoch) const {
    return std::min(rounding_of_epoch(epoch) + inherited_, most_rounding * size_);
  }

  double bins_in(size_t epoch) const {
    if (size_ == 0) return 1;
    const double duration = epochs_.ends[epoch] - epochs_.starts[epoch];
    require(duration >= 0, "an epoch ends before it starts");
    return std::floor((duration + rounding_in(epoch)) / size_ + 0.5);
  }

  Epochs epochs_;
  double size_;
  double inherited_;
  double per_step_ = size_ == 0 ? 0 : 1 / size_;
};

TETRODE_TARGET_END

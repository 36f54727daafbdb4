// How epochs are cut into bins.
#pragma once

#include "kernels/series/times.hpp"

TETRODE_TARGET_BEGIN

/// Bins start at each epoch's start and step by the bin size in whole nanoseconds. A bin holds its
/// left edge but not its right, and nothing beyond its epoch. A last, partial bin exists if its centre
/// is in the epoch. With a size of 0, each epoch is one bin that holds both its ends.
class Binning {
 public:
  /// Consecutive bins of one epoch.
  struct Run {
    size_t epoch;
    size_t offset;  // Of its first bin, in the epoch.
    size_t first;   // Of its first bin, among all bins.
    size_t count;
  };

  Binning(Epochs epochs, double size) : epochs_(epochs), size_(size), step_(round_time(size)) {
    require(size == 0 || (step_ > 0 && step_ < infinity), "the bin size is not a positive time");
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

  /// Writes the run's `count + 1` edges, such that bin i holds edges[i] <= t < edges[i + 1], and its
  /// `count` centres.
  void lay_out(const Run& run, double* edges, double* centers) const {
    const double start = epochs_.starts[run.epoch];
    const double end = epochs_.ends[run.epoch];
    const double past_end = std::nextafter(end, infinity);
    if (size_ == 0) {
      edges[0] = start;
      edges[1] = past_end;
      centers[0] = round_time(start + (end - start) / 2);
      return;
    }
    for (size_t i = 0; i <= run.count; ++i) {
      edges[i] = std::min(edge(start, static_cast<double>(run.offset + i)), past_end);
    }
    for (size_t i = 0; i < run.count; ++i) centers[i] = center(edges[i]);
  }

  /// The bin of a time in edges[0] <= t < edges[count]. Arithmetic guesses it; the edges decide.
  size_t locate(double time, const double* edges, size_t count) const {
    const double guess = (time - edges[0]) * per_step_;
    size_t bin = guess > 0 && guess < static_cast<double>(count) ? static_cast<uint32_t>(guess) : 0;
    while (bin + 1 < count && time >= edges[bin + 1]) ++bin;
    while (bin > 0 && time < edges[bin]) --bin;
    return bin;
  }

 private:
  double edge(double start, double bin) const { return round_time(start + bin * step_); }
  double center(double left_edge) const { return round_time(left_edge + size_ / 2); }

  double bins_in(size_t epoch) const {
    if (size_ == 0) return 1;
    const double start = epochs_.starts[epoch];
    const double end = epochs_.ends[epoch];
    require(start <= end, "an epoch ends before it starts");
    // All bins but the last are whole, and only rounding can put the division on the wrong side.
    const double whole = std::floor((end - start) / step_);
    return center(edge(start, whole)) <= end ? whole + 1 : whole;
  }

  Epochs epochs_;
  double size_;
  double step_;
  double per_step_ = size_ == 0 ? 0 : 1 / step_;
};

TETRODE_TARGET_END

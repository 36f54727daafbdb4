// How epochs are cut into bins.
#pragma once

#include "kernels/series/grid.hpp"
#include "kernels/series/sweep.hpp"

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

  /// The thresholds of a run, such that its bin i holds edge(i) <= t < edge(i + 1).
  class Edges {
   public:
    /// If `closed`, an edge at the epoch's end belongs to the bin before it.
    Edges(const Binning& binning, const Run& run, bool closed)
        : start_(binning.epochs_.starts[run.epoch]),
          size_(binning.size_),
          per_step_(size_ == 0 ? 0 : 1 / size_),
          rounding_(size_ == 0 ? 0 : binning.rounding_in(run.epoch)),
          offset_(static_cast<double>(run.offset)),
          count_(static_cast<double>(run.count)),
          low_(std::max(on_grid(offset_), start_)),
          high_(on_grid(offset_ + count_)) {
      const double end = binning.epochs_.ends[run.epoch];
      if (size_ == 0 || high_ > end || (closed && (offset_ + count_) * size_ + rounding_ >= end - start_)) {
        high_ = std::nextafter(end, infinity);
      }
    }

    double edge(size_t i) const {
      const auto along = static_cast<double>(i);
      return i == 0 ? low_ : along == count_ ? high_ : on_grid(offset_ + along);
    }

    /// Calls `take(bin)` for each of the sorted times from `from` on that is in the run, and returns the
    /// position after those.
    template <class Take>
    TETRODE_INLINE size_t locate(In<double> times, size_t from, const Take& take) const {
      if (from < times.size() && times[from] < low_) from = first_at_or_after(times, from, low_);
      if (from == times.size() || times[from] >= high_) return from;
      const auto place = [*this](Vec time) { return on_grid_bins(time); };
      return sweep(times, from, high_, place, [&, last = last_bin()](const double*, In<uint64_t> bins) {
        TETRODE_UNROLL_BATCH
        for (const uint64_t bin : bins) take(static_cast<size_t>(std::min(bin, last)));
      });
    }

    /// The bin of one time in the run.
    size_t locate(double time) const {
      return static_cast<size_t>(std::min<uint64_t>(on_grid_bins(splat(time))[0], last_bin()));
    }

   private:
    /// Arithmetic finds the nearest edge, and that edge's own value says which side of it a time is on.
    TETRODE_INLINE Bits on_grid_bins(Vec time) const {
      const Vec shifted = mul_add(time - start_ + rounding_, splat(per_step_), splat(rounding_shift));
      const Mask before = time < on_grid(shifted - rounding_shift);
      return unshifted(shifted - offset_) + reinterpret_cast<Bits>(before);
    }

    /// It may reach a little beyond its edge on the grid.
    uint64_t last_bin() const { return static_cast<uint32_t>(count_) - 1; }

    template <class Number>
    TETRODE_INLINE Number on_grid(Number steps) const {
      return start_ + (steps * size_ - rounding_);
    }

    double start_;
    double size_;
    double per_step_;
    double rounding_;
    double offset_;
    double count_;
    double low_;
    double high_;
  };

  /// Writes the centres of a task's bins.
  void write_centers(const std::vector<Run>& task, const Sink<double>& centers) const {
    centers.write(task.front().first, bins_of(task), [&](double* out) {
      for (const Run& run : task) {
        const double start = epochs_.starts[run.epoch];
        const double end = epochs_.ends[run.epoch];
        const double size = size_ == 0 ? end - start : size_;
        const double first = static_cast<double>(run.offset) + 0.5;
        size_t i = 0;
        for (; !TETRODE_COMPACT && i + lanes <= run.count; i += lanes) {
          const Vec steps = lane_numbers() + (first + static_cast<int32_t>(i));
          store(out + i, min(round_each_time(start + steps * size), splat(end)));
        }
        // Adding zero turns -0 into 0, as the vectors' rounding does.
        for (; i < run.count; ++i)
          out[i] = std::min(round_time(start + (first + static_cast<int32_t>(i)) * size) + 0.0, end);
        out += run.count;
      }
    });
  }

  static size_t bins_of(const std::vector<Run>& task) {
    return task.back().first + task.back().count - task.front().first;
  }

 private:
  double rounding_in(size_t epoch) const {
    const double own = rounding_at(std::max(-epochs_.starts[epoch], epochs_.ends[epoch]));
    return std::min(own + inherited_, most_rounding * size_);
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
};

TETRODE_TARGET_END

// A feature's bin around the circle that some epochs make when joined, as a table.
//
// A place on the circle is a phase of 32 bits, so a circular shift is an addition that overflows. A cell of
// the table holds a bin only if every time in it is sure to have that bin. Events in the other cells are
// handed back, for `Track` to place, so the counts are those that it alone would give.
#pragma once

#include "kernels/series/grid.hpp"
#include "kernels/series/sweep.hpp"

TETRODE_TARGET_BEGIN

class Ring {
 public:
  /// The events of a train that are on the circle.
  struct Events {
    std::vector<double> times;
    std::vector<uint32_t> phases;
  };

  /// `bin_count` stands for a cell in doubt, so it must fit in a cell too.
  static constexpr size_t most_bins = std::numeric_limits<uint16_t>::max();

  /// Chosen: about one event in so many is in doubt. With more cells for each run of one bin, the table
  /// leaves the cache sooner.
  static constexpr size_t cells_per_run = 24;

  Ring(In<double> times, In<int32_t> bins, uint16_t bin_count, const Epochs& epochs)
      : epochs_(epochs), in_doubt_(bin_count) {
    struct Run {
      double from;
      double to;
      int32_t bin;
    };
    std::vector<Run> runs;
    epochs.for_each_range(times, [&](size_t epoch, size_t begin, size_t end) {
      const double start = epochs.starts[epoch];
      const double past_end = length_ + (epochs.ends[epoch] - start);
      double from = length_;
      for (size_t row = begin; row < end; ++row) {
        const bool last = row + 1 == end;
        // Of samples at one time, the last stands for all.
        if (!last && times[row + 1] == times[row]) continue;
        const double to =
            last ? past_end : length_ + (times[row] - start + (times[row + 1] - times[row]) / 2);
        if (runs.empty() || from == length_ || bins[row] != runs.back().bin)
          runs.push_back({from, to, bins[row]});
        from = runs.back().to = to;
      }
      length_ = past_end;
    });

    cells_.assign(cells_per_run * runs.size() + 1, in_doubt_);
    const auto cell_count = static_cast<double>(cells_.size());
    const double margin = margin_roundings * (length_ / turn + rounding_of(times) + rounding_at(length_));
    for (const auto [from, to, bin] : runs) {
      const double first = std::ceil((from + margin) / length_ * cell_count);
      const double past_last = std::floor((to - margin) / length_ * cell_count);
      if (bin >= 0 && first >= 0 && first < past_last && past_last <= cell_count)
        std::fill(cells_.begin() + static_cast<ptrdiff_t>(first),
                  cells_.begin() + static_cast<ptrdiff_t>(past_last), static_cast<uint16_t>(bin));
    }
  }

  void place(In<double> train, Events& events) const {
    events.times.clear();
    events.phases.clear();
    double passed = 0;
    epochs_.for_each_range(train, [&](size_t epoch, size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) {
        events.times.push_back(train[i]);
        events.phases.push_back(phase_of(train[i] - epochs_.starts[epoch] + passed));
      }
      passed += epochs_.ends[epoch] - epochs_.starts[epoch];
    });
  }

  /// Counts the bins of the shifted events. Those in doubt go to `counts[bin_count]`, and their times before
  /// the shift are returned, in `scratch`.
  [[gnu::noinline]] In<double> tally(const Events& events, double shift, int32_t* counts,
                                     std::vector<double>& scratch) const {
    const In<double> times = events.times;
    if (scratch.size() < times.size()) scratch.resize(times.size());
    // Copies, which the compiler cannot make, since a count might be any of these.
    const uint32_t* const phases = events.phases.data();
    const uint16_t* const cells = cells_.data();
    const uint64_t cell_count = cells_.size();
    const uint16_t in_doubt = in_doubt_;
    double* const left = scratch.data();

    const uint32_t turned = phase_of(shift - std::floor(shift / length_) * length_);
    size_t doubts = 0;
    TETRODE_UNROLL_BATCH
    for (size_t i = 0; i < times.size(); ++i) {
      const uint32_t phase = phases[i] + turned;
      const uint16_t bin = cells[phase * cell_count >> phase_bits];
      ++counts[bin];
      // A branch here would often be mispredicted.
      left[doubts] = times[i];
      doubts += static_cast<size_t>(bin == in_doubt);
    }
    return {left, doubts};
  }

 private:
  static constexpr int phase_bits = 32;
  static constexpr auto turn = static_cast<double>(uint64_t{1} << phase_bits);

  /// Derived: an event's phase and a shift's are each cut short by under one step, and placing a time and the
  /// rule for ties each err by under two of its roundings.
  static constexpr double margin_roundings = 4;

  uint32_t phase_of(double along) const {
    const double phase = along / length_ * turn;
    return phase > 0 && phase < turn ? static_cast<uint32_t>(phase) : 0;
  }

  Epochs epochs_;
  uint16_t in_doubt_;
  double length_ = 0;
  std::vector<uint16_t> cells_;
};

TETRODE_TARGET_END

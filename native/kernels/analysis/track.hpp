// A feature's bin as a function of time.
#pragma once

#include "kernels/analysis/bins.hpp"
#include "kernels/series/matching.hpp"
#include "kernels/series/sweep.hpp"

TETRODE_TARGET_BEGIN

class Track {
 public:
  /// `events` is about how many will be tallied. It changes only the speed.
  Track(In<double> times, In<int32_t> bins, size_t bin_count, const Epochs& epochs, double events);

  /// Adds to `counts` the bin of the closest sample to each of a train's events in an epoch, from `cursor` on
  /// and below `limit`. It moves the cursor past them, and returns their number.
  size_t tally(size_t epoch, In<double> train, size_t& cursor, double limit, int32_t* counts) const;

  /// Calls `body(limit)` with rising times that cut an epoch's samples into stretches that fit in cache. The
  /// last is infinite.
  template <class Body>
  void for_each_stretch(size_t epoch, const Body& body) const {
    const In<double> samples = parts_[epoch].samples;
    for (size_t row = stretch_rows;; row += stretch_rows) {
      body(row < samples.size() ? samples[row] : infinity);
      if (row >= samples.size()) return;
    }
  }

 private:
  /// Tuned on 100 trains at 10 Hz: their times, bins and index take half of a 512 kB cache.
  static constexpr size_t stretch_rows = size_t{1} << 14;

  /// An epoch's samples, and the even clock through the first and the last.
  struct Part {
    double start;
    double past_end;
    In<double> samples;
    size_t first_row;
    double rate = 0;
    /// A time this near to a tick, in steps, is closest to that tick's sample. It is 0 if they are uneven.
    double sure_within = 0;

    void fit_clock();
  };

  void index(const Part& part);

  In<int32_t> bins_;
  std::vector<Part> parts_;
  /// For each tick of an uneven part, how many of its samples are nearest to earlier ticks. It may be empty.
  std::vector<int32_t> earlier_;
};

TETRODE_TARGET_END

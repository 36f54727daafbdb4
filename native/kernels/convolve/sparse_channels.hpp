#pragma once

#include "kernels/array/matrix.hpp"

TETRODE_TARGET_BEGIN

/// Filters channels that are mostly zero, such as counts, all together. A few rows at a time are summed in
/// registers, so the output is written once and in order. Each sum takes its terms as `FilterBank` does, and
/// has the same bits.
class SparseChannels {
 public:
  /// `taps` are finite, as [lag, filter]. There are at least `lanes` filters.
  SparseChannels(In<double> taps, size_t filters);

  /// Takes on a channel, unless a sample is not finite. `past` is as in a `Stretch`, and the channel's
  /// filters go to the columns from `column` on.
  bool add(In<double> past, size_t column);

  /// Writes the channels that were added to zeroed rows of `width` columns, and forgets them.
  void flush(double* out, size_t rows, size_t width);

 private:
  struct Sample {
    size_t position;
    double value;
  };

  /// The samples from `first` on have not yet left the window, and those from `end` on have not entered it.
  struct Channel {
    size_t column;
    size_t first;
    size_t end;
  };

  template <bool Whole>
  void write_rows(const Channel& channel, size_t row, size_t rows, double* out, size_t width) const;

  size_t filters_;
  size_t window_;
  size_t lags_;         // Those of the window, and a margin of zeros on each side.
  AlignedVector taps_;  // [vector of filters, lag, lane]
  std::vector<Sample> samples_;
  std::vector<Channel> channels_;
};

TETRODE_TARGET_END

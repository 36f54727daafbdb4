#pragma once

#include "simd/panel.hpp"

TETRODE_TARGET_BEGIN

/// Up to `strip` runs of an array's elements, such as the channels of a recording, which are worked on side
/// by side, each in a lane of its own.
class Bundle {
 public:
  /// `stride` lies between the samples of each run.
  explicit Bundle(size_t stride) : stride_(stride) {}

  /// Gives the next lane to the run that starts at this element.
  void add(size_t first) {
    neighbours_ = size_ == 0 || (neighbours_ && first == first_[0] + size_);
    first_[size_++] = first;
  }

  size_t size() const { return size_; }
  size_t first(size_t lane) const { return first_[lane]; }

  /// Whether each row's samples are one whole strip of the array.
  bool is_strip() const { return neighbours_ && size_ == strip; }

  /// Copies the samples from `row` on to strips that are `step` apart. Unused lanes are left alone.
  void read(AnyArray x, size_t row, size_t rows, double* samples, size_t step = strip) const;

  /// The reverse, from consecutive strips.
  void write(const double* samples, size_t row, size_t rows, double* out) const;

 private:
  size_t stride_;
  size_t size_ = 0;
  size_t first_[strip]{};
  bool neighbours_ = false;
};

TETRODE_TARGET_END

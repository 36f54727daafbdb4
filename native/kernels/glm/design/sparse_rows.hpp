#pragma once

#include "simd/buffer.hpp"
#include "simd/target.hpp"

TETRODE_TARGET_BEGIN

/// A matrix that is mostly zero, with an index of its rows.
class SparseRows {
 public:
  struct Entry {
    int32_t row;
    uint32_t column;
    double value;
  };

  /// From the fields of a `Sparse` of ts/array/sparse.ts: one of each for every entry, in the order of rows.
  SparseRows(AnyArray rows, AnyArray columns, AnyArray values, size_t width);

  /// The entries of the rows from `begin` up to `end`, which may lie outside the matrix.
  std::span<const Entry> between(int64_t begin, int64_t end) const {
    return {entries_.data() + start_of(begin), entries_.data() + start_of(end)};
  }

  std::span<Entry> entries() { return entries_.span(); }

 private:
  size_t start_of(int64_t row) const {
    const auto last = static_cast<int64_t>(starts_.size()) - 1;
    return starts_[static_cast<size_t>(std::clamp<int64_t>(row - first_row_, 0, last))];
  }

  Buffer<Entry> entries_;
  int64_t first_row_ = 0;
  std::vector<uint32_t> starts_;  // Each row's first entry, from `first_row_` to one past the last.
};

TETRODE_TARGET_END

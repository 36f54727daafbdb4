#pragma once

#include "kernels/kernel.hpp"
#include "simd/target.hpp"

TETRODE_TARGET_BEGIN

/// A matrix that is mostly zero, read in place, with an index of its rows.
class SparseRows {
 public:
  struct Entry {
    int32_t row;
    uint32_t column;
    double value;
  };

  /// From the fields of a `Sparse` of ts/array/sparse.ts: one of each for every entry, in the order of rows.
  SparseRows(AnyArray rows, AnyArray columns, AnyArray values, size_t width);

  size_t size() const { return values_.size; }

  /// The position of the first entry in this row or a later one. The row may lie outside the matrix.
  size_t start_of(int64_t row) const {
    const auto last = static_cast<int64_t>(starts_.size()) - 1;
    return starts_[static_cast<size_t>(std::clamp<int64_t>(row - first_row_, 0, last))];
  }

  /// Calls `body(entry)` for the entries at positions `begin` up to `end`.
  template <class Body>
  void for_each(size_t begin, size_t end, const Body& body) const {
    constexpr size_t piece = 256;
    double scratch[piece];
    for (size_t first = begin; first < end; first += piece) {
      const size_t count = std::min(piece, end - first);
      const double* const values = values_.view(first, count, scratch);
      for (size_t i = 0; i < count; ++i)
        body(Entry{rows_[first + i], static_cast<uint32_t>(columns_[first + i]), values[i]});
    }
  }

 private:
  In<int32_t> rows_;
  In<int32_t> columns_;
  AnyArray values_;
  int64_t first_row_ = 0;
  std::vector<uint32_t> starts_;  // Each row's first entry, from `first_row_` to one past the last.
};

TETRODE_TARGET_END

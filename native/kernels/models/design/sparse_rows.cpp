#include "kernels/models/design/sparse_rows.hpp"

TETRODE_TARGET_BEGIN

SparseRows::SparseRows(AnyArray rows, AnyArray columns, AnyArray values, size_t width)
    : rows_(rows.as<int32_t>()), columns_(columns.as<int32_t>()), values_(values) {
  require_indexable(size());
  require(rows_.size() == size() && columns_.size() == size(), "a sparse matrix's arrays differ in length");
  require(rows_.empty() || (rows_[0] >= 0 && std::is_sorted(rows_.begin(), rows_.end())),
          "a sparse matrix's rows are out of order");
  if (!rows_.empty()) first_row_ = rows_[0];
  const int64_t extent = rows_.empty() ? 0 : int64_t{rows_.back()} - first_row_ + 1;
  if (static_cast<uint64_t>(extent) >= starts_.max_size())
    fail_to_allocate(static_cast<double>(extent) * sizeof(uint32_t));
  starts_.resize(static_cast<size_t>(extent) + 1);

  for (size_t i = 0; i < size(); ++i) {
    require(columns_[i] >= 0 && static_cast<size_t>(columns_[i]) < width,
            "a sparse matrix has no such column");
    starts_[static_cast<size_t>(rows_[i] - first_row_) + 1] = static_cast<uint32_t>(i + 1);
  }
  for (size_t i = 1; i < starts_.size(); ++i) starts_[i] = std::max(starts_[i], starts_[i - 1]);
}

TETRODE_TARGET_END

#include "kernels/glm/design/sparse_rows.hpp"

TETRODE_TARGET_BEGIN

SparseRows::SparseRows(AnyArray rows, AnyArray columns, AnyArray values, size_t width)
    : entries_(values.size) {
  const In<int32_t> row = rows.as<int32_t>();
  const In<int32_t> column = columns.as<int32_t>();
  require_indexable(row.size());
  require(row.size() == values.size && column.size() == values.size,
          "a sparse matrix's arrays differ in length");
  require(row.empty() || (row[0] >= 0 && std::is_sorted(row.begin(), row.end())),
          "a sparse matrix's rows are out of order");
  if (!row.empty()) first_row_ = row[0];
  const int64_t extent = row.empty() ? 0 : int64_t{row.back()} - first_row_ + 1;
  if (static_cast<uint64_t>(extent) >= starts_.max_size())
    fail_to_allocate(4.0 * static_cast<double>(extent));
  starts_.resize(static_cast<size_t>(extent) + 1);

  constexpr size_t piece = 256;
  double scratch[piece];
  for (size_t first = 0; first < row.size(); first += piece) {
    const size_t count = std::min(piece, row.size() - first);
    const double* const value = values.view(first, count, scratch);
    for (size_t i = first; i < first + count; ++i) {
      require(column[i] >= 0 && static_cast<size_t>(column[i]) < width, "a sparse matrix has no such column");
      entries_[i] = {row[i], static_cast<uint32_t>(column[i]), value[i - first]};
      starts_[static_cast<size_t>(row[i] - first_row_) + 1] = static_cast<uint32_t>(i + 1);
    }
  }
  for (size_t i = 1; i < starts_.size(); ++i) starts_[i] = std::max(starts_[i], starts_[i - 1]);
}

TETRODE_TARGET_END

#include "kernels/models/design/history.hpp"

TETRODE_TARGET_BEGIN
namespace {

int64_t read_delay(ArrayQueue& arrays) {
  const In<int32_t> delay = arrays.next().as<int32_t>();
  require(delay.size() == 1, "a history has no delay");
  return delay[0];
}

SparseRows read_signal(ArrayQueue& arrays, size_t channels) {
  const AnyArray rows = arrays.next();
  const AnyArray columns = arrays.next();
  return {rows, columns, arrays.next(), channels};
}

}  // namespace

History::History(ArrayQueue& arrays, size_t channels, size_t functions)
    : Term(channels, functions),
      delay_(read_delay(arrays)),
      filters_(arrays.next().as<double>()),
      window_(filters_.size() / functions),
      ranges_(arrays.next().as<int32_t>()),
      signal_(read_signal(arrays, channels)),
      entries_(signal_.size()),
      functions_by_lag_(window_),
      lags_by_function_(functions) {
  require(window_ > 0 && window_ * functions == filters_.size(), "the filters do not match the term");
  require_ranges(ranges_, INT32_MAX);

  const auto extend = [](Support& support, size_t position) {
    if (support.count == 0) support.first = position;
    support.count = position + 1 - support.first;
  };
  for (size_t i = 0; i < filters_.size(); ++i) {
    if (filters_[i] == 0) continue;
    extend(functions_by_lag_[i / functions], i % functions);
    extend(lags_by_function_[i % functions], i / functions);
  }
  for (const Support& lags : lags_by_function_) total_taps_ += lags.count;

  SparseRows::Entry* next = entries_.data();
  signal_.for_each(0, signal_.size(), [&](SparseRows::Entry entry) {
    if (!std::isfinite(entry.value)) {
      non_finite_.push_back(entry);
      entry.value = 0;
    }
    *next++ = entry;
  });
  const std::span<const SparseRows::Entry> entries = entries_.span();
  if (!entries.empty())
    entries_per_row_ = static_cast<double>(entries.size()) / (entries.back().row - entries.front().row + 1.0);
}

bool History::window_fits(int32_t row) const {
  const auto after = std::upper_bound(ranges_.begin(), ranges_.end(), row);
  const bool in_range = (after - ranges_.begin()) % 2 == 1;
  return in_range && window_begin(row) >= after[-1] && window_end(row) <= after[0];
}

std::span<const SparseRows::Entry> History::non_finite_in_window(int32_t row) const {
  const auto from = [&](int64_t first) {
    return std::partition_point(non_finite_.data(), non_finite_.data() + non_finite_.size(),
                                [first](const SparseRows::Entry& entry) { return entry.row < first; });
  };
  return {from(window_begin(row)), from(window_end(row))};
}

void History::write(In<int32_t> rows, double* out, size_t stride) const {
  const size_t width = functions();
  for (const int32_t row : rows) {
    double* const values = std::exchange(out, out + stride);
    const bool fits = window_fits(row);
    std::fill_n(values, columns(), fits ? 0 : not_a_number);
    if (!fits) continue;
    for (const SparseRows::Entry& entry : between(window_begin(row), window_end(row))) {
      const auto lag = static_cast<size_t>(row - delay_ - entry.row);
      const auto [first, count] = functions_by_lag_[lag];
      const double* const filter = &filters_[lag * width + first];
      double* const sums = values + entry.column * width + first;
      for (size_t k = 0; k < count; ++k) sums[k] += entry.value * filter[k];
    }
    for (const SparseRows::Entry& entry : non_finite_in_window(row))
      std::fill_n(values + entry.column * width, width, entry.value);
  }
}

TETRODE_TARGET_END

#include "kernels/models/design/history_products.hpp"

TETRODE_TARGET_BEGIN
namespace {

constexpr size_t run = HistoryProducts::run;

/// The taps that are held in registers at once. Each input is then loaded once for so many multiply-adds.
constexpr size_t held_taps = 4;

/// sums[r] += sum over m < Taps of taps[m] * input[(r + m) * stride]
template <size_t Taps>
TETRODE_INLINE void correlate_held(Vec (&sums)[run], const double* taps, const double* input, size_t stride) {
  Vec held[Taps];
  TETRODE_UNROLL
  for (size_t m = 0; m < Taps; ++m) held[m] = splat(taps[m]);
  TETRODE_PRAGMA(GCC unroll 32)
  for (size_t i = 0; i < run + Taps - 1; ++i, input += stride) {
    const Vec value = load(input);
    TETRODE_UNROLL
    for (size_t m = 0; m < Taps; ++m) {
      if (i >= m && i - m < run) sums[i - m] = mul_add(held[m], value, sums[i - m]);
    }
  }
}

/// The same for any number of taps.
TETRODE_INLINE void correlate(Vec (&sums)[run], const double* taps, size_t count, const double* input,
                              size_t stride) {
  for (; count >= held_taps; count -= held_taps, taps += held_taps, input += held_taps * stride)
    correlate_held<held_taps>(sums, taps, input, stride);
  if (count == 3) correlate_held<3>(sums, taps, input, stride);
  if (count == 2) correlate_held<2>(sums, taps, input, stride);
  if (count == 1) correlate_held<1>(sums, taps, input, stride);
}

using Entries = std::span<const SparseRows::Entry>;

/// The functions whose sums are held in registers at once.
constexpr size_t held_functions = 8;

/// Calls `body(integral_constant<count>, first)` on runs of functions that cover them all.
template <size_t Count = held_functions, class Body>
TETRODE_INLINE void for_each_run_of(size_t functions, const Body& body, size_t first = 0) {
  for (; first + Count <= functions; first += Count) body(std::integral_constant<size_t, Count>{}, first);
  if constexpr (Count > 1) for_each_run_of<Count - 1>(functions, body, first);
}

/// drive[row - origin, function] = sum over the row's entries of value * coef[channel, function]. Each entry
/// stores its row's sum so far, which costs less than a branch at each row's end, or than reading it back.
template <size_t Count>
void sum_by_row(Entries entries, int64_t origin, const double* coef, size_t coef_stride, double* drive,
                size_t drive_stride) {
  Vec sums[Count] = {};
  int32_t last_row = -1;
  for (const auto [row, channel, value] : entries) {
    const Bits kept = Bits{} - uint64_t{std::exchange(last_row, row) == row};
    const double* const weights = coef + channel * coef_stride;
    double* const out = drive + static_cast<size_t>(row - origin) * drive_stride;
    TETRODE_UNROLL
    for (size_t k = 0; k < Count; ++k) {
      const auto so_far = reinterpret_cast<Vec>(reinterpret_cast<Bits>(sums[k]) & kept);
      sums[k] = mul_add(splat(value), load(weights + k * lanes), so_far);
      store(out + k * lanes, sums[k]);
    }
  }
}

/// Its transpose: gradient[channel, function] += value * drive[row - origin, function]
template <size_t Count>
void add_by_channel(Entries entries, int64_t origin, const double* drive, size_t drive_stride,
                    double* gradient, size_t gradient_stride) {
  for (const auto [row, channel, value] : entries) {
    const double* const in = drive + static_cast<size_t>(row - origin) * drive_stride;
    double* const out = gradient + channel * gradient_stride;
    Vec sums[Count];
    TETRODE_UNROLL
    for (size_t k = 0; k < Count; ++k)
      sums[k] = mul_add(splat(value), load(in + k * lanes), load(out + k * lanes));
    TETRODE_UNROLL
    for (size_t k = 0; k < Count; ++k) store(out + k * lanes, sums[k]);
  }
}

}  // namespace

// An odd number of vectors in a row of the drive, so that one function's do not fall into a few cache sets.
HistoryProducts::HistoryProducts(const History& history, size_t most_rows)
    : history_(history),
      row_stride_((history.functions() | 1) * lanes),
      taps_(history.functions(), history.window_),
      reversed_taps_(history.functions(), history.window_) {
  const double rows = static_cast<double>(most_rows) + 2 * static_cast<double>(history.window_ + run);
  const double bytes = rows * static_cast<double>(row_stride_) * sizeof(double);
  if (bytes > INT32_MAX) fail_to_allocate(bytes);
  drive_.resize((most_rows + history.window_) * row_stride_);
  padded_residuals_.resize(static_cast<size_t>(rows) * lanes);
  for (size_t k = 0; k < history.functions(); ++k) {
    const auto [first, count] = history.lags_by_function_[k];
    for (size_t m = 0; m < count; ++m)
      taps_[k][m] = reversed_taps_[k][count - 1 - m] =
          history.filters_[(first + m) * history.functions() + k];
  }
}

// Row i of the drive is the signal's row origin + i, so output r draws on its rows r to r + window - 1.
void HistoryProducts::add_predictors(const double* coef, int64_t first, size_t count, double* predictors) {
  const size_t functions = history_.functions();
  const size_t window = history_.window_;
  const size_t stride = row_stride_;
  const int64_t origin = history_.window_begin(first);
  double* const drive = drive_.data();

  for (size_t row = 0, ready = 0; row < count; row += run) {
    // The drive is made just before it is filtered, while it is in the first-level cache.
    const size_t needed = row + run + window - 1;
    std::fill(drive + ready * stride, drive + needed * stride, 0.0);
    const Entries entries =
        history_.between(origin + static_cast<int64_t>(ready), origin + static_cast<int64_t>(needed));
    for_each_run_of(functions, [&](auto held, size_t k) {
      sum_by_row<held>(entries, origin, coef + k * lanes, functions * lanes, drive + k * lanes, stride);
    });
    ready = needed;

    Vec sums[run];
    TETRODE_UNROLL
    for (size_t r = 0; r < run; ++r) sums[r] = load(predictors + (row + r) * lanes);
    for (size_t k = 0; k < functions; ++k) {
      const auto [lag, taps] = history_.lags_by_function_[k];
      correlate(sums, reversed_taps_[k], taps, drive + (row + window - lag - taps) * stride + k * lanes,
                stride);
    }
    TETRODE_UNROLL
    for (size_t r = 0; r < run; ++r) store(predictors + (row + r) * lanes, sums[r]);
  }
}

void HistoryProducts::add_gradient(const double* residuals, int64_t first, size_t count, double* gradient) {
  const size_t functions = history_.functions();
  const size_t margin = history_.window_ - 1;
  const size_t stride = row_stride_;
  const int64_t origin = history_.window_begin(first);
  double* const padded = padded_residuals_.data();
  std::fill_n(std::copy_n(residuals, count * lanes, padded + margin * lanes), (margin + run) * lanes, 0.0);

  double* const filtered = drive_.data();
  for (size_t row = 0; row < count + margin; row += run) {
    const int64_t source_row = origin + static_cast<int64_t>(row);
    const auto entries = history_.between(source_row, source_row + int64_t{run});
    if (entries.empty()) continue;
    for (size_t k = 0; k < functions; ++k) {
      // Near the ends, some taps meet only the padding.
      const auto [lag, taps] = history_.lags_by_function_[k];
      const size_t begin = std::min(taps, margin - std::min(margin, row + lag + run - 1));
      const size_t end = std::clamp(count + margin - std::min(count + margin, row + lag), begin, taps);
      Vec sums[run] = {};
      correlate(sums, taps_[k] + begin, end - begin, padded + (row + lag + begin) * lanes, lanes);
      TETRODE_UNROLL
      for (size_t r = 0; r < run; ++r) store(filtered + r * stride + k * lanes, sums[r]);
    }
    for_each_run_of(functions, [&](auto held, size_t k) {
      add_by_channel<held>(entries, source_row, filtered + k * lanes, stride, gradient + k * lanes,
                           functions * lanes);
    });
  }
}

TETRODE_TARGET_END

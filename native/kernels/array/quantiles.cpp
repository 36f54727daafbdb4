// Quantiles along an axis, by selection.
#include "kernels/lines.hpp"
#include "kernels/table.hpp"
#include "simd/target.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen: a task reads at least so many values.
constexpr size_t quantile_task_size = 16384;

/// Moves the values below `bound` to the front, and returns where they end. No branch depends on a value.
double* move_lesser_first(double* begin, const double* end, double bound) {
  for (double* next = begin; next < end; ++next) {
    const double value = *next;
    *next = *begin;
    *begin = value;
    begin += value < bound ? 1 : 0;
  }
  return begin;
}

/// As std::nth_element, which mispredicts every other comparison. There must be no NaN.
void put_in_place(double* begin, const double* wanted, double* end) {
  // Pivots come from Knuth's congruential generator, so that no order of a recording is a bad case.
  for (uint64_t draw = 0; end - begin > 1;) {
    draw = draw * 6364136223846793005U + 1442695040888963407U;
    const double pivot = begin[(draw >> 32) * static_cast<uint64_t>(end - begin) >> 32];
    double* border = move_lesser_first(begin, end, pivot);
    if (border == begin) {
      // The pivot is the least, and counts have many such.
      border = std::partition(begin, end, [pivot](double value) { return value == pivot; });
      if (wanted < border) return;
    }
    (wanted < border ? end : begin) = border;
  }
}

double quantile_of(double* values, size_t size, double share) {
  const double position = share * static_cast<double>(size - 1);
  const double weight = position - std::floor(position);
  double* const below = values + static_cast<size_t>(position);
  put_in_place(values, below, values + size);
  if (weight == 0) return *below;
  const double above = *std::min_element(below + 1, values + size);
  // The first form is exact between equal values, and the second holds beside infinite ones.
  const double step = above - *below;
  return weight != 0.5 && step < infinity ? *below + weight * step : (1 - weight) * *below + weight * above;
}

}  // namespace

void line_quantiles(AnyArray x, size_t length, size_t inner, In<double> shares, bool skip_nan,
                    Out<double> result) {
  const Lines lines(x, length, inner);
  require_indexable(length);
  for (const double share : shares) require(share >= 0 && share <= 1, "a quantile is out of range");
  const std::span<double> out = result.allocate(shares.size(), lines.count);
  parallel_blocks(lines.count, quantile_task_size / length + 1, [&](size_t begin, size_t end) {
    const Buffer<double> values(length);
    for (size_t line = begin; line < end; ++line) {
      x.read(lines.first(line, length), length, values.data(), inner);
      const size_t size =
          std::remove_if(values.begin(), values.end(), [](double v) { return std::isnan(v); }) -
          values.begin();
      const bool defined = skip_nan ? size > 0 : size == length;
      for (size_t i = 0; i < shares.size(); ++i)
        out[i * lines.count + line] = defined ? quantile_of(values.data(), size, shares[i]) : not_a_number;
    }
  });
}

TETRODE_TARGET_END

// Statistics along an axis.
#include "kernels/lines.hpp"
#include "kernels/table.hpp"
#include "simd/vec.hpp"

TETRODE_TARGET_BEGIN
namespace {

constexpr size_t chunk_rows = 256;

/// So many neighbouring lines advance together, so that rows are read from memory once.
constexpr size_t lines_together = 16;

/// Sums are taken by chunk and then combined, which keeps their rounding far below a running sum's.
struct Moments {
  double count = 0;
  double total = 0;
  double scatter = 0;  // The sum of squared distances from the mean.

  template <class Term>
  static double sum_of(const double* values, size_t size, const Term& term) {
    Vec sums{};
    size_t i = 0;
    for (; i + lanes <= size; i += lanes) sums += term(load(values + i));
    double result = sum(sums);
    for (; i < size; ++i) result += term(values[i]);
    return result;
  }

  void add(const double* values, size_t size, bool with_scatter) {
    if (size == 0) return;
    const double part = sum_of(values, size, [](auto v) { return v; });
    const double mean = part / static_cast<double>(size);
    const auto square = [mean](auto v) { return (v - mean) * (v - mean); };
    join(static_cast<double>(size), part, with_scatter ? sum_of(values, size, square) : 0);
  }

  void join(double added, double part, double own_scatter) {
    const double shift = count > 0 ? part / added - total / count : 0;
    scatter += own_scatter + shift * shift * count * added / (count + added);
    count += added;
    total += part;
  }
};

/// Adds a whole chunk of `count` adjacent columns, with a lane for each, and to the same bits as
/// `Moments::add`. It leaves alone a chunk that has a NaN to skip, and returns false.
bool add_columns(AnyArray x, size_t from, size_t inner, size_t count, bool skip_nan, bool with_scatter,
                 Moments* moments) {
  double tile[chunk_rows][lines_together];
  for (size_t row = 0; row < chunk_rows; ++row) {
    const size_t first = from + row * inner;
    if (count == lines_together && x.dtype == Dtype::float64) {
      std::memcpy(tile[row], static_cast<const double*>(x.data) + first, sizeof tile[row]);
    } else {
      std::fill_n(tile[row], lines_together, 0.0);
      x.read(first, count, tile[row]);
    }
  }
  const auto sums_of = [&](size_t column, const auto& term) {
    Vec sums[lanes] = {};
    for (size_t row = 0; row < chunk_rows; row += lanes) {
      TETRODE_UNROLL
      for (size_t i = 0; i < lanes; ++i) sums[i] += term(load(tile[row + i] + column));
    }
    for (size_t i = 1; i < lanes; ++i) sums[0] += sums[i];
    return sums[0];
  };
  double parts[lines_together];
  double scatters[lines_together] = {};
  for (size_t column = 0; column < count; column += lanes) {
    const Vec part = sums_of(column, [](Vec v) { return v; });
    if (skip_nan && any(~(abs(part) <= infinity))) return false;
    store(parts + column, part);
    const Vec mean = part / static_cast<double>(chunk_rows);
    if (with_scatter)
      store(scatters + column, sums_of(column, [mean](Vec v) { return (v - mean) * (v - mean); }));
  }
  for (size_t i = 0; i < count; ++i) moments[i].join(chunk_rows, parts[i], scatters[i]);
  return true;
}

/// The first of the largest values, or the first NaN.
struct Extreme {
  double value = not_a_number;
  double position = -1;

  void add(const double* values, size_t size, size_t first, double sign, bool skip_nan) {
    // Most chunks of a long line hold nothing larger, which vectors can tell.
    if (!TETRODE_COMPACT && size == chunk_rows) {
      Mask beaten = Vec{} == 0;
      for (size_t i = 0; i < chunk_rows; i += lanes) beaten &= sign * load(values + i) <= value;
      if (!any(~beaten)) return;
    }
    for (size_t i = 0; i < size; ++i) {
      const double candidate = sign * values[i];
      if (candidate <= value || (skip_nan ? std::isnan(candidate) : position >= 0 && std::isnan(value)))
        continue;
      value = candidate;
      position = static_cast<double>(first + i);
    }
  }
};

}  // namespace

void reduce(AnyArray x, size_t length, size_t inner, size_t statistic, bool skip_nan, double ddof,
            Out<double> result) {
  const Lines lines(x, length, inner);
  const std::span<double> out = result.allocate(lines.count);
  const auto kind = static_cast<Statistic>(std::min<size_t>(statistic, 6));
  const bool ordered = kind >= Statistic::min;
  const double sign = kind == Statistic::min || kind == Statistic::argmin ? -1 : 1;

  parallel_blocks(lines.count, round_up(65536 / length + 1, lines_together), [&](size_t begin, size_t end) {
    for (size_t first = begin; first < end; first += lines_together) {
      const size_t count = std::min(lines_together, end - first);
      Moments moments[lines_together];
      Extreme extremes[lines_together];
      for (size_t row = 0; row < length; row += chunk_rows) {
        const bool adjacent = !ordered && first % inner + count <= inner && count >= lanes;
        if (!TETRODE_COMPACT && adjacent && row + chunk_rows <= length &&
            add_columns(x, lines.first(first, length) + row * inner, inner, count, skip_nan,
                        kind == Statistic::deviation, moments))
          continue;
        for (size_t i = 0; i < count; ++i) {
          double values[chunk_rows];
          size_t size = std::min(chunk_rows, length - row);
          const size_t from = lines.first(first + i, length) + row * inner;
          const bool in_place = !TETRODE_COMPACT && ordered && inner == 1;
          if (!in_place) x.read(from, size, values, inner);
          if (ordered) {
            extremes[i].add(in_place ? x.view(from, size, values) : values, size, row, sign, skip_nan);
            continue;
          }
          if (skip_nan)
            size = std::remove_if(values, values + size, [](double v) { return std::isnan(v); }) - values;
          moments[i].add(values, size, kind == Statistic::deviation);
        }
      }
      for (size_t i = 0; i < count; ++i) {
        const Moments& m = moments[i];
        double& to = out[first + i];
        switch (kind) {
          case Statistic::sum: to = m.total; break;
          case Statistic::mean: to = m.total / m.count; break;
          case Statistic::deviation:
            to = m.count > ddof ? std::sqrt(m.scatter / (m.count - ddof)) : not_a_number;
            break;
          case Statistic::min:
          case Statistic::max: to = sign * extremes[i].value; break;
          default: to = extremes[i].position;
        }
      }
    }
  });
}

TETRODE_TARGET_END

// Each row of activity against each bin of the tuning curves. Lanes run across bins.
#include "kernels/series/sweep.hpp"
#include "kernels/table.hpp"
#include "simd/math.hpp"
#include "simd/panel.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// [unit, bin] as [strip, unit, bin of the strip], padded with zeros. A pass over the units reads one stretch
/// of memory.
struct PaddedCurves {
  size_t units;
  size_t bins;
  size_t stride;  // The bins, with the padding.
  std::vector<double> values;

  PaddedCurves(In<double> given, size_t units)
      : units(units), bins(given.size() / units), stride(round_up(bins, strip)), values(units * stride) {
    require(bins > 0 && bins * units == given.size(), "the curves do not fit the units");
    for (size_t unit = 0; unit < units; ++unit) {
      for (size_t bin = 0; bin < bins; ++bin) values[position(bin) + unit * strip] = given[unit * bins + bin];
    }
  }

  /// Where the first unit's value is. Each other's is a strip further on.
  size_t position(size_t bin) const { return bin / strip * strip * units + bin % strip; }
};

/// Takes the greatest of a padded row from all of it. Returns where that first is.
int32_t subtract_greatest(double* row, size_t stride) {
  Vec tops = splat(-infinity);
  for (size_t i = 0; i < stride; i += lanes) tops = max(tops, load(row + i));
  double top = -infinity;
  for (size_t lane = 0; lane < lanes; ++lane) top = std::max(top, tops[lane]);
  if constexpr (TETRODE_COMPACT) {
    const auto first = static_cast<int32_t>(std::find(row, row + stride, top) - row);
    for (size_t i = 0; i < stride; i += lanes) store(row + i, load(row + i) - top);
    return first;
  }
  // Backward and without a branch, as where the greatest is cannot be predicted.
  Vec bins = lane_numbers() + static_cast<double>(stride);
  Vec firsts = splat(static_cast<double>(stride));
  for (size_t i = stride; i > 0; i -= lanes) {
    const Vec value = load(row + i - lanes);
    bins -= static_cast<double>(lanes);
    firsts = value == top ? bins : firsts;
    store(row + i - lanes, value - top);
  }
  double first = firsts[0];
  for (size_t lane = 1; lane < lanes; ++lane) first = std::min(first, firsts[lane]);
  return static_cast<int32_t>(first);
}

/// Turns padded rows of log-probabilities into probabilities, and finds each one's first greatest, or -1.
/// Each step runs over all the rows, so that none waits for the step before it.
void normalize(double* logs, size_t rows, const PaddedCurves& curves, double* out, int32_t* best) {
  const size_t stride = curves.stride;
  const size_t bins = curves.bins;
  for (size_t row = 0; row < rows; ++row) best[row] = subtract_greatest(logs + row * stride, stride);
  for (size_t i = 0; i < rows * stride; i += lanes) store(logs + i, exp(load(logs + i)));
  for (size_t row = 0; row < rows; ++row, logs += stride, out += bins) {
    Vec totals{};
    for (size_t i = 0; i < stride; i += lanes) totals += load(logs + i);
    const double scale = 1 / sum(totals);
    size_t i = 0;
    for (; !TETRODE_COMPACT && i + lanes <= bins; i += lanes) store(out + i, load(logs + i) * scale);
    for (; i < bins; ++i) out[i] = logs[i] * scale;
    if (std::isnan(scale)) best[row] = -1;
  }
}

/// Takes out of a vector what the metric ignores: its mean, its length or its sum.
void standardize(Metric metric, double* x, size_t count, size_t stride) {
  const auto each = [&](const auto& body) {
    for (size_t i = 0; i < count; ++i) body(x[i * stride]);
  };
  double total = 0;
  if (metric == Metric::correlation) {
    // By way of the first value, so that a constant vector becomes exactly zero.
    const double first = x[0];
    each([&](double& value) { total += value -= first; });
    each([&](double& value) { value -= total / static_cast<double>(count); });
    total = 0;
  }
  if (metric == Metric::correlation || metric == Metric::cosine) {
    each([&](const double& value) { total += value * value; });
    each([length = std::sqrt(total)](double& value) { value /= length; });
  } else if (metric == Metric::jensenshannon) {
    each([&](const double& value) { total += value < 0 ? not_a_number : value; });
    each([&](double& value) { value /= total; });
  }
}

template <class Function>
TETRODE_INLINE_NATIVELY Vec each_lane(Vec a, Vec b, const Function& function) {
  for (size_t lane = 0; lane < lanes; ++lane) a[lane] = function(a[lane], b[lane]);
  return a;
}

double relative_entropies(double p, double q) {
  const double middle = (p + q) / 2;
  return (p == 0 ? 0 : p * std::log(p / middle)) + (q == 0 ? 0 : q * std::log(q / middle));
}

/// Runs `add(a, b, x, y)` over the units, and writes `finish(a, b)` for each bin.
template <class Add, class Finish>
void fold_units(const double* row, const PaddedCurves& curves, double* out, const Add& add,
                const Finish& finish) {
  for (size_t first = 0; first < curves.bins; first += strip) {
    Vec a[strip_vectors]{};
    Vec b[strip_vectors]{};
    for (size_t unit = 0; unit < curves.units; ++unit) {
      const double* const values = &curves.values[curves.position(first) + unit * strip];
      TETRODE_UNROLL
      for (size_t v = 0; v < strip_vectors; ++v) add(a[v], b[v], splat(row[unit]), load(values + v * lanes));
    }
    for (size_t i = 0; i < std::min(strip, curves.bins - first); ++i) {
      out[first + i] = finish(a[i / lanes][i % lanes], b[i / lanes][i % lanes]);
    }
  }
}

void measure(Metric metric, double p, const double* row, const PaddedCurves& curves, double* out) {
  const auto fold = [&](const auto& add, const auto& finish) { fold_units(row, curves, out, add, finish); };
  const auto plain = [](double a, double) { return a; };
  const auto ratio = [](double a, double b) { return a / b; };
  const auto squares = [](Vec& a, Vec&, Vec x, Vec y) { a += (x - y) * (x - y); };
  switch (metric) {
    case Metric::correlation:
    case Metric::cosine:
      return fold([](Vec& a, Vec&, Vec x, Vec y) { a += x * y; },
                  [](double a, double) { return 1 - std::clamp(a, -1.0, 1.0); });
    case Metric::euclidean: return fold(squares, [](double a, double) { return std::sqrt(a); });
    case Metric::sqeuclidean: return fold(squares, plain);
    case Metric::cityblock: return fold([](Vec& a, Vec&, Vec x, Vec y) { a += abs(x - y); }, plain);
    case Metric::chebyshev:
      return fold([](Vec& a, Vec& b, Vec x, Vec y) { a = max(a, abs(x - y)), b += abs(x - y); },
                  [](double a, double b) { return std::isnan(b) ? b : a; });
    case Metric::minkowski:
      return fold(
          [p](Vec& a, Vec&, Vec x, Vec y) {
            a += each_lane(x, y, [p](double u, double v) { return std::pow(std::abs(u - v), p); });
          },
          [p](double a, double) { return std::pow(a, 1 / p); });
    case Metric::canberra:
      return fold([](Vec& a, Vec&, Vec x, Vec y) { a += x == y ? Vec{} : abs(x - y) / (abs(x) + abs(y)); },
                  plain);
    case Metric::braycurtis:
      return fold([](Vec& a, Vec& b, Vec x, Vec y) { a += abs(x - y), b += abs(x + y); }, ratio);
    case Metric::dice:
      return fold([](Vec& a, Vec& b, Vec x, Vec y) { a += x + y - 2 * x * y, b += x + y; }, ratio);
    case Metric::jensenshannon:
      return fold([](Vec& a, Vec&, Vec x, Vec y) { a += each_lane(x, y, relative_entropies); },
                  [](double a, double) { return std::sqrt(std::max(a, 0.0) / 2); });
  }
}

}  // namespace

void bayes_posterior(AnyArray counts, size_t units, In<double> log_rates, In<double> baselines,
                     Out<double> probabilities, Out<int32_t> best) {
  const size_t rows = counts.rows(units);
  const PaddedCurves curves(log_rates, units);
  require(baselines.size() == curves.bins, "each bin needs a baseline");
  std::vector<double> start(curves.stride, -infinity);
  std::copy(baselines.begin(), baselines.end(), start.begin());
  const Sink<double> sink = probabilities.open(rows, curves.bins);
  const std::span<int32_t> winners = best.allocate(rows);

  constexpr size_t band = 4 * max_panel_rows;
  parallel_blocks(rows, 16 * band, [&](size_t begin, size_t end) {
    std::vector<double> scratch(band * units);
    std::vector<double> logs(band * curves.stride);
    for (size_t top = begin; top < end; top += band) {
      const size_t height = std::min(band, end - top);
      const double* const left = counts.view(top * units, height * units, scratch.data());
      for (size_t first = 0; first < curves.stride; first += strip) {
        for_each_panel(height, [&]<size_t Rows>(std::type_identity<Panel<Rows>>, size_t row) {
          Panel<Rows> panel{};
          panel.read(&start[first], 0);
          panel.accumulate(left + row * units, units, 1, &curves.values[curves.position(first)], strip,
                           units);
          panel.write(&logs[row * curves.stride + first], curves.stride);
        });
      }
      sink.write(top * curves.bins, height * curves.bins,
                 [&](double* out) { normalize(logs.data(), height, curves, out, &winners[top]); });
    }
  });
}

void template_distances(AnyArray activity, size_t units, In<double> templates, size_t metric, double p,
                        Out<double> distances) {
  require(metric <= static_cast<size_t>(Metric::jensenshannon), "there is no such metric");
  const auto chosen = static_cast<Metric>(metric);
  const size_t rows = activity.rows(units);
  PaddedCurves curves(templates, units);
  for (size_t bin = 0; bin < curves.bins; ++bin)
    standardize(chosen, &curves.values[curves.position(bin)], units, strip);
  const std::span<double> out = distances.allocate(rows, curves.bins);
  parallel_blocks(rows, 64, [&](size_t begin, size_t end) {
    std::vector<double> values(units);
    for (size_t row = begin; row < end; ++row) {
      activity.read(row * units, units, values.data());
      standardize(chosen, values.data(), units, 1);
      measure(chosen, p, values.data(), curves, &out[row * curves.bins]);
    }
  });
}

TETRODE_TARGET_END

// One-way analyses of variance of many units, under many labelings of the same trials.
#include "kernels/table.hpp"
#include "simd/panel.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// A sum of squares is found as a difference. Below this share of its terms, it is their rounding.
constexpr double cancelled_share = 1e-12;

/// Each unit's values less their mean, in rows of trials. Where any is NaN it becomes 0, and each row goes on
/// with a 1 for each value that is known, so that one vector loop sums values and counts them.
struct Deviations {
  size_t units;
  size_t width;
  std::vector<double> rows;
  /// Each unit's sum of squares.
  std::vector<double> squares;

  Deviations(AnyArray values, size_t units) : units(units), width(units), rows(values.size), squares(units) {
    values.read(0, values.size, rows.data());
    const size_t trials = values.rows(units);
    if (std::any_of(rows.begin(), rows.end(), [](double value) { return std::isnan(value); })) {
      width = 2 * units;
      rows.assign(trials * width, 1.0);
      for (size_t trial = 0; trial < trials; ++trial) values.read(trial * units, units, &rows[trial * width]);
    }
    for (size_t unit = 0; unit < units; ++unit) center(unit);
  }

  void center(size_t unit) {
    // A running mean is exact for a constant unit, whose deviations are then 0 and not rounding errors.
    double mean = 0;
    double known = 0;
    for (size_t i = unit; i < rows.size(); i += width) {
      if (!std::isnan(rows[i])) mean += (rows[i] - mean) / ++known;
    }
    for (size_t i = unit; i < rows.size(); i += width) {
      if (std::isnan(rows[i])) {
        rows[i] = rows[i + units] = 0;
      } else {
        rows[i] -= mean;
        squares[unit] += rows[i] * rows[i];
      }
    }
  }
};

/// Writes each unit's F under one labeling.
void compare_classes(const Deviations& data, In<int32_t> codes, size_t classes, double* ratios) {
  const size_t width = data.width;
  std::vector<double> sums(classes * width);
  std::vector<double> sizes(classes);
  std::vector<double> squares = data.squares;
  for (size_t trial = 0; trial < codes.size(); ++trial) {
    const double* const row = &data.rows[trial * width];
    if (codes[trial] < 0) {
      for (size_t unit = 0; unit < data.units; ++unit) squares[unit] -= row[unit] * row[unit];
    } else {
      const auto code = static_cast<size_t>(codes[trial]);
      require(code < classes, "a class is out of bounds");
      add_scaled(&sums[code * width], 1, row, width);
      ++sizes[code];
    }
  }

  for (size_t unit = 0; unit < data.units; ++unit) {
    double trials = 0;
    double present = 0;
    double total = 0;
    double fitted = 0;
    for (size_t code = 0; code < classes; ++code) {
      const double* const sum = &sums[code * width + unit];
      const double size = width > data.units ? sum[data.units] : sizes[code];
      if (size == 0) continue;
      trials += size;
      ++present;
      total += *sum;
      fitted += *sum * *sum / size;
    }
    const auto beyond_rounding = [&](double sum) {
      return sum > cancelled_share * data.squares[unit] ? sum : 0;
    };
    const double between = beyond_rounding(fitted - total * total / trials);
    const double within = beyond_rounding(squares[unit] - fitted);
    const bool defined = present > 1 && trials > present;
    ratios[unit] = defined ? between / (present - 1) / (within / (trials - present)) : not_a_number;
  }
}

}  // namespace

void variance_ratios(AnyArray values, size_t units, In<int32_t> codes, size_t classes, Out<double> ratios) {
  const size_t trials = values.rows(units);
  require(trials > 0 && codes.size() % trials == 0, "each labeling needs a code for each trial");
  require_indexable(classes);
  const Deviations data(values, units);
  const size_t labelings = codes.size() / trials;
  const std::span<double> out = ratios.allocate(labelings, units);
  parallel_for(labelings, [&](size_t i) {
    compare_classes(data, codes.subspan(i * trials, trials), classes, &out[i * units]);
  });
}

TETRODE_TARGET_END

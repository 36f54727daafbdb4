// What a fit learns about its data before the first step.
#pragma once

#include "kernels/glm/design.hpp"

TETRODE_TARGET_BEGIN

/// The solver works on the features (x - center) * scale, whatever units the columns came in. Its
/// parameter vectors hold their coefficients, then the intercept.
struct Problem {
  Problem(const Design& design, size_t neurons, double ridge);

  size_t parameters() const { return design.features() + 1; }

  /// Writes the coefficients of the original columns, `stride` apart, and returns the intercept.
  double unscale(const std::vector<double>& point, double* coef, size_t stride) const {
    double intercept = point.back();
    for (size_t k = 0; k < design.features(); ++k) {
      coef[k * stride] = point[k] * scale[k];
      intercept -= coef[k * stride] * center[k];
    }
    return intercept;
  }

  const Design& design;
  std::optional<Fault> fault;

  std::vector<double> center;
  std::vector<double> scale;    // 0 for a constant column: the intercept does its work.
  std::vector<double> penalty;  // The ridge strength on each scaled coefficient.
  std::vector<double> mean_count;

  /// A cheap stand-in for each row's leverage: its share of each column's absolute sum, added up.
  /// It is large in rows that carry a rare feature, and 0 in rows that are left out.
  std::vector<float> leverage;
  double total_leverage = 0;

 private:
  /// Returns each column's absolute sum.
  std::vector<double> measure_columns(double ridge);
  void measure_rows(const std::vector<double>& magnitude);
};

TETRODE_TARGET_END

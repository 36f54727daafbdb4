// What a fit learns about its data before the first step.
#pragma once

#include "kernels/glm/response.hpp"

TETRODE_TARGET_BEGIN

/// Standard coordinates suit one design; raw ones stay the same from batch to batch.
enum class Coordinates : uint8_t { standard, raw };

/// Checks weights that may be empty.
inline void require_start(In<double> coef, In<double> intercept, size_t features, size_t neurons) {
  require(intercept.empty() || (intercept.size() == neurons && coef.size() / neurons == features),
          "the weights do not match the data");
}

/// A solver works on the features (x - center) * scale, whatever units the columns came in. Its points
/// hold their coefficients, then the intercept.
struct Problem {
  /// `ridge` is [feature, neuron].
  Problem(const Design& design, In<double> ridge, Coordinates coordinates);

  size_t parameters() const { return design.features() + 1; }

  /// Writes the coefficients of the original columns, `stride` apart, and returns the intercept.
  double to_weights(const double* point, double* coef, size_t stride) const;

  /// The point of one neuron's weights, less the coefficients that the mask holds at 0.
  std::vector<double> to_point(In<double> coef, In<double> intercept, In<uint8_t> mask, size_t neuron) const;

  const Design& design;
  const Family& family;
  std::optional<Fault> fault;
  std::vector<Response> responses;

  std::vector<double> center;
  std::vector<double> scale;      // 0 for a constant column: the intercept does its work.
  std::vector<double> spread;     // From a column's lowest value to its highest.
  std::vector<double> mean_size;  // Of its absolute values.

  /// A cheap stand-in for each row's leverage: its share of each column's absolute sum, added up.
  /// It is large in rows that carry a rare feature, and 0 in rows that are left out.
  std::vector<float> leverage;
  double total_leverage = 0;

 private:
  void measure_columns(In<double> ridge, Coordinates coordinates);
  void measure_rows();
};

TETRODE_TARGET_END

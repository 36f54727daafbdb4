// What a fit leaves of one neuron's observations, row by row.
#pragma once

#include "kernels/models/design/design.hpp"

TETRODE_TARGET_BEGIN

/// The derivatives of each row's loss by its linear predictor. They are 0 in rows that are left out, and
/// include the rows' weights, scaled to a mean of 1.
struct Residuals {
  /// `coef` is [feature, neuron].
  Residuals(const Design& design, In<double> coef, In<double> intercept, size_t neuron);

  /// The squared slopes over the curvatures. It is about 1 for counts that vary as their family says.
  double dispersion() const;

  Vector slopes;
  Vector curvatures;  // The expected ones.
};

TETRODE_TARGET_END

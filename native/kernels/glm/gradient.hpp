// One pass over the design gives the mean loss and its gradient for many neurons.
#pragma once

#include "kernels/glm/problem.hpp"

TETRODE_TARGET_BEGIN

/// A row that stands for itself and others in an estimate of the Hessian.
struct SampledRow {
  size_t row;
  double weight;
};

/// Which second derivative weighs the rows of a Hessian. For a canonical link the first two are equal.
enum class Curvature : uint8_t {
  expected,
  observed,
  far  // The expected one, adapted to rates that are still far from the counts.
};

/// A point at which one neuron is to be evaluated.
struct Query {
  size_t neuron = 0;
  std::vector<double> point;
  size_t sample_size = 0;    // About how many rows to draw for the Hessian there; 0 for none.
  double expected_mass = 0;  // `Evaluation::mass` at a point nearby.
  Curvature curvature = Curvature::expected;
};

/// The rows of a chunk give their part of each field, and the parts add up.
struct Evaluation {
  double loss = 0;
  std::vector<double> gradient;
  double mass = 0;  // The sum of leverage times curvature, which scales the odds of a draw.
  std::vector<SampledRow> sample;
  Matrix hessian;  // Of the sample. `evaluate` leaves it to `sampled_hessian`.
};

std::vector<Evaluation> evaluate(const Rows& rows, const std::vector<const Query*>& queries);

TETRODE_TARGET_END

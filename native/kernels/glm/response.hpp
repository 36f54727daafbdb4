#pragma once

#include "kernels/glm/design.hpp"

TETRODE_TARGET_BEGIN

/// One neuron's observations in the used rows, and the best model of them that has no features.
struct Response {
  double mean = 0;
  double variance = 0;  // Measured for Gaussian observations only.

  /// Whether they are all at an end of the support, where the likelihood has no maximum.
  bool silent = false;

  double intercept = 0;
  double loss = 0;
  double curvature = 0;

  /// How much the mean loss grows, roughly, when predictions are wrong by their own size.
  double loss_scale = 0;
};

/// `margin` is how near a constant model may come to a mean that it cannot reach.
std::vector<Response> summarize_responses(const Design& design, const Family& family, double margin);

TETRODE_TARGET_END

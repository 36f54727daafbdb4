#pragma once

#include "kernels/glm/family.hpp"

TETRODE_TARGET_BEGIN

/// One neuron's observations in the used rows, and the best model of them that has no features.
struct Response {
  /// `margin` is how near the model may come to a mean that it cannot reach.
  Response(const Family& family, double mean, double variance, double margin);

  /// Whether they are all at an end of the support, where the likelihood has no maximum.
  bool silent = false;

  double intercept = 0;
  double loss = 0;
  double curvature = 0;

  /// How much the mean loss grows, roughly, when predictions are wrong by their own size.
  double loss_scale = 0;
};

TETRODE_TARGET_END

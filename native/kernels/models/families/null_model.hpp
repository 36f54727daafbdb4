#pragma once

#include "kernels/models/families/family.hpp"

TETRODE_TARGET_BEGIN

/// The best model of one neuron's observations that has no features.
struct NullModel {
  /// `margin` is how near the model may come to a mean that it cannot reach.
  NullModel(const Family& family, double mean, double variance, double margin);

  /// Whether the observations are all at an end of the support, where the likelihood has no maximum.
  bool silent = false;

  double mean;  // Of the observations.
  double intercept = 0;
  double loss = 0;
  double curvature = 0;  // The expected second derivative of each row's loss.

  /// The derivative of the logarithm of that curvature: by the linear predictor, and by the mean.
  double curvature_growth = 0;
  double curvature_per_observation = 0;

  /// How much the mean loss grows, roughly, when predictions are wrong by their own size.
  double loss_scale = 0;
};

TETRODE_TARGET_END

// Expectation-maximization for a GLM-HMM, sped up by SQUAREM (Varadhan and Roland 2008).
//
// The M-step is exact for the chain and the scales, and takes one Newton step for each state's weights, which
// is halved until the objective has not fallen. After two steps the fit leaps along the parabola through its
// last three points and takes a third, and keeps that only if it is a gain. So no step lowers the objective.
#pragma once

#include "kernels/models/hmm/emissions.hpp"
#include "kernels/models/optimizer/penalty.hpp"

TETRODE_TARGET_BEGIN

/// What all the restarts share.
struct EmSettings {
  const Trials& trials;
  const Data& data;
  const Penalty& penalty;  // Of one state, on the mean loss.
  Matrix pseudo_counts;    // The Dirichlet alphas less 1, laid out as a chain's probabilities.
  double tolerance;
  size_t most_iterations;
};

/// A model in the coordinates in which it leaps, where any numbers make a valid one.
struct EmPoint {
  std::vector<Vector> weights;  // By state, in the problem's coordinates.
  Vector log_scales;
  std::vector<Vector> roots;  // Of the chain's probabilities, which are their normalized squares.
};

class Em {
 public:
  Em(const EmSettings& settings, EmPoint start);

  /// Takes up to three steps.
  void advance();

  Stop stop() const { return stop_; }
  size_t iterations() const { return iterations_; }
  double log_likelihood() const { return log_likelihood_; }

  /// The log-likelihood plus the log priors, less the penalty, at each point that was kept.
  const Vector& history() const { return history_; }

  GlmHmm model() const { return model_at(point_); }

  /// Each state's share of the sessions' rows.
  Vector occupancy() const;

 private:
  GlmHmm model_at(const EmPoint& point) const;

  /// The E-step. Returns the objective, or minus infinity.
  double expect(const EmPoint& point);

  /// The M-step, after `expect` at the same point.
  EmPoint maximize(const EmPoint& point, bool new_hessians);
  double best_scale(size_t state, double mean_loss) const;

  bool step(bool new_hessians);
  void leap(const EmPoint& first, const EmPoint& second);
  void keep(EmPoint point, double objective);

  const EmSettings& settings_;
  size_t states_;
  Emissions emissions_;
  Matrix posterior_;
  Beliefs beliefs_;

  EmPoint point_;
  double log_likelihood_ = 0;
  Vector history_;
  double least_scale_;
  std::vector<Matrix> hessians_;
  Vector importances_;
  size_t sample_size_;
  double longest_leap_ = 1;
  size_t iterations_ = 0;
  Stop stop_ = Stop::running;
};

TETRODE_TARGET_END

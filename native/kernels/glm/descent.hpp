// One neuron's way to its optimum: L-BFGS on top of a sampled Hessian.
//
// Newton's method needs few steps but a Hessian over all rows for each, which costs as much as forty
// gradients of a 150-column design. Plain L-BFGS needs a thousand steps. A Hessian from a few thousand
// well-chosen rows costs about one gradient, and the L-BFGS pairs mend what it gets wrong. When that
// fails the sample grows, in the end to every row, which is Newton's method.
#pragma once

#include "kernels/glm/hessian.hpp"

TETRODE_TARGET_BEGIN

/// Why a descent ended. In the order of `STOP_REASONS` in ts/glm/fit-info.ts.
enum class Stop : uint8_t { converged, out_of_iterations, stalled, silent, running };

struct Limits {
  double tolerance;
  size_t iterations;
};

/// It does not call the objective but asks for it, so that one pass can answer a whole population.
class Descent {
 public:
  Descent(const Problem& problem, size_t neuron, Limits limits);

  /// What to evaluate next, while `stop()` is `running`.
  const Query& query() const { return query_; }
  void advance(Evaluation answer);

  Stop stop() const { return stop_; }
  const std::vector<double>& point() const { return point_; }
  double objective() const { return objective_; }
  double gap() const { return gap_; }
  size_t iterations() const { return iterations_; }
  size_t evaluations() const { return evaluations_; }

 private:
  /// A step, and the change in the gradient that it made.
  struct Pair {
    std::vector<double> step;
    std::vector<double> change;
    double curvature;
  };

  bool acceptable(const Evaluation& answer, double slope) const;
  void backtrack(const Evaluation& answer);
  void remember(const Evaluation& answer, double slope);
  void choose_direction();
  bool needs_new_hessian();
  void ask(double step, bool sample);

  const Problem& problem_;
  Limits limits_;
  Query query_;
  double mean_count_;
  Stop stop_ = Stop::running;
  size_t iterations_ = 0;
  size_t evaluations_ = 0;

  std::vector<double> point_;
  std::vector<double> gradient_;
  double objective_ = 0;
  double gap_ = 0;  // The decrease that the quadratic model expects from a full step.

  std::vector<double> direction_;
  double step_ = 0;  // Of the query, along the direction. 0 asks about the current point.

  Hessian hessian_;
  std::vector<Pair> pairs_;
  size_t sample_size_;

  /// The record of the current Hessian.
  struct {
    size_t steps = 0;
    double first_objective = 0;
    double first_gap = 0;
    bool misled = false;  // Whether it understated the curvature along a step.
  } since_;
};

TETRODE_TARGET_END

// Quasi-Newton steps on top of a sampled Hessian.
//
// Newton's method needs few steps but a Hessian over all rows for each, which costs as much as forty
// gradients of a 150-column design. Plain L-BFGS needs a thousand steps. A Hessian from a few thousand
// well-chosen rows costs about one gradient, and BFGS mends what it gets wrong. When that fails the sample
// grows, in the end to every row, which is Newton's method.
#pragma once

#include "kernels/glm/local_model.hpp"
#include "kernels/glm/solver.hpp"

TETRODE_TARGET_BEGIN

class Descent final : public Solver {
 public:
  Descent(const Plan& plan, const Team& team);
  void transfer(Archive& archive) override;

 private:
  void step(Value value, std::span<Evaluation> answers) override;
  bool acceptable(const Value& value, double slope) const;
  void backtrack(const Value& value);
  bool changes_zeros() const;
  bool needs_new_hessian();
  void try_step(double length, bool sample);

  std::unique_ptr<LocalModel> model_;
  Proposal proposal_;
  double length_ = 0;  // Of the query, along the proposal. 0 asks about the current point.
  size_t sample_size_;
  bool settling_zeros_ = false;  // Whether it has converged, and takes one more step to get its zeros exact.

  /// The record of the current Hessian.
  struct {
    size_t steps = 0;
    double first_objective = 0;
    double first_gap = 0;
    bool misled = false;  // Whether it understated the curvature along a step.
  } since_;
};

TETRODE_TARGET_END

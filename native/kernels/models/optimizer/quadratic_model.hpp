// The quadratic model of an objective's smooth part: an estimate of its Hessian, corrected by limited-memory
// BFGS after each step (Nocedal and Wright 2006, section 7.2).
#pragma once

#include "kernels/models/optimizer/hessian_estimate.hpp"
#include "kernels/models/optimizer/penalty.hpp"

TETRODE_TARGET_BEGIN

/// The step to the minimum of the model plus the groups' penalty.
struct NewtonStep {
  Vector direction;
  double penalty_change = 0;  // Of the groups' term, over the whole step.
  double decrement = 0;       // The squared Newton decrement: minus the objective's slope along the step.
  double suboptimality = 0;   // The decrease that the model expects. It is not finite if the model is not.
};

class QuadraticModel {
 public:
  /// `parameters` is the number that share curvature: those of one neuron, or all under a joint loss.
  QuadraticModel(const Penalty& penalty, size_t parameters) : penalty_(penalty), parameters_(parameters) {}

  /// Starts again from an estimate, which must last until the next reset.
  void reset(const HessianEstimate& estimate);

  /// Takes in the change in the gradient that a step made.
  void update(Vector step, Vector change);

  NewtonStep minimize(const Vector& point, const Vector& gradient) const;

  /// Saves or restores the corrections, but not the estimate.
  void transfer(Archive& archive, const HessianEstimate& estimate);

 private:
  /// The textbook's s and y.
  struct Pair {
    Vector step;
    Vector change;
    Vector estimated_change;  // The estimate times the step. Only sparse penalties need it.
  };

  class Unrolled;

  NewtonStep two_loop_recursion(const Vector& gradient) const;
  NewtonStep proximal_step(const Vector& point, const Vector& gradient) const;

  const Penalty& penalty_;
  size_t parameters_;
  const HessianEstimate* estimate_ = nullptr;
  std::vector<Pair> pairs_;
};

TETRODE_TARGET_END

#pragma once

#include <memory>

#include "kernels/array/archive.hpp"
#include "kernels/glm/penalty.hpp"

TETRODE_TARGET_BEGIN

/// A step to the minimum of a model.
struct Proposal {
  Vector direction;
  double growth = 0;   // Of the groups' penalty, over the whole step.
  double descent = 0;  // Minus the slope of the objective at the start.
  double gap = 0;      // The decrease that the model expects.
};

/// A quadratic model of an objective's smooth part: a sampled Hessian, mended by BFGS after each step.
class LocalModel {
 public:
  /// The kind that suits the penalty. `block` is the number of parameters of one neuron.
  static std::unique_ptr<LocalModel> make(const Penalty& penalty, size_t block);

  virtual ~LocalModel() = default;

  virtual void reset(Matrix hessian) = 0;

  /// Takes in the change in the gradient that a step made.
  virtual void learn(Vector step, Vector change) = 0;

  /// Saves or restores a model of `size` parameters.
  virtual void transfer(Archive& archive, size_t size) = 0;

  /// The gap is not finite if the model is not.
  virtual Proposal propose(const Vector& point, const Vector& gradient) const = 0;
};

TETRODE_TARGET_END

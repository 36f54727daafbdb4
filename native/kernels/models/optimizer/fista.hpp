// Proximal gradient descent with Nesterov's momentum (Beck and Teboulle 2009), restarted when the momentum
// points uphill (O'Donoghue and Candes 2015). It needs no Hessian, and many more passes than QuasiNewton.
#pragma once

#include "kernels/models/optimizer/solver.hpp"

TETRODE_TARGET_BEGIN

class Fista final : public Solver {
 public:
  Fista(const Settings& settings, const Subproblem& subproblem);
  void transfer(Archive& archive) override;

 private:
  void step(Value value, std::span<Evaluation> answers) override;
  void try_step();
  void accept(Value value, double decrease);
  double product(const Vector& a, const Vector& b) const;

  Vector metric_;         // A guess of each parameter's curvature. Within a group it is round.
  double lipschitz_ = 1;  // The Lipschitz constant of the gradient in that metric, by backtracking.
  Vector origin_;         // Where a step starts: ahead of the point, by the momentum.
  Vector origin_gradient_;
  bool trying_ = false;  // Whether the query is a step's end, and not its start.
  size_t run_ = 0;       // Steps since the last restart.
  size_t longest_run_ = 1;
};

TETRODE_TARGET_END

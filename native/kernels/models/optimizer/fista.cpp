#include "kernels/models/optimizer/fista.hpp"

TETRODE_TARGET_BEGIN
namespace {

// Chosen, not tuned: the Lipschitz estimate's factors after a rejected and an accepted step, and its limit.
constexpr double lipschitz_growth = 2;
constexpr double lipschitz_decay = 0.9;
constexpr double largest_lipschitz = 1e30;

/// Nesterov's momentum after k steps is k / (k + 3).
constexpr double momentum_offset = 3;

}  // namespace

Fista::Fista(const Settings& settings, const Subproblem& subproblem)
    : Solver(settings, subproblem), metric_(point_.size()) {
  const Problem& problem = settings.problem;
  for (size_t k = 0; k < metric_.size(); ++k) {
    const bool feature = penalty_.free[k] && k % parameters_ + 1 < parameters_;
    const double size = feature ? std::min(1.0, problem.mean_size[k % parameters_] * penalty_.unit[k]) : 1;
    metric_[k] = problem.null_models[subproblem[k / parameters_]].curvature * size + penalty_.ridge[k];
  }
  for (const Group& group : penalty_.groups) {
    double most = 0;
    for (const size_t k : group.members)
      most = std::max(most, metric_[k] / penalty_.unit[k] / penalty_.unit[k]);
    for (const size_t k : group.members) metric_[k] = most * penalty_.unit[k] * penalty_.unit[k];
  }
  ask(point_, 0);
}

void Fista::step(Value value, std::span<Evaluation> /*answers*/) {
  if (!trying_) {
    if (!value.finite()) run_ = 0;
    origin_ = value.finite() ? trial_point_ : point_;
    origin_gradient_ = value.finite() ? value.gradient : value_.gradient;
    if (value_.gradient.empty()) value_ = std::move(value);
    try_step();
    return;
  }
  // The test is on gradients, which keep their precision after the objective's changes have lost theirs.
  const Vector move = difference(trial_point_, origin_);
  const double bound = lipschitz_ * product(move, move);
  if (value.finite() && dot(difference(value.gradient, origin_gradient_), move) <= bound) {
    accept(std::move(value), bound / 2);
  } else if (lipschitz_ < largest_lipschitz) {
    lipschitz_ *= lipschitz_growth;
    try_step();
  } else {
    suboptimality_ = infinity;
    stop_ = Stop::stalled;
  }
}

void Fista::transfer(Archive& archive) {
  Solver::transfer(archive);
  archive.numbers(lipschitz_, trying_, run_, longest_run_);
  archive.vector(origin_, point_.size());
  archive.vector(origin_gradient_, point_.size());
}

void Fista::try_step() {
  Vector next = origin_;
  for (size_t k = 0; k < next.size(); ++k) next[k] -= origin_gradient_[k] / (lipschitz_ * metric_[k]);
  for (const Group& group : penalty_.groups) {
    const size_t first = group.members[0];
    const double shrinkage =
        group.weight * penalty_.unit[first] * penalty_.unit[first] / (lipschitz_ * metric_[first]);
    const double length = penalty_.norm(group, next);
    for (const size_t k : group.members)
      next[k] = length > shrinkage ? next[k] * (1 - shrinkage / length) : 0;
  }
  trying_ = true;
  ask(std::move(next), 0);
}

void Fista::accept(Value value, double decrease) {
  const Vector progress = difference(trial_point_, point_);
  run_ = product(difference(origin_, trial_point_), progress) > 0 ? 0 : run_ + 1;
  longest_run_ = std::max(longest_run_, run_);
  point_ = trial_point_;
  value_ = std::move(value);
  // A step gains about 1 / condition number of what is left, and a run lasts about the root of that
  // number. Steps that a border of the loss's domain has shortened gain less still.
  suboptimality_ = decrease * std::max(lipschitz_, 1.0) * static_cast<double>(longest_run_) *
                   static_cast<double>(longest_run_);
  lipschitz_ *= lipschitz_decay;
  ++iterations_;
  if (suboptimality_ <= allowed_suboptimality()) {
    stop_ = Stop::converged;
  } else if (iterations_ >= settings_.most_iterations) {
    stop_ = Stop::out_of_iterations;
  } else {
    Vector ahead = point_;
    add_scaled(ahead, static_cast<double>(run_) / (static_cast<double>(run_) + momentum_offset), progress);
    trying_ = false;
    ask(std::move(ahead), 0);
  }
}

double Fista::product(const Vector& a, const Vector& b) const {
  double total = 0;
  for (size_t k = 0; k < a.size(); ++k) total += metric_[k] * a[k] * b[k];
  return total;
}

TETRODE_TARGET_END

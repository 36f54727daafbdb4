#include "kernels/glm/solver.hpp"

TETRODE_TARGET_BEGIN

Solver::Solver(const Plan& plan, const Team& team)
    : plan_(plan),
      penalty_(plan.problem, plan.table, team, true),
      block_(plan.problem.parameters()),
      queries_(team.size()),
      constant_model_(team.size() * block_),
      trying_warm_start_(!plan.start_intercept.empty()) {
  const Problem& problem = plan.problem;
  bool all_silent = true;
  for (size_t member = 0; member < team.size(); ++member) {
    const size_t neuron = team[member];
    const Response& response = problem.responses[neuron];
    queries_[member].neuron = neuron;
    queries_[member].expected_mass = response.curvature * problem.total_leverage;
    constant_model_[(member + 1) * block_ - 1] = response.intercept;
    constant_objective_ += value_.losses.emplace_back(response.loss);
    loss_scale_ += response.loss_scale;
    all_silent = all_silent && response.silent;

    const bool warm = trying_warm_start_ && !response.silent;
    const Vector start =
        warm ? problem.to_point(plan.start_coef, plan.start_intercept, plan.table.mask, neuron)
             : Vector(&constant_model_[member * block_], &constant_model_[member * block_] + block_);
    point_.insert(point_.end(), start.begin(), start.end());
  }
  if (all_silent) {
    gap_ = constant_objective_;
    stop_ = Stop::silent;
  }
}

void Solver::advance(std::span<const Evaluation> answers) {
  Value value = penalty_.value(asked_, answers);
  const bool first = value_.gradient.empty();
  ++evaluations_;
  // A start that is worse than no features at all may be hundreds of steps up an exponential.
  if (std::exchange(trying_warm_start_, false) &&
      !(value.finite() && value.objective <= constant_objective_)) {
    point_ = constant_model_;
    ask(point_, queries_[0].sample_size);
  } else if (first && !value.finite()) {
    gap_ = infinity;
    stop_ = Stop::stalled;
  } else {
    step(std::move(value), answers);
  }
}

double Solver::objective(size_t member) const {
  return value_.losses[member] + penalty_.share(point_, member * block_, (member + 1) * block_);
}

void Solver::ask(Vector point, size_t sample_size) {
  asked_ = std::move(point);
  for (size_t member = 0; member < queries_.size(); ++member) {
    Query& query = queries_[member];
    query.point.assign(&asked_[member * block_], &asked_[member * block_] + block_);
    query.sample_size = sample_size;
    query.curvature = value_.gradient.empty() && !trying_warm_start_ ? Curvature::far : Curvature::expected;
  }
}

double Solver::allowed_gap() const {
  // The objective may be near zero by chance, or large from terms that no parameter changes. A sum of
  // squares has no such terms, and comes in the data's units.
  const double size = std::max(std::abs(value_.objective), 1e-2 * loss_scale_);
  return plan_.tolerance *
         (plan_.problem.family.distribution == Distribution::gaussian ? size : std::min(1.0, size));
}

TETRODE_TARGET_END

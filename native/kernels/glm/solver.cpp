#include "kernels/glm/solver.hpp"

#include "kernels/glm/accelerated.hpp"
#include "kernels/glm/descent.hpp"

TETRODE_TARGET_BEGIN

std::unique_ptr<Solver> Solver::make(const Plan& plan, const Team& team) {
  if (plan.method == Method::first_order) return std::make_unique<Accelerated>(plan, team);
  return std::make_unique<Descent>(plan, team);
}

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

void Solver::advance(std::span<Evaluation> answers) {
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

void Solver::transfer(Archive& archive) {
  archive.numbers(value_.objective, gap_, stop_, iterations_, trying_warm_start_, evaluations_);
  for (Vector* vector : {&asked_, &point_, &value_.gradient}) archive.vector(*vector, constant_model_.size());
  archive.vector(value_.losses, queries_.size());
  for (Query& query : queries_) {
    archive.numbers(query.sample_size, query.expected_mass, query.curvature);
    archive.vector(query.point, block_);
  }
}

double Solver::progress() const {
  if (stop_ != Stop::running) return 1;
  const double won = gap_ > 0 ? std::log(gap_ / loss_scale_) / std::log(allowed_gap() / loss_scale_) : 0;
  return won > 0 ? std::min(won, 1.0) : 0;
}

void Solver::report(std::span<double> coef, std::span<double> figures) const {
  const Problem& problem = plan_.problem;
  for (size_t member = 0; member < queries_.size(); ++member) {
    const size_t n = queries_[member].neuron;
    const size_t first = member * block_;
    const auto put = [&](Report row, auto value) {
      figures[static_cast<size_t>(row) * problem.neurons + n] = static_cast<double>(value);
    };
    put(Report::intercept, problem.to_weights(&point_[first], &coef[n], problem.neurons));
    put(Report::objective, value_.losses[member] + penalty_.share(point_, first, first + block_));
    put(Report::gap, gap_);
    put(Report::stop, problem.responses[n].silent ? Stop::silent : stop_);
    put(Report::iterations, iterations_);
    put(Report::evaluations, evaluations_);
  }
}

std::span<double> allocate_figures(Out<double> out, size_t neurons) {
  const std::span<double> figures = out.allocate(static_cast<size_t>(Report::count), neurons);
  std::fill(figures.begin(), figures.end(), not_a_number);
  return figures;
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

#include "kernels/glm/accelerated.hpp"
#include "kernels/glm/descent.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// How many neurons to fit at once: enough to share the cost of reading the design, few enough that
/// their Hessians, samples and partial gradients stay within an eighth of its size.
size_t batch_size(const Plan& plan) {
  const Design& design = plan.problem.design;
  const auto rows = static_cast<double>(design.rows());
  const auto parameters = static_cast<double>(plan.problem.parameters());
  const double hessian = plan.table.group_weights.empty() ? parameters / 2 : parameters;
  const double per_neuron = parameters * (hessian + static_cast<double>(design.blocks()) + 100) +
                            (plan.method == Method::full_hessian ? 4 * rows : 0);
  return static_cast<size_t>(std::clamp(std::max(rows * parameters / 8, 0x1p17) / per_neuron, 1.0, 48.0));
}

std::unique_ptr<Solver> make_solver(const Plan& plan, const Team& team) {
  if (plan.method == Method::first_order) return std::make_unique<Accelerated>(plan, team);
  return std::make_unique<Descent>(plan, team);
}

/// Answers the queries of all the solvers in one pass.
void advance_all(const Problem& problem, const std::vector<std::unique_ptr<Solver>>& solvers) {
  std::vector<const Query*> queries;
  std::vector<size_t> firsts;
  for (const auto& solver : solvers) {
    firsts.push_back(queries.size());
    for (const Query& query : solver->queries()) queries.push_back(&query);
  }
  const std::vector<Evaluation> answers = evaluate(problem, queries);
  parallel_for(solvers.size(),
               [&](size_t i) { solvers[i]->advance({&answers[firsts[i]], solvers[i]->queries().size()}); });
}

}  // namespace

void glm_fit(AnyArray x, size_t features, AnyArray y, size_t neurons, In<double> family, In<uint8_t> mask,
             In<double> ridge, In<int32_t> groups, In<double> group_weights, In<double> start_coef,
             In<double> start_intercept, size_t method, double tolerance, size_t max_iterations,
             Out<int32_t> fault, Out<double> coef, Out<double> intercept, Out<double> objective,
             Out<double> gap, Out<int32_t> stop, Out<int32_t> iterations, Out<int32_t> evaluations,
             Out<int32_t> rows_used) {
  const PenaltyTable table{mask, ridge, groups, group_weights};
  const std::vector<Team> teams = table.teams(features, neurons);
  require_start(start_coef, start_intercept, features, neurons);
  const Design design(x, features, y, neurons, Family::from(family));
  const Problem problem(design, ridge, Coordinates::standard);
  if (problem.fault) {
    problem.fault->report(fault);
    return;
  }
  const Plan plan{problem,   table,         start_coef, start_intercept, static_cast<Method>(method),
                  tolerance, max_iterations};

  rows_used.assign({static_cast<int32_t>(design.used_rows())});
  const auto coefs = coef.allocate(features, neurons);
  const auto intercepts = intercept.allocate(neurons);
  const auto objectives = objective.allocate(neurons);
  const auto gaps = gap.allocate(neurons);
  const auto stops = stop.allocate(neurons);
  const auto steps = iterations.allocate(neurons);
  const auto passes = evaluations.allocate(neurons);
  const auto collect = [&](const std::unique_ptr<Solver>& solver) {
    if (solver->stop() == Stop::running) return false;
    for (size_t member = 0; member < solver->queries().size(); ++member) {
      const size_t n = solver->queries()[member].neuron;
      intercepts[n] = problem.to_weights(solver->point(member), &coefs[n], neurons);
      objectives[n] = solver->objective(member);
      gaps[n] = solver->gap();
      stops[n] = static_cast<int32_t>(problem.responses[n].silent ? Stop::silent : solver->stop());
      steps[n] = static_cast<int32_t>(solver->iterations());
      passes[n] = static_cast<int32_t>(solver->evaluations());
    }
    return true;
  };

  // A team that finishes gives its place in the batch to the next.
  const size_t batch = batch_size(plan);
  std::vector<std::unique_ptr<Solver>> running;
  for (size_t next = 0; next < teams.size() || !running.empty();) {
    while (next < teams.size() && running.size() < batch) {
      auto solver = make_solver(plan, teams[next++]);
      if (!collect(solver)) running.push_back(std::move(solver));
    }
    if (!running.empty()) advance_all(problem, running);
    std::erase_if(running, collect);
  }
}

TETRODE_TARGET_END

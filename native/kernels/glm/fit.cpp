#include "kernels/glm/solver.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// How many neurons to fit at once: enough to share the cost of reading the design, few enough that
/// their Hessians, samples and partial gradients stay within an eighth of its size.
size_t batch_size(const Plan& plan, const Design& design) {
  const auto rows = static_cast<double>(design.rows());
  const auto parameters = static_cast<double>(plan.problem.parameters());
  const double hessian = plan.table.group_weights.empty() ? parameters / 2 : parameters;
  const double per_neuron = parameters * (hessian + static_cast<double>(design.blocks()) + 100) +
                            (plan.method == Method::full_hessian ? 4 * rows : 0);
  return static_cast<size_t>(std::clamp(std::max(rows * parameters / 8, 0x1p17) / per_neuron, 1.0, 48.0));
}

/// Answers the queries of all the solvers in one pass.
void advance_all(const Rows& rows, const std::vector<std::unique_ptr<Solver>>& solvers) {
  std::vector<const Query*> queries;
  std::vector<size_t> firsts;
  for (const auto& solver : solvers) {
    firsts.push_back(queries.size());
    for (const Query& query : solver->queries()) queries.push_back(&query);
  }
  std::vector<Evaluation> answers = evaluate(rows, queries);
  parallel_for(solvers.size(), [&](size_t i) {
    const std::span<Evaluation> own(&answers[firsts[i]], solvers[i]->queries().size());
    for (size_t member = 0; member < own.size(); ++member) {
      if (solvers[i]->queries()[member].sample_size == 0 || !std::isfinite(own[member].loss)) continue;
      own[member].hessian = sampled_hessian(rows.problem, rows.design.x(), own[member].sample);
    }
    solvers[i]->advance(own);
    for (Evaluation& answer : own) answer = {};
  });
}

}  // namespace

void glm_fit(AnyArray x, size_t features, AnyArray y, size_t neurons, In<double> family, In<uint8_t> mask,
             In<double> ridge, In<int32_t> groups, In<double> group_weights, In<double> start_coef,
             In<double> start_intercept, size_t method, double tolerance, size_t max_iterations, size_t part,
             size_t parts, Out<int32_t> fault, Out<double> coef, Out<double> figures,
             Out<int32_t> rows_used) {
  const PenaltyTable table{mask, ridge, groups, group_weights};
  const std::vector<Team> all_teams = table.teams(features, neurons);
  require(part < parts, "no such part");
  const std::span<const Team> teams(all_teams.data() + uint64_t{all_teams.size()} * part / parts,
                                    all_teams.data() + uint64_t{all_teams.size()} * (part + 1) / parts);
  require_start(start_coef, start_intercept, features, neurons);
  const Design design(x, features, y, neurons, Family::from(family));
  if (reported(design.fault(), fault)) return;
  const Problem problem(Survey(design), design.family(), ridge, Coordinates::standard);
  if (reported(problem.fault, fault)) return;
  const Rows rows(problem, design);
  const Plan plan{problem,   table,         start_coef, start_intercept, static_cast<Method>(method),
                  tolerance, max_iterations};

  rows_used.assign({static_cast<int32_t>(design.used_rows())});
  const auto coefs = coef.allocate(features, neurons);
  const auto reports = allocate_figures(figures, neurons);
  const auto collect = [&](const std::unique_ptr<Solver>& solver) {
    if (solver->stop() != Stop::running) solver->report(coefs, reports);
    return solver->stop() != Stop::running;
  };

  // A team that finishes gives its place in the batch to the next.
  const size_t batch = batch_size(plan, design);
  std::vector<std::unique_ptr<Solver>> running;
  for (size_t next = 0; next < teams.size() || !running.empty();) {
    while (next < teams.size() && running.size() < batch) {
      auto solver = Solver::make(plan, teams[next++]);
      if (!collect(solver)) running.push_back(std::move(solver));
    }
    if (!running.empty()) advance_all(rows, running);
    std::erase_if(running, collect);
    auto done = static_cast<double>(next - running.size());
    for (const auto& solver : running) done += solver->progress();
    report_progress(done / static_cast<double>(teams.size()));
  }
}

TETRODE_TARGET_END

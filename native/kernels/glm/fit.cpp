#include <memory>

#include "kernels/glm/descent.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Keeps the square of the feature count within 32 bits. ts/glm/model.ts has the same limit.
constexpr size_t most_features = 16384;

/// How many neurons to fit at once: enough to share the cost of reading the design, few enough that
/// their Hessians and partial gradients stay within an eighth of its size.
size_t batch_size(const Problem& problem) {
  const Design& design = problem.design;
  const auto parameters = static_cast<double>(problem.parameters());
  const double per_neuron = parameters * (parameters / 2 + static_cast<double>(design.blocks()) + 100);
  const double budget = std::max(static_cast<double>(design.rows()) * parameters / 8, 0x1p17);
  return static_cast<size_t>(std::clamp(budget / per_neuron, 1.0, 48.0));
}

}  // namespace

void poisson_fit(AnyArray x, size_t features, AnyArray y, size_t neurons, double ridge, double tolerance,
                 size_t max_iterations, Out<int32_t> fault, Out<double> coef, Out<double> intercept,
                 Out<double> objective, Out<double> gap, Out<int32_t> stop, Out<int32_t> iterations,
                 Out<int32_t> evaluations, Out<int32_t> rows_used) {
  require(neurons > 0 && ridge >= 0, "a fit needs a neuron, and a ridge that is not negative");
  require(features <= most_features, "too many features");
  const Design design(x, features, y, neurons);
  const Problem problem(design, neurons, ridge);
  if (problem.fault) {
    problem.fault->report(fault);
    return;
  }

  rows_used.assign({static_cast<int32_t>(design.used_rows())});
  const auto coefs = coef.allocate(features, neurons);
  const auto intercepts = intercept.allocate(neurons);
  const auto objectives = objective.allocate(neurons);
  const auto gaps = gap.allocate(neurons);
  const auto stops = stop.allocate(neurons);
  const auto steps = iterations.allocate(neurons);
  const auto passes = evaluations.allocate(neurons);

  // A neuron that finishes gives its place in the batch to the next.
  const size_t batch = batch_size(problem);
  std::vector<std::unique_ptr<Descent>> running;
  for (size_t next = 0; next < neurons || !running.empty();) {
    while (next < neurons && running.size() < batch) {
      running.push_back(std::make_unique<Descent>(problem, next++, Limits{tolerance, max_iterations}));
    }
    std::vector<Descent*> active;
    std::vector<const Query*> queries;
    for (auto& descent : running) {
      if (descent->stop() == Stop::running) {
        active.push_back(descent.get());
        queries.push_back(&descent->query());
        continue;
      }
      const size_t n = descent->query().neuron;
      intercepts[n] = problem.unscale(descent->point(), &coefs[n], neurons);
      objectives[n] = descent->objective();
      gaps[n] = descent->gap();
      stops[n] = static_cast<int32_t>(descent->stop());
      steps[n] = static_cast<int32_t>(descent->iterations());
      passes[n] = static_cast<int32_t>(descent->evaluations());
      descent.reset();
    }
    std::erase(running, nullptr);
    if (active.empty()) continue;

    std::vector<Evaluation> answers = evaluate(problem, queries);
    parallel_for(active.size(), [&](size_t i) { active[i]->advance(std::move(answers[i])); });
  }
}

TETRODE_TARGET_END

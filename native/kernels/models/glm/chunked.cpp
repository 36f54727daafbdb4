// `glm_fit`, taken apart at the points where it reads the design, so that TypeScript can fetch one chunk at a
// time. The solvers and their steps are the same. Between calls, all state is in arrays:
//
//   a query   is [neuron, sample size, expected importance, Curvature, ...point];
//   an answer is [loss, importance, ...gradient], summed over the chunks, as is its Hessian.
#include "kernels/models/optimizer/solver.hpp"
#include "kernels/table.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// The numbers of a query before its point.
constexpr size_t query_header = 4;

void transfer_query(Archive& archive, Query& query, const Problem& problem) {
  query.point.resize(problem.parameters());
  archive.numbers(query.neuron, query.sample_size, query.expected_importance, query.curvature);
  archive.values(query.point);
  require(query.neuron < problem.neurons, "no such neuron");
}

void transfer_answer(Archive& archive, Evaluation& answer, const Problem& problem) {
  answer.gradient.resize(problem.parameters());
  archive.numbers(answer.loss, answer.importance);
  archive.values(answer.gradient);
}

Matrix from_lower_triangle(In<double> packed, size_t size) {
  require(packed.size() == size * (size + 1) / 2, "a Hessian has the wrong size");
  Matrix matrix(size, size);
  for (size_t i = 0, next = 0; i < size; ++i) {
    for (size_t j = 0; j <= i; ++j) matrix[i][j] = matrix[j][i] = packed[next++];
  }
  return matrix;
}

Problem problem_of(In<double> statistics, size_t features, size_t neurons, In<double> family,
                   In<double> ridge) {
  return {Statistics(statistics, features, neurons), Family::from(family), ridge, Coordinates::standard};
}

/// A chunk may well have no rows to use.
bool is_empty(const Design& design) { return design.fault() && design.fault()->kind == FaultKind::no_rows; }

}  // namespace

void glm_statistics(Arrays x, size_t features, Arrays y, size_t neurons, In<double> row_offsets,
                    In<double> row_weights, In<double> family, In<double> before, Out<int32_t> fault,
                    Out<double> statistics) {
  const auto design = Design::make(x, features, y, neurons, Family::from(family), {row_offsets, row_weights});
  Statistics all(before, features, neurons);
  if (!is_empty(*design)) {
    if (reported(design->fault(), fault)) return;
    all.merge(Statistics(*design));
  }
  statistics.assign(all.flat());
}

void glm_step(In<double> statistics, size_t features, size_t neurons, In<double> family, In<uint8_t> mask,
              In<double> ridge, In<int32_t> groups, In<double> group_weights, In<double> start_coef,
              In<double> start_intercept, size_t method, double tolerance, size_t max_iterations,
              In<int32_t> subproblem, In<double> state, In<double> answers, List<double> hessians,
              Out<int32_t> fault, Out<double> next, Out<double> queries, Out<double> progress,
              Out<double> coef, Out<double> figures) {
  const PenaltyTable table{mask, ridge, groups, group_weights};
  table.subproblems(features, neurons);
  require_start(start_coef, start_intercept, features, neurons);
  const Subproblem members(subproblem.begin(), subproblem.end());
  require(!subproblem.empty() && *std::max_element(members.begin(), members.end()) < neurons,
          "no such neuron");
  const Problem problem = problem_of(statistics, features, neurons, family, ridge);
  if (reported(problem.fault, fault)) return;
  const Settings settings{problem,   table,         start_coef, start_intercept, static_cast<Method>(method),
                          tolerance, max_iterations};
  const std::unique_ptr<Solver> solver = Solver::make(settings, members);

  if (!state.empty()) {
    Archive restored(state);
    solver->transfer(restored);
    require(hessians.size() == members.size(), "each neuron needs a Hessian, if an empty one");
    Archive given(answers);
    std::vector<Evaluation> own(members.size());
    for (size_t i = 0; i < own.size(); ++i) {
      transfer_answer(given, own[i], problem);
      if (solver->queries()[i].sample_size > 0)
        own[i].hessian = from_lower_triangle(hessians[i], problem.parameters());
    }
    solver->advance(own);
  }

  progress.assign({solver->progress()});
  if (solver->stop() != Stop::running) {
    const std::span<double> coefs = coef.allocate(features, neurons);
    solver->report(coefs, allocate_figures(figures, neurons));
    return;
  }
  Archive saved;
  solver->transfer(saved);
  next.assign(saved.saved());
  Archive asked;
  for (Query query : solver->queries()) transfer_query(asked, query, problem);
  queries.assign(asked.saved());
}

void glm_answer(Arrays x, size_t features, Arrays y, size_t neurons, In<double> row_offsets,
                In<double> row_weights, In<double> family, In<double> statistics, In<double> ridge,
                size_t first_row, In<double> queries, Out<int32_t> fault, Out<double> answers,
                Out<int32_t> rows, Out<double> weights, Out<int32_t> offsets) {
  const auto design = Design::make(x, features, y, neurons, Family::from(family), {row_offsets, row_weights});
  if (!is_empty(*design) && reported(design->fault(), fault)) return;
  const Problem problem = problem_of(statistics, features, neurons, family, ridge);
  std::vector<Query> asked(queries.size() / (query_header + problem.parameters()));
  std::vector<const Query*> pointers;
  Archive given(queries);
  for (Query& query : asked) {
    transfer_query(given, query, problem);
    pointers.push_back(&query);
  }

  Archive found;
  std::vector<int32_t> sampled;
  Vector sampled_weights;
  std::vector<int32_t> starts{0};
  for (Evaluation& answer : evaluate(Data(problem, *design, first_row), pointers)) {
    transfer_answer(found, answer, problem);
    for (const SampledRow& drawn : answer.sample) {
      sampled.push_back(static_cast<int32_t>(drawn.row));
      sampled_weights.push_back(drawn.weight);
    }
    require_indexable(sampled.size());
    starts.push_back(static_cast<int32_t>(sampled.size()));
  }
  answers.assign(found.saved());
  rows.assign(sampled);
  weights.assign(sampled_weights);
  offsets.assign(starts);
}

void glm_hessian(Arrays x, size_t features, size_t neurons, In<double> family, In<double> statistics,
                 In<double> ridge, In<double> weights, Out<double> hessian) {
  const auto design = Design::make(x, features, {}, 0, least_squares);
  require(design->rows() == weights.size(), "each row needs a weight");
  const Problem problem = problem_of(statistics, features, neurons, family, ridge);
  std::vector<SampledRow> sample;
  sample.reserve(weights.size());
  for (const double weight : weights) sample.push_back({sample.size(), weight});
  const Matrix matrix = sampled_hessian(problem, *design, sample);
  double* out = hessian.allocate(matrix.rows() * (matrix.rows() + 1) / 2).data();
  for (size_t i = 0; i < matrix.rows(); ++i) out = std::copy_n(matrix[i], i + 1, out);
}

TETRODE_TARGET_END

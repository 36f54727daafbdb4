// The expected information in a design, at given weights.
#pragma once

#include "kernels/array/cholesky.hpp"
#include "kernels/models/optimizer/penalty.hpp"

TETRODE_TARGET_BEGIN

/// The features of one of `sets`, which are ranges, that are free to move.
inline std::vector<size_t> free_members(In<int32_t> sets, size_t set, const std::vector<uint8_t>& free) {
  std::vector<size_t> members;
  for (auto k = static_cast<size_t>(sets[2 * set]); k < static_cast<size_t>(sets[2 * set + 1]); ++k) {
    if (free[k]) members.push_back(k);
  }
  return members;
}

/// a' * inverse(hessian) * a, or NaN if the data do not determine it.
double variance_along(const Vector& a, const Matrix& hessian, const Cholesky& cholesky);

/// One neuron's mean loss near its weights, without any penalty, in the coordinates of `problem`.
struct Information {
  const Problem& problem;
  size_t neuron;
  const std::vector<uint8_t>& free;
  const Vector& point;
  Vector gradient;
  Matrix hessian;
};

/// Calls `body(information)` for each neuron that is not silent, from several threads.
template <class Body>
std::optional<Fault> for_each_information(const Design& design, In<uint8_t> mask, In<double> coef,
                                          In<double> intercept, const Body& body) {
  const Vector no_ridge(mask.size());
  const std::vector<int32_t> no_groups(mask.size(), -1);
  const PenaltyTable table{mask, no_ridge, no_groups, {}};
  const std::vector<Subproblem> subproblems = table.subproblems(design.features(), design.neurons());
  require_start(coef, intercept, design.features(), design.neurons());
  const Problem problem(Statistics(design), design.family(), no_ridge, Coordinates::standard);
  if (problem.fault) return problem.fault;
  const Data data(problem, design);
  parallel_for(design.neurons(), [&](size_t n) {
    if (problem.null_models[n].silent) return;
    const Penalty penalty(problem, table, subproblems[n], true);
    const Query query{n, problem.to_point(coef, intercept, mask, n), design.used_rows()};
    const std::vector<Evaluation> found = evaluate(data, {&query});
    body(Information{problem, n, penalty.free, query.point, penalty.value(query.point, found).gradient,
                     penalty.hessian({sampled_hessian(data, found[0].sample)})});
  });
  return std::nullopt;
}

TETRODE_TARGET_END

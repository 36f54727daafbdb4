// The uncertainty of unpenalized weights, from the expected information.
#include "kernels/array/cholesky.hpp"
#include "kernels/glm/optimizer/penalty.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen: a variance that collinear columns inflate by more has few correct digits, given the factor's
/// damping.
constexpr double most_inflation = 1e9;

/// a' * inverse(hessian) * a, or NaN if the data do not determine it.
double variance_along(const Vector& a, const Matrix& hessian, const Cholesky& cholesky) {
  Vector solved = a;
  cholesky.solve(solved);
  // One refinement undoes the factor's damping.
  Vector left = difference(a, hessian.times(solved));
  cholesky.solve(left);
  const double variance = dot(a, solved) + dot(a, left);
  double uninflated = 0;
  for (size_t k = 0; k < a.size(); ++k) uninflated += a[k] * a[k] / hessian[k][k];
  return variance > 0 && variance < most_inflation * uninflated ? variance : not_a_number;
}

}  // namespace

void glm_variances(Arrays x, size_t features, Arrays y, In<double> family, In<uint8_t> mask, In<double> coef,
                   In<double> intercept, Out<int32_t> fault, Out<double> variances) {
  const size_t neurons = intercept.size();
  const Vector no_ridge(mask.size());
  const std::vector<int32_t> no_groups(mask.size(), -1);
  const PenaltyTable table{mask, no_ridge, no_groups, {}};
  const std::vector<Subproblem> subproblems = table.subproblems(features, neurons);
  require_start(coef, intercept, features, neurons);
  const auto design = Design::make(x, features, y, neurons, Family::from(family));
  if (reported(design->fault(), fault)) return;
  const Problem problem(Statistics(*design), design->family(), no_ridge, Coordinates::standard);
  if (reported(problem.fault, fault)) return;
  const Data data(problem, *design);
  const std::span<double> out = variances.allocate(features + 1, neurons);
  std::fill(out.begin(), out.end(), not_a_number);
  const auto count = static_cast<double>(problem.rows);

  parallel_for(neurons, [&](size_t n) {
    const Penalty penalty(problem, table, subproblems[n], true);
    const Query query{n, problem.to_point(coef, intercept, mask, n), design->used_rows()};
    const Matrix hessian = penalty.hessian({sampled_hessian(data, evaluate(data, {&query})[0].sample)});
    Cholesky cholesky;
    if (problem.null_models[n].silent || !cholesky.factor(hessian)) return;

    Vector of_intercept(features + 1);
    of_intercept[features] = 1;
    for (size_t k = 0; k < features; ++k) {
      if (!penalty.free[k]) continue;
      Vector axis(features + 1);
      axis[k] = 1;
      out[k * neurons + n] =
          variance_along(axis, hessian, cholesky) / count * problem.scale[k] * problem.scale[k];
      of_intercept[k] = -problem.center[k] * problem.scale[k];
    }
    out[features * neurons + n] = variance_along(of_intercept, hessian, cholesky) / count;
  });
}

TETRODE_TARGET_END

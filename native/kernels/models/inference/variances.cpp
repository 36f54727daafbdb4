// The uncertainty of unpenalized weights, from the expected information.
#include "kernels/models/inference/information.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen: a variance that collinear columns inflate by more has few correct digits, given the factor's
/// damping.
constexpr double most_inflation = 1e9;

}  // namespace

double variance_along(const Vector& a, const Matrix& hessian, const Cholesky& cholesky) {
  const Vector solved = cholesky.solved(a);
  // One refinement undoes the factor's damping.
  const Vector left = cholesky.solved(difference(a, hessian.times(solved)));
  const double variance = dot(a, solved) + dot(a, left);
  double uninflated = 0;
  for (size_t k = 0; k < a.size(); ++k) uninflated += a[k] * a[k] / hessian[k][k];
  return variance > 0 && variance < most_inflation * uninflated ? variance : not_a_number;
}

void glm_variances(Arrays x, size_t features, Arrays y, In<double> row_offsets, In<double> row_weights,
                   In<double> family, In<uint8_t> mask, In<double> coef, In<double> intercept,
                   Out<int32_t> fault, Out<double> variances) {
  const size_t neurons = intercept.size();
  const auto design = Design::make(x, features, y, neurons, Family::from(family), {row_offsets, row_weights});
  if (reported(design->fault(), fault)) return;
  const std::span<double> out = variances.allocate(features + 1, neurons);
  std::fill(out.begin(), out.end(), not_a_number);
  const auto invert = [&](const Information& found) {
    const Problem& problem = found.problem;
    Cholesky cholesky;
    if (!cholesky.factor(found.hessian)) return;
    Vector of_intercept(features + 1);
    of_intercept[features] = 1;
    for (size_t k = 0; k < features; ++k) {
      if (!found.free[k]) continue;
      Vector axis(features + 1);
      axis[k] = 1;
      out[k * neurons + found.neuron] = variance_along(axis, found.hessian, cholesky) / problem.weight *
                                        problem.scale[k] * problem.scale[k];
      of_intercept[k] = -problem.center[k] * problem.scale[k];
    }
    out[features * neurons + found.neuron] =
        variance_along(of_intercept, found.hessian, cholesky) / problem.weight;
  };
  reported(for_each_information(*design, mask, coef, intercept, invert), fault);
}

TETRODE_TARGET_END

#include "kernels/models/inference/residuals.hpp"

#include "kernels/models/optimizer/problem.hpp"
#include "kernels/table.hpp"

TETRODE_TARGET_BEGIN
namespace {

struct ResidualWriter final : PatchVisitor {
  ResidualWriter(const Design& design, Residuals& residuals) : design(design), residuals(residuals) {}

  void visit(const Patch& patch) override {
    const Family& family = design.family();
    const double weight_unit = static_cast<double>(design.used_rows()) / design.total_weight();
    for (size_t r = 0; r < patch.rows; r += lanes) {
      const Vec eta = load(patch.predictors + r);
      const Terms terms = family.terms(eta, family.mean(eta), load(patch.observed + r));
      for (size_t lane = 0; lane < std::min(lanes, patch.rows - r); ++lane) {
        const size_t row = patch.first_row + r + lane;
        if (!design.uses(row)) continue;
        residuals.slopes[row] = terms.slope[lane] * design.weight(row) * weight_unit;
        residuals.curvatures[row] = terms.curvature[lane] * design.weight(row) * weight_unit;
      }
    }
  }

  const Design& design;
  Residuals& residuals;
};

/// Chosen: a dispersion below this share of the loss's scale is the solver's error, which is smooth, and not
/// noise.
constexpr double exact_fit = 1e-14;

/// Chosen: a variance needs so many windows.
constexpr size_t fewest_windows = 10;

/// Chosen, in standard deviations: independent rows pass it in about one neuron of 100,000, over all window
/// lengths.
constexpr double beyond_chance = 5;

/// How many times the variance of a sum of neighbouring rows exceeds that of independent ones. It is the most
/// over windows of 2, 4, 8 ... rows, of those where the excess is beyond chance, or else 1.
double variance_inflation(Vector sums) {
  double largest = 0;
  for (const double value : sums) largest = std::max(largest, std::abs(value));
  Vector squares;
  for (double& value : sums) {
    value /= largest;
    squares.push_back(value * value);
  }
  const double independent = dot(sums, sums);
  // The sum of the products of two rows in one window, and half its variance if their signs were random.
  double products = 0;
  double chance = 0;
  double most = 1;
  for (size_t windows = sums.size() / 2; windows >= fewest_windows; windows /= 2) {
    for (size_t i = 0; i < windows; ++i) {
      products += 2 * sums[2 * i] * sums[2 * i + 1];
      chance += 2 * squares[2 * i] * squares[2 * i + 1];
      sums[i] = sums[2 * i] + sums[2 * i + 1];
      squares[i] = squares[2 * i] + squares[2 * i + 1];
    }
    // The ratio is like a chi-square over its degrees of freedom, whose cube root is nearly normal (Wilson
    // and Hilferty 1931).
    const double ratio = 1 + products / independent;
    const double mean = 1 - 2 * chance / (9 * independent * independent);
    const double bar = mean + beyond_chance * std::sqrt(1 - mean);
    if (ratio > bar * bar * bar) most = std::max(most, ratio);
  }
  return most;
}

}  // namespace

Residuals::Residuals(const Design& design, In<double> coef, In<double> intercept, size_t neuron)
    : slopes(design.rows()), curvatures(design.rows()) {
  Weights weights(design.features(), 1);
  for (size_t k = 0; k < design.features(); ++k) weights.coef[k] = coef[k * design.neurons() + neuron];
  weights.intercept[0] = intercept[neuron];
  ResidualWriter writer(design, *this);
  design.multiply({weights, {&neuron, 1}, writer, false});
}

double Residuals::dispersion() const {
  double information = 0;
  for (const double curvature : curvatures) information += curvature;
  return dot(slopes, slopes) / information;
}

void residual_inflation(Arrays x, size_t features, Arrays y, In<double> row_offsets, In<double> row_weights,
                        In<double> family, In<double> coef, In<double> intercept, Out<int32_t> fault,
                        Out<double> inflation) {
  const size_t neurons = intercept.size();
  require_start(coef, intercept, features, neurons);
  const auto design = Design::make(x, features, y, neurons, Family::from(family), {row_offsets, row_weights});
  if (reported(design->fault(), fault)) return;
  const Statistics statistics = response_statistics(*design);
  const std::span<double> out = inflation.allocate(neurons);
  parallel_for(neurons, [&](size_t n) {
    if (std::isnan(intercept[n])) return;
    Residuals residuals(*design, coef, intercept, n);
    const NullModel null_model(design->family(), statistics.mean[n], statistics.variance[n], exact_fit);
    out[n] = 1;
    if (residuals.dispersion() < exact_fit * null_model.loss_scale) return;
    Vector& slopes = residuals.slopes;
    size_t used = 0;
    for (size_t row = 0; row < slopes.size(); ++row) {
      if (design->uses(row)) slopes[used++] = slopes[row];
    }
    slopes.resize(used);
    out[n] = variance_inflation(std::move(slopes));
  });
}

TETRODE_TARGET_END

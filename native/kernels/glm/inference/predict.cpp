// What a fitted model says about data.
#include <numbers>
#include <numeric>

#include "kernels/glm/design/design.hpp"
#include "kernels/glm/design/statistics.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

Weights padded_weights(const Design& design, In<double> coef, In<double> intercept) {
  require(!intercept.empty() && coef.size() % intercept.size() == 0 &&
              coef.size() / intercept.size() == design.features(),
          "the coefficients do not match the design");
  Weights weights(design.features(), intercept.size());
  std::copy(coef.begin(), coef.end(), weights.coef.begin());
  std::copy(intercept.begin(), intercept.end(), weights.intercept.begin());
  return weights;
}

/// Derived: from here on, the first term that `stirling_tail` leaves out is about 1e-16.
constexpr double stirling_start = 16;

/// The tail of Stirling's series for log(Gamma(z)).
double stirling_tail(double z) {
  const double w = 1 / (z * z);
  return (1.0 / 12 - w * (1.0 / 360 - w * (1.0 / 1260 - w * (1.0 / 1680 - w / 1188)))) / z;
}

/// log(Gamma(z)) for z above 0. std::lgamma writes to a global, so threads cannot share it.
double log_gamma(double z) {
  if (z == 1 || z == 2) return 0;
  double product = 1;
  while (z < stirling_start) product *= z++;
  return (z - 0.5) * std::log(z) - z + std::log(2 * std::numbers::pi) / 2 + stirling_tail(z) -
         std::log(product);
}

/// log(Gamma(z + y) / Gamma(z)), without cancellation when z is large.
double log_rising(double z, double y) {
  if (z < stirling_start) return log_gamma(z + y) - log_gamma(z);
  return (z - 0.5) * std::log1p(y / z) + y * (std::log(z + y) - 1) + stirling_tail(z + y) - stirling_tail(z);
}

/// The terms of an observation's log-likelihood that depend on y but not on the prediction.
double own_offset(const Family& family, double y, double scale) {
  switch (family.distribution) {
    case Distribution::poisson: return -log_gamma(y + 1);
    case Distribution::gamma: return (1 / scale - 1) * std::log(y);
    case Distribution::negative_binomial: return log_rising(1 / family.dispersion, y) - log_gamma(y + 1);
    default: return 0;
  }
}

/// Those that depend on neither.
double shared_offset(const Family& family, double scale) {
  if (family.distribution == Distribution::gaussian) return -std::log(2 * std::numbers::pi * scale) / 2;
  return family.distribution == Distribution::gamma ? -std::log(scale) / scale - log_gamma(1 / scale) : 0;
}

struct Losses {
  double model = 0;
  double saturated = 0;
  double offset = 0;
  double pearson = 0;

  /// Adds up to `tile_rows` rows, of which `used` has a bit for each that counts.
  void add(const Family& family, uint64_t used, const double* eta, const double* y, double scale) {
    double loss[tile_rows];
    double mean[tile_rows];
    for (size_t r = 0; r < tile_rows; r += lanes) {
      const Mean predicted = family.mean(load(eta + r));
      store(mean + r, predicted.value);
      store(loss + r, family.terms(load(eta + r), predicted, load(y + r)).loss);
    }
    const bool scaled =
        family.distribution == Distribution::gamma || family.distribution == Distribution::gaussian;
    while (used != 0) {
      const size_t r = pop_lowest_bit(used);
      model += loss[r];
      if (scaled) pearson += (y[r] - mean[r]) * (y[r] - mean[r]) / family.variance(mean[r]);
      if (y[r] == 0) continue;
      saturated += family.least_loss(y[r]);
      offset += own_offset(family, y[r], scale);
    }
  }
};

struct LossSummer final : PatchVisitor {
  LossSummer(const Design& design, In<double> scales)
      : design(design), scales(scales), blocks(design.blocks(), std::vector<Losses>(scales.size())) {}

  void visit(const Patch& patch) override {
    for (size_t row = 0; row < patch.rows; row += tile_rows) {
      uint64_t used = 0;
      for (size_t r = 0; r < std::min(tile_rows, patch.rows - row); ++r)
        used |= uint64_t{design.uses(patch.first_row + row + r)} << r;
      for (size_t n = 0, at = row; n < patch.neurons; ++n, at += patch.stride) {
        const size_t neuron = patch.first_neuron + n;
        blocks[patch.block][neuron].add(design.family(), used, patch.predictors + at, patch.observed + at,
                                        scales[neuron]);
      }
    }
  }

  const Design& design;
  In<double> scales;
  std::vector<std::vector<Losses>> blocks;
};

struct RateWriter final : PatchVisitor {
  RateWriter(const Design& design, size_t neurons, std::span<double> rates)
      : design(design), neurons(neurons), rates(rates) {}

  void visit(const Patch& patch) override {
    for (size_t n = 0; n < patch.neurons; ++n) {
      double* const values = patch.predictors + n * patch.stride;
      for (size_t r = 0; r < patch.rows; r += lanes)
        store(values + r, design.family().mean(load(values + r)).value);
    }
    for (size_t r = 0; r < patch.rows; ++r) {
      const bool used = design.uses(patch.first_row + r);
      double* const out = &rates[(patch.first_row + r) * neurons + patch.first_neuron];
      for (size_t n = 0; n < patch.neurons; ++n)
        out[n] = used ? patch.predictors[n * patch.stride + r] : not_a_number;
    }
  }

  const Design& design;
  size_t neurons;
  std::span<double> rates;
};

}  // namespace

void glm_predict(Arrays x, size_t features, In<double> family, In<double> coef, In<double> intercept,
                 Out<int32_t> fault, Out<double> rates) {
  const auto design = Design::make(x, features, {}, 0, Family::from(family));
  if (reported(design->fault(), fault)) return;
  const Weights weights = padded_weights(*design, coef, intercept);
  RateWriter writer(*design, weights.neurons(), rates.allocate(design->rows(), weights.neurons()));
  design->multiply({weights, {}, writer, false});
}

void glm_losses(Arrays x, size_t features, Arrays y, In<double> family, In<double> coef, In<double> intercept,
                In<double> scales, Out<int32_t> fault, Out<double> model, Out<double> constant,
                Out<double> saturated, Out<double> offset, Out<double> pearson) {
  const size_t neurons = intercept.size();
  require(
      scales.size() == neurons && std::none_of(scales.begin(), scales.end(), [](double s) { return s < 0; }),
      "each neuron needs a scale that is not negative");
  const auto design = Design::make(x, features, y, neurons, Family::from(family));
  if (reported(design->fault(), fault)) return;
  std::vector<size_t> all_neurons(neurons);
  std::iota(all_neurons.begin(), all_neurons.end(), 0);
  LossSummer summer(*design, scales);
  design->multiply({padded_weights(*design, coef, intercept), all_neurons, summer, false});

  const auto write = [&](Out<double> out, double Losses::* field) {
    const std::span<double> means = out.allocate(neurons);
    for (size_t n = 0; n < neurons; ++n) {
      for (const auto& block : summer.blocks) means[n] += block[n].*field;
      means[n] /= static_cast<double>(design->used_rows());
    }
    return means;
  };
  write(model, &Losses::model);
  write(saturated, &Losses::saturated);
  write(pearson, &Losses::pearson);
  const std::span<double> offsets = write(offset, &Losses::offset);
  const std::span<double> of_constant = constant.allocate(neurons);
  const Statistics statistics = response_statistics(*design);
  for (size_t n = 0; n < neurons; ++n) {
    offsets[n] += shared_offset(design->family(), scales[n]);
    of_constant[n] = design->family().least_loss(statistics.mean[n]) + statistics.variance[n];
  }
}

TETRODE_TARGET_END

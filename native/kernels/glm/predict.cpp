// What a fitted model says about data.
#include <numbers>

#include "kernels/glm/predictor.hpp"
#include "kernels/glm/survey.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

Weights padded_weights(const Design& design, In<double> coef, In<double> intercept) {
  require(!intercept.empty() && coef.size() % intercept.size() == 0 &&
              coef.size() / intercept.size() == design.features(),
          "the coefficients do not match the design");
  Weights weights(design, intercept.size());
  std::copy(coef.begin(), coef.end(), weights.coef.begin());
  std::copy(intercept.begin(), intercept.end(), weights.intercept.begin());
  return weights;
}

/// The tail of Stirling's series for log(Gamma(z)), for z of 16 or more.
double stirling_tail(double z) {
  const double w = 1 / (z * z);
  return (1.0 / 12 - w * (1.0 / 360 - w * (1.0 / 1260 - w * (1.0 / 1680 - w / 1188)))) / z;
}

/// log(Gamma(z)) for z above 0. std::lgamma writes to a global, so threads cannot share it.
double log_gamma(double z) {
  if (z == 1 || z == 2) return 0;
  double product = 1;
  while (z < 16) product *= z++;
  return (z - 0.5) * std::log(z) - z + std::log(2 * std::numbers::pi) / 2 + stirling_tail(z) -
         std::log(product);
}

/// log(Gamma(z + y) / Gamma(z)), without cancellation when z is large.
double log_rising(double z, double y) {
  if (z < 16) return log_gamma(z + y) - log_gamma(z);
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

  void add(const Family& family, const Tile& tile, const double* eta, const double* y, double scale) {
    double loss[tile_rows];
    double mean[tile_rows];
    for (size_t r = 0; r < tile_rows; r += lanes) {
      const Mean predicted = family.mean(load(eta + r));
      store(mean + r, predicted.value);
      store(loss + r, family.terms(load(eta + r), predicted, load(y + r)).loss);
    }
    const bool scaled =
        family.distribution == Distribution::gamma || family.distribution == Distribution::gaussian;
    for (uint64_t rows = tile.used_rows; rows != 0;) {
      const size_t r = pop_lowest_bit(rows);
      model += loss[r];
      if (scaled) pearson += (y[r] - mean[r]) * (y[r] - mean[r]) / family.variance(mean[r]);
      if (y[r] == 0) continue;
      saturated += family.least_loss(y[r]);
      offset += own_offset(family, y[r], scale);
    }
  }
};

}  // namespace

void glm_predict(AnyArray x, size_t features, In<double> family, In<double> coef, In<double> intercept,
                 Out<int32_t> fault, Out<double> rates) {
  const Design design(x, features, {}, 0, Family::from(family));
  if (reported(design.fault(), fault)) return;
  const Weights weights = padded_weights(design, coef, intercept);
  const size_t neurons = weights.neurons();
  const std::span<double> out = rates.allocate(design.rows(), neurons);

  parallel_for(design.blocks(), [&](size_t block) {
    Predictor predict(design, weights);
    design.for_each_tile(block, [&](const Tile& tile) {
      double* const values = predict(tile);
      for (size_t i = 0; i < neurons * tile_rows; i += lanes)
        store(values + i, design.family().mean(load(values + i)).value);
      for (size_t r = 0; r < std::min(tile_rows, design.rows() - tile.first_row); ++r) {
        for (size_t n = 0; n < neurons; ++n) {
          out[(tile.first_row + r) * neurons + n] = tile.uses(r) ? values[n * tile_rows + r] : not_a_number;
        }
      }
    });
  });
}

void glm_losses(AnyArray x, size_t features, AnyArray y, In<double> family, In<double> coef,
                In<double> intercept, In<double> scales, Out<int32_t> fault, Out<double> model,
                Out<double> constant, Out<double> saturated, Out<double> offset, Out<double> pearson) {
  const size_t neurons = intercept.size();
  require(
      scales.size() == neurons && std::none_of(scales.begin(), scales.end(), [](double s) { return s < 0; }),
      "each neuron needs a scale that is not negative");
  const Design design(x, features, y, neurons, Family::from(family));
  if (reported(design.fault(), fault)) return;
  const Weights weights = padded_weights(design, coef, intercept);

  std::vector<std::vector<Losses>> blocks(design.blocks());
  parallel_for(blocks.size(), [&](size_t block) {
    blocks[block].resize(neurons);
    Predictor predict(design, weights);
    design.for_each_tile(block, [&](const Tile& tile) {
      const double* const eta = predict(tile);
      for (size_t n = 0; n < neurons; ++n) {
        double observed[tile_rows];
        design.read_counts(tile, n, observed);
        blocks[block][n].add(design.family(), tile, eta + n * tile_rows, observed, scales[n]);
      }
    });
  });

  const auto write = [&](Out<double> out, double Losses::* field) {
    const std::span<double> means = out.allocate(neurons);
    for (size_t n = 0; n < neurons; ++n) {
      for (const auto& block : blocks) means[n] += block[n].*field;
      means[n] /= static_cast<double>(design.used_rows());
    }
    return means;
  };
  write(model, &Losses::model);
  write(saturated, &Losses::saturated);
  write(pearson, &Losses::pearson);
  const std::span<double> offsets = write(offset, &Losses::offset);
  const std::span<double> of_constant = constant.allocate(neurons);
  const Survey survey = survey_responses(design);
  for (size_t n = 0; n < neurons; ++n) {
    offsets[n] += shared_offset(design.family(), scales[n]);
    of_constant[n] = design.family().least_loss(survey.mean[n]) + survey.variance[n];
  }
}

TETRODE_TARGET_END

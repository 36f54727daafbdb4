// What a fitted model says about data.
#include <numbers>

#include "kernels/glm/predictor.hpp"
#include "kernels/table.hpp"
#include "simd/math.hpp"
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

/// log(y!) for real y >= 0, by Stirling's series. std::lgamma writes to a global, so threads cannot
/// share it.
double log_factorial(double y) {
  if (y == 0 || y == 1) return 0;
  double z = y + 1;
  double product = 1;
  while (z < 16) product *= z++;
  const double w = 1 / (z * z);
  const double series = (1.0 / 12 - w * (1.0 / 360 - w * (1.0 / 1260 - w * (1.0 / 1680 - w / 1188)))) / z;
  return (z - 0.5) * std::log(z) - z + std::log(2 * std::numbers::pi) / 2 + series - std::log(product);
}

/// The part of log Poisson(y | rate y) that depends on the rate.
double best_likelihood(double y) { return y > 0 ? y * std::log(y) - y : 0; }

struct Likelihoods {
  double model = 0;
  double saturated = 0;
  double normalizer = 0;
  double counts = 0;
};

void exponentiate(const double* log_rates, double* rates) {
  for (size_t r = 0; r < tile_rows; r += lanes) store(rates + r, exp(load(log_rates + r)));
}

}  // namespace

void poisson_predict(AnyArray x, size_t features, In<double> coef, In<double> intercept, Out<int32_t> fault,
                     Out<double> rates) {
  const Design design(x, features);
  if (const auto& found = design.fault()) {
    found->report(fault);
    return;
  }
  const Weights weights = padded_weights(design, coef, intercept);
  const size_t neurons = weights.neurons();
  const std::span<double> out = rates.allocate(design.rows(), neurons);

  parallel_for(design.blocks(), [&](size_t block) {
    Predictor predict(design, weights);
    design.for_each_tile(block, [&](const Tile& tile) {
      const double* const log_rates = predict(tile);
      const size_t rows = std::min(tile_rows, design.rows() - tile.first_row);
      for (size_t n = 0; n < neurons; ++n) {
        double rate[tile_rows];
        exponentiate(log_rates + n * tile_rows, rate);
        for (size_t r = 0; r < rows; ++r) {
          out[(tile.first_row + r) * neurons + n] = tile.uses(r) ? rate[r] : not_a_number;
        }
      }
    });
  });
}

void poisson_likelihoods(AnyArray x, size_t features, AnyArray y, In<double> coef, In<double> intercept,
                         Out<int32_t> fault, Out<double> model, Out<double> constant, Out<double> saturated) {
  const size_t neurons = intercept.size();
  const Design design(x, features, y, neurons);
  if (const auto& found = design.fault()) {
    found->report(fault);
    return;
  }
  const Weights weights = padded_weights(design, coef, intercept);

  std::vector<std::vector<Likelihoods>> blocks(design.blocks());
  parallel_for(blocks.size(), [&](size_t block) {
    blocks[block].resize(neurons);
    Predictor predict(design, weights);
    design.for_each_tile(block, [&](const Tile& tile) {
      const double* log_rate = predict(tile);
      for (size_t n = 0; n < neurons; ++n, log_rate += tile_rows) {
        double rate[tile_rows];
        double count[tile_rows];
        exponentiate(log_rate, rate);
        design.read_counts(tile, n, count);
        Likelihoods& sums = blocks[block][n];
        for (uint64_t rows = tile.used_rows; rows != 0;) {
          const size_t r = pop_lowest_bit(rows);
          sums.model -= rate[r];
          if (count[r] == 0) continue;
          sums.model += count[r] * log_rate[r];
          sums.saturated += best_likelihood(count[r]);
          sums.normalizer += log_factorial(count[r]);
          sums.counts += count[r];
        }
      }
    });
  });

  const auto rows = static_cast<double>(design.used_rows());
  const auto of_model = model.allocate(neurons);
  const auto of_constant = constant.allocate(neurons);
  const auto of_saturated = saturated.allocate(neurons);
  for (size_t n = 0; n < neurons; ++n) {
    Likelihoods total;
    for (const auto& block : blocks) {
      total.model += block[n].model;
      total.saturated += block[n].saturated;
      total.normalizer += block[n].normalizer;
      total.counts += block[n].counts;
    }
    of_model[n] = (total.model - total.normalizer) / rows;
    of_constant[n] = best_likelihood(total.counts / rows) - total.normalizer / rows;
    of_saturated[n] = (total.saturated - total.normalizer) / rows;
  }
}

TETRODE_TARGET_END

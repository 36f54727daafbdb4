// What a fitted model says about data.
#include <numeric>

#include "kernels/models/design/design.hpp"
#include "kernels/models/design/statistics.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

struct Losses {
  double model = 0;
  double saturated = 0;
  double own_terms = 0;
  double pearson = 0;

  /// Adds up to `tile_rows` rows from `first` on, of which `used` has a bit for each that counts.
  void add(const Design& design, size_t first, uint64_t used, const double* eta, const double* y) {
    const Family& family = design.family();
    double loss[tile_rows];
    double mean[tile_rows];
    for (size_t r = 0; r < tile_rows; r += lanes) {
      const Mean predicted = family.mean(load(eta + r));
      store(mean + r, predicted.value);
      store(loss + r, family.terms(load(eta + r), predicted, load(y + r)).loss);
    }
    while (used != 0) {
      const size_t r = pop_lowest_bit(used);
      const double weight = design.weight(first + r);
      model += weight * loss[r];
      if (family.has_scale())
        pearson += weight * (y[r] - mean[r]) * (y[r] - mean[r]) / family.variance(mean[r]);
      if (y[r] == 0) continue;
      saturated += weight * family.least_loss(y[r]);
      own_terms += weight * family.own_term(y[r]);
    }
  }
};

struct LossSummer final : PatchVisitor {
  explicit LossSummer(const Design& design)
      : design(design), blocks(design.blocks(), std::vector<Losses>(design.neurons())) {}

  void visit(const Patch& patch) override {
    for (size_t row = 0; row < patch.rows; row += tile_rows) {
      uint64_t used = 0;
      for (size_t r = 0; r < std::min(tile_rows, patch.rows - row); ++r)
        used |= uint64_t{design.uses(patch.first_row + row + r)} << r;
      for (size_t n = 0, at = row; used != 0 && n < patch.neurons; ++n, at += patch.stride) {
        const size_t neuron = patch.first_neuron + n;
        blocks[patch.block][neuron].add(design, patch.first_row + row, used, patch.predictors + at,
                                        patch.observed + at);
      }
    }
  }

  const Design& design;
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

void glm_predict(Arrays x, size_t features, In<double> row_offsets, In<double> family, In<double> coef,
                 In<double> intercept, Out<int32_t> fault, Out<double> rates) {
  const auto design = Design::make(x, features, {}, 0, Family::from(family), {row_offsets, {}});
  if (reported(design->fault(), fault)) return;
  const Weights weights = design->padded_weights(coef, intercept);
  RateWriter writer(*design, weights.neurons(), rates.allocate(design->rows(), weights.neurons()));
  design->multiply({weights, {}, writer, false});
}

void glm_losses(Arrays x, size_t features, Arrays y, In<double> row_offsets, In<double> row_weights,
                In<double> family, In<double> coef, In<double> intercept, In<double> scales,
                Out<int32_t> fault, Out<double> model, Out<double> constant, Out<double> saturated,
                Out<double> offset, Out<double> pearson, Out<double> observed) {
  const size_t neurons = intercept.size();
  require(
      scales.size() == neurons && std::none_of(scales.begin(), scales.end(), [](double s) { return s < 0; }),
      "each neuron needs a scale that is not negative");
  const auto design = Design::make(x, features, y, neurons, Family::from(family), {row_offsets, row_weights});
  if (reported(design->fault(), fault)) return;
  std::vector<size_t> all_neurons(neurons);
  std::iota(all_neurons.begin(), all_neurons.end(), 0);
  LossSummer summer(*design);
  design->multiply({design->padded_weights(coef, intercept), all_neurons, summer, false});

  const auto write = [&](Out<double> out, double Losses::* field) {
    const std::span<double> means = out.allocate(neurons);
    for (size_t n = 0; n < neurons; ++n) {
      for (const auto& block : summer.blocks) means[n] += block[n].*field;
      means[n] /= design->total_weight();
    }
    return means;
  };
  write(model, &Losses::model);
  write(saturated, &Losses::saturated);
  write(pearson, &Losses::pearson);
  const std::span<double> offsets = write(offset, &Losses::own_terms);
  const std::span<double> of_constant = constant.allocate(neurons);
  const Statistics statistics = response_statistics(*design);
  observed.assign(statistics.mean);
  for (size_t n = 0; n < neurons; ++n) {
    offsets[n] =
        design->family().own_factor(scales[n]) * offsets[n] + design->family().shared_term(scales[n]);
    of_constant[n] = design->family().least_loss(statistics.mean[n]) + statistics.variance[n];
  }
}

TETRODE_TARGET_END

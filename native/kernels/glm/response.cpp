#include "kernels/glm/response.hpp"

#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// The mean of term(y, neuron) for each neuron.
template <class Term>
std::vector<double> mean_by_neuron(const Design& design, const Term& term) {
  const size_t neurons = design.neurons();
  std::vector<std::vector<double>> blocks(design.blocks(), std::vector<double>(neurons));
  parallel_for(blocks.size(), [&](size_t block) {
    design.for_each_response(block, [&, sums = blocks[block].data()](const double* y) {
      for (size_t n = 0; n < neurons; ++n) sums[n] += term(y[n], n);
    });
  });
  std::vector<double> means(neurons);
  for (size_t n = 0; n < neurons; ++n) {
    for (const auto& sums : blocks) means[n] += sums[n];
    means[n] /= static_cast<double>(design.used_rows());
  }
  return means;
}

/// The mean itself if the link can give it, and otherwise one near it.
double reachable_mean(const Response& response, const Family& family, double margin) {
  const bool gaussian = family.distribution == Distribution::gaussian;
  const double spread = std::max(std::sqrt(response.variance) / 10, margin);
  if (gaussian && family.link == Link::identity) return response.mean;
  if (gaussian && family.link == Link::inverse && response.mean != 0) return response.mean;
  const double positive = response.mean > 0 ? response.mean : spread;
  if (family.link != Link::logistic || positive < 1) return positive;
  return family.distribution == Distribution::bernoulli ? 1 - margin : 0.9;
}

}  // namespace

std::vector<Response> summarize_responses(const Design& design, const Family& family, double margin) {
  const Distribution distribution = family.distribution;
  const std::vector<double> means = mean_by_neuron(design, [](double y, size_t) { return y; });
  const auto square = [&](double y, size_t n) { return (y - means[n]) * (y - means[n]); };
  const std::vector<double> variances = distribution == Distribution::gaussian
                                            ? mean_by_neuron(design, square)
                                            : std::vector<double>(means.size());

  std::vector<Response> responses(means.size());
  for (size_t n = 0; n < means.size(); ++n) {
    Response& response = responses[n];
    response.mean = means[n];
    response.variance = variances[n];
    response.silent = distribution != Distribution::gamma && family.variance(response.mean) == 0;
    const double mean = reachable_mean(response, family, margin);
    response.intercept = family.predictor_for(mean);
    // Each loss is linear in y, but for the Gaussian's y^2.
    const Terms terms = family.terms_at(response.intercept, response.mean);
    response.loss = terms.loss[0] + response.variance;
    response.curvature = terms.curvature[0];
    switch (distribution) {
      case Distribution::gamma: response.loss_scale = 1; break;
      case Distribution::gaussian: response.loss_scale = response.loss + 1e-16 * mean * mean; break;
      case Distribution::bernoulli: response.loss_scale = std::min(mean, 1 - mean); break;
      default: response.loss_scale = mean / (1 + family.dispersion * mean);
    }
  }
  return responses;
}

TETRODE_TARGET_END

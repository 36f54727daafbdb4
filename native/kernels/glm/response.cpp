#include "kernels/glm/response.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// The mean itself if the link can give it, and otherwise one near it.
double reachable_mean(const Family& family, double mean, double variance, double margin) {
  const bool gaussian = family.distribution == Distribution::gaussian;
  if (gaussian && (family.link == Link::identity || (family.link == Link::inverse && mean != 0))) return mean;
  const double positive = mean > 0 ? mean : std::max(std::sqrt(variance) / 10, margin);
  if (family.link != Link::logistic || positive < 1) return positive;
  return family.distribution == Distribution::bernoulli ? 1 - margin : 0.9;
}

}  // namespace

Response::Response(const Family& family, double mean, double variance, double margin)
    : silent(family.distribution != Distribution::gamma && family.variance(mean) == 0) {
  if (family.distribution != Distribution::gaussian) variance = 0;
  const double fitted = reachable_mean(family, mean, variance, margin);
  intercept = family.predictor_for(fitted);
  // Each loss is linear in y, but for the Gaussian's y^2.
  const Terms terms = family.terms_at(intercept, mean);
  loss = terms.loss[0] + variance;
  curvature = terms.curvature[0];
  switch (family.distribution) {
    case Distribution::gamma: loss_scale = 1; break;
    case Distribution::gaussian: loss_scale = loss + 1e-16 * fitted * fitted; break;
    case Distribution::bernoulli: loss_scale = std::min(fitted, 1 - fitted); break;
    default: loss_scale = fitted / (1 + family.dispersion * fitted);
  }
}

TETRODE_TARGET_END

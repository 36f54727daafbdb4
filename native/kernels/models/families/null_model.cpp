#include "kernels/models/families/null_model.hpp"

TETRODE_TARGET_BEGIN
namespace {

// Chosen: where to start when the link cannot give the mean. The optimum does not depend on them.
constexpr double start_in_deviations = 0.1;
constexpr double start_below_one = 0.9;

/// Derived: the square of 1e-8. Residuals of less than half the digits of the mean count as a perfect fit.
constexpr double least_relative_variance = 1e-16;

/// Chosen: the relative step of a central difference that only a preconditioner uses.
constexpr double difference_step = 1e-4;

/// The mean itself if the link can give it, and otherwise one near it.
double reachable_mean(const Family& family, double mean, double variance, double margin) {
  const bool gaussian = family.distribution == Distribution::gaussian;
  if (gaussian && (family.link == Link::identity || (family.link == Link::inverse && mean != 0))) return mean;
  const double positive = mean > 0 ? mean : std::max(start_in_deviations * std::sqrt(variance), margin);
  if (family.link != Link::logistic || positive < 1) return positive;
  return family.distribution == Distribution::bernoulli ? 1 - margin : start_below_one;
}

}  // namespace

NullModel::NullModel(const Family& family, double mean, double variance, double margin)
    : silent(family.distribution != Distribution::gamma && family.variance(mean) == 0), mean(mean) {
  if (family.distribution != Distribution::gaussian) variance = 0;
  const double fitted = reachable_mean(family, mean, variance, margin);
  intercept = family.predictor_for(fitted);
  // Each loss is linear in y, but for the Gaussian's y^2.
  const Terms terms = family.terms_at(intercept, mean);
  loss = terms.loss[0] + variance;
  curvature = terms.curvature[0];
  const bool scale_free = family.link == Link::identity || family.link == Link::inverse;
  const double step = difference_step * (scale_free ? std::abs(intercept) : 1);
  const double ratio = family.terms_at(intercept + step, mean).curvature[0] /
                       family.terms_at(intercept - step, mean).curvature[0];
  if (step > 0 && ratio > 0 && ratio < infinity) curvature_growth = std::log(ratio) / (2 * step);
  curvature_per_observation = curvature_growth / family.mean(splat(intercept)).slope[0];
  switch (family.distribution) {
    case Distribution::gamma: loss_scale = 1; break;
    case Distribution::gaussian: loss_scale = loss + least_relative_variance * fitted * fitted; break;
    case Distribution::bernoulli: loss_scale = std::min(fitted, 1 - fitted); break;
    default: loss_scale = fitted / (1 + family.dispersion * fitted);
  }
}

TETRODE_TARGET_END

#include "kernels/models/families/family.hpp"

TETRODE_TARGET_BEGIN

Terms Family::terms_at(double eta, double y) const { return terms(splat(eta), mean(splat(eta)), splat(y)); }

double Family::predictor_for(double mean) const {
  switch (link) {
    case Link::exp: return std::log(mean);
    case Link::softplus: return mean + std::log(-std::expm1(-mean));
    case Link::identity: return mean;
    case Link::logistic: return std::log(mean) - std::log1p(-mean);
    default: return 1 / mean;
  }
}

double Family::variance(double mean) const {
  switch (distribution) {
    case Distribution::poisson: return mean;
    case Distribution::gamma: return mean * mean;
    case Distribution::gaussian: return 1;
    case Distribution::bernoulli: return mean * (1 - mean);
    default: return mean + dispersion * mean * mean;
  }
}

double Family::least_loss(double mean) const {
  const auto times_log = [](double factor, double x) { return factor == 0 ? 0 : factor * std::log(x); };
  switch (distribution) {
    case Distribution::poisson: return mean - times_log(mean, mean);
    case Distribution::gamma: return 1 + std::log(mean);
    case Distribution::gaussian: return 0;
    case Distribution::bernoulli: return -times_log(mean, mean) - times_log(1 - mean, 1 - mean);
    default:
      return mean == 0
                 ? 0
                 : std::log1p(dispersion * mean) / dispersion + mean * std::log1p(1 / (dispersion * mean));
  }
}

TETRODE_TARGET_END

// The loss of one observation, for each distribution and link. It is NeMoS's: minus the log-likelihood,
// without the terms and factors that no prediction changes.
#pragma once

#include "simd/math.hpp"

TETRODE_TARGET_BEGIN

/// Derived: below this, log(1 + e^x) rounds to e^x.
inline constexpr double softplus_is_exp_below = -37;

/// The mean that a linear predictor stands for. Its logarithm is worked out directly, so that it
/// survives the mean's underflow; it is not finite for a mean of 0 or less.
struct Mean {
  Vec value;
  Vec slope;
  Vec log;
  Vec log_slope;
  Vec bend;  // The second derivative over the first.
};

/// A loss, its derivative by the linear predictor, and the expected second derivative.
struct Terms {
  Vec loss;
  Vec slope;
  Vec curvature;
};

struct Family {
  Distribution distribution;
  Link link;
  double dispersion = 0;  // Of the negative binomial, whose variance is mean + dispersion * mean^2.

  /// From the three fields as numbers.
  static Family from(In<double> fields) {
    require(fields.size() == 3 && fields[0] >= 0 && fields[0] <= 4 && fields[1] >= 0 && fields[1] <= 4 &&
                fields[2] >= 0,
            "no such distribution or link");
    return {static_cast<Distribution>(fields[0]), static_cast<Link>(fields[1]), fields[2]};
  }

  bool is_log_poisson() const { return distribution == Distribution::poisson && link == Link::exp; }

  /// Whether the variance has a factor that is estimated.
  bool has_scale() const {
    return distribution == Distribution::gamma || distribution == Distribution::gaussian;
  }

  /// False for NaN.
  TETRODE_INLINE Mask supports(Vec y) const {
    switch (distribution) {
      case Distribution::gamma: return (y > 0) & (y < infinity);
      case Distribution::gaussian: return abs(y) < infinity;
      case Distribution::bernoulli: return (y == 0) | (y == 1);
      default: return (y >= 0) & (y < infinity);
    }
  }

  TETRODE_INLINE Mean mean(Vec eta) const {
    const Vec one = splat(1);
    if (link == Link::exp) {
      const Vec value = exp(eta);
      return {value, value, eta, one, one};
    }
    if (link == Link::identity) return {eta, one, log(eta), 1 / eta, Vec{}};
    if (link == Link::inverse) return {1 / eta, -1 / (eta * eta), -log(eta), -1 / eta, -2 / eta};

    const Vec tail = exp(-abs(eta));
    const Vec excess = log1p(tail);
    const Vec logistic = (eta < 0 ? tail : one) / (1 + tail);
    if (link == Link::logistic) {
      const Vec complement = (eta < 0 ? one : tail) / (1 + tail);
      return {logistic, logistic * complement, min(eta, Vec{}) - excess, complement, complement - logistic};
    }
    const Vec softplus = max(eta, Vec{}) + excess;
    const Mask exponential = eta < softplus_is_exp_below;
    return {softplus, logistic, exponential ? eta : log(softplus), exponential ? one : logistic / softplus,
            1 - logistic};
  }

  /// Bernoulli observations need the logistic link.
  TETRODE_INLINE Terms terms(Vec eta, const Mean& m, Vec y) const {
    switch (distribution) {
      case Distribution::poisson:
        return {m.value - y * m.log, m.slope - y * m.log_slope, m.slope * m.log_slope};
      case Distribution::gamma:
        return {y / m.value + m.log, (1 - y / m.value) * m.log_slope, m.log_slope * m.log_slope};
      case Distribution::gaussian:
        return {(y - m.value) * (y - m.value), 2 * (m.value - y) * m.slope, 2 * m.slope * m.slope};
      case Distribution::bernoulli: return {(1 - y) * eta - m.log, m.value - y, m.slope};
      default: {
        // log(1 + odds) / dispersion + y log(1 + 1 / odds), with no terms that cancel when counts are large.
        const Vec odds = dispersion * m.value;
        const Vec log_odds = m.log + std::log(dispersion);
        const Vec loss = (1 / dispersion + y) * log1p(odds > 1 ? 1 / odds : odds) +
                         (odds > 1 ? splat(1 / dispersion) : -y) * log_odds;
        const Vec weight = m.log_slope / (1 + odds);
        return {odds == infinity ? odds : loss, (m.value - y) * weight, m.slope * weight};
      }
    }
  }

  /// The second derivative at the observation itself, or 0 where that is negative.
  TETRODE_INLINE Vec observed_curvature(const Mean& m, const Terms& terms) const {
    Vec variance_bend = m.log_slope;  // The derivative of the variance's logarithm.
    if (distribution == Distribution::gamma) variance_bend *= 2;
    if (distribution == Distribution::gaussian) variance_bend = Vec{};
    if (distribution == Distribution::bernoulli) variance_bend = m.bend;
    if (distribution == Distribution::negative_binomial) variance_bend *= 2 - 1 / (1 + dispersion * m.value);
    return max(terms.curvature + terms.slope * (m.bend - variance_bend), Vec{});
  }

  /// `terms` for one observation, in lane 0.
  Terms terms_at(double eta, double y) const;

  /// The linear predictor that gives this mean.
  double predictor_for(double mean) const;

  /// The variance of an observation with this mean, at a scale of 1.
  double variance(double mean) const;

  /// The loss of a prediction of `mean` for observations that average `mean` and do not vary.
  double least_loss(double mean) const;
};

/// The family under which any finite observation is possible, and a prediction is the plain product.
inline constexpr Family least_squares{Distribution::gaussian, Link::identity};

inline constexpr Family logistic_regression{Distribution::bernoulli, Link::logistic};

TETRODE_TARGET_END

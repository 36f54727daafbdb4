#include "kernels/models/families/density.hpp"

#include <numbers>

TETRODE_TARGET_BEGIN
namespace {

/// Derived: from here on, the first term that `stirling_tail` leaves out is about 1e-16.
constexpr double stirling_start = 16;

/// The tail of Stirling's series for log(Gamma(z)).
double stirling_tail(double z) {
  const double w = 1 / (z * z);
  return (1.0 / 12 - w * (1.0 / 360 - w * (1.0 / 1260 - w * (1.0 / 1680 - w / 1188)))) / z;
}

/// log(Gamma(z + y) / Gamma(z)), without cancellation when z is large.
double log_rising(double z, double y) {
  if (z < stirling_start) return log_gamma(z + y) - log_gamma(z);
  return (z - 0.5) * std::log1p(y / z) + y * (std::log(z + y) - 1) + stirling_tail(z + y) - stirling_tail(z);
}

/// log(z) - digamma(z), by the recurrence and then the derivative of Stirling's series.
double log_minus_digamma(double z) {
  const double first = z;
  double steps = 0;
  while (z < stirling_start) steps += 1 / z++;
  const double w = 1 / (z * z);
  return std::log(first / z) + steps + 0.5 / z +
         w * (1.0 / 12 - w * (1.0 / 120 - w * (1.0 / 252 - w * (1.0 / 240 - w / 132))));
}

}  // namespace

double log_gamma(double z) {
  if (z == 1 || z == 2) return 0;
  double product = 1;
  while (z < stirling_start) product *= z++;
  return (z - 0.5) * std::log(z) - z + std::log(2 * std::numbers::pi) / 2 + stirling_tail(z) -
         std::log(product);
}

double own_term(const Family& family, double y, double scale) {
  switch (family.distribution) {
    case Distribution::poisson: return -log_gamma(y + 1);
    case Distribution::gamma: return (1 / scale - 1) * std::log(y);
    case Distribution::negative_binomial: return log_rising(1 / family.dispersion, y) - log_gamma(y + 1);
    default: return 0;
  }
}

double shared_term(const Family& family, double scale) {
  if (family.distribution == Distribution::gaussian) return -std::log(2 * std::numbers::pi * scale) / 2;
  return family.distribution == Distribution::gamma ? -std::log(scale) / scale - log_gamma(1 / scale) : 0;
}

double loss_unit(const Family& family, double scale) {
  if (family.distribution == Distribution::gaussian) return 2 * scale;
  return family.distribution == Distribution::gamma ? scale : 1;
}

// The shape k solves log(k) - digamma(k) = excess. k times the left side only goes from 1 to 1/2, so the
// iteration gains most of a digit or more in each round.
double gamma_scale(double excess) {
  constexpr int rounds = 24;
  double scale = 2 * excess;
  for (int i = 0; i < rounds && scale > 0; ++i) scale *= excess / log_minus_digamma(1 / scale);
  return scale;
}

TETRODE_TARGET_END

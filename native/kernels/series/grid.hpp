// The one grid of bins, lags, windows and frames; ts/series/grid.ts has the same definitions.
//
// Edge k is start + k * size, with the size unrounded. A time within rounding of an edge is on it.
#pragma once

#include "kernels/series/times.hpp"

TETRODE_TARGET_BEGIN

/// Two times that were each rounded to a nanosecond have drifted apart by less than one. Staying just
/// under it keeps a time that is a whole nanosecond before an edge off that edge.
inline constexpr double stored_rounding = 0.99e-9;

/// Each of two times may have been rounded twice, by half a unit in the last place: once when it was
/// made, and once by a change of unit or origin.
inline constexpr double rounding_ulps = 2;

/// Rounding never moves a time by more than this share of a bin.
inline constexpr double most_rounding = 0.25;

/// How far apart two times near `magnitude` can be and still stand for the same instant, in seconds.
inline double rounding_at(double magnitude) {
  constexpr uint64_t exponent_bits = uint64_t{0x7ff} << 52;
  const auto power_of_two =
      __builtin_bit_cast(double, __builtin_bit_cast(uint64_t, magnitude) & exponent_bits);
  return stored_rounding + rounding_ulps * std::numeric_limits<double>::epsilon() * power_of_two;
}

/// The same for any of some sorted times.
inline double rounding_of(In<double> times) {
  return times.empty() ? stored_rounding : rounding_at(std::max(-times.front(), times.back()));
}

/// Decimals that are this many roundings apart are seldom near a duration by chance.
inline constexpr double decimal_spacing = 16;

/// The time from one instant to another. Where doubles are coarser than a nanosecond, as in Unix time,
/// a duration within rounding of a short decimal is that decimal.
inline double elapsed(double from, double to) {
  const double magnitude = std::max(std::abs(from), std::abs(to));
  if (magnitude * 1e9 >= rounded_nanoseconds) {
    const double rounding = rounding_at(magnitude);
    double per_second = 1e9;
    while (per_second * decimal_spacing * rounding > 1 && per_second > 1) per_second /= 10;
    const double decimal = std::rint((to - from) * per_second) / per_second;
    if (std::abs(decimal - (to - from)) <= rounding) return decimal;
  }
  return round_time(to - from);
}

TETRODE_TARGET_END

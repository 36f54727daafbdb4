// The test for a synapse in one direction of a pair. docs/synapses.md describes it.
#pragma once

#include "kernels/synapses/lag_profile.hpp"

TETRODE_TARGET_BEGIN

/// Chosen, in seconds: a synapse's effect rises within this time.
inline constexpr double rise_time = 1.5e-3;

struct Evidence {
  double p_value;  // It allows for the search over windows and signs.
  double score;    // It tells apart p-values that are 0.
  Lags window;
  int sign;
  bool two_sided;  // Whether the window's mirror image has much of the same effect.
};

/// If the baseline is `curved`, windows are compared with the nearest lags only.
Evidence find_evidence(const LagGrid& grid, const LagProfile& profile, bool curved);

/// Whether the rate at lag 0, or just before a hole there, is over `ratio` times that 12 to 24 ms before.
bool peaks_at_zero(const LagGrid& grid, const LagProfile& profile, double ratio);

TETRODE_TARGET_END

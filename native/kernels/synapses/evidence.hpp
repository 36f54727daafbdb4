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
  bool two_sided;  // Whether the window stands out from the centre, more than from its mirror image.
};

Evidence find_evidence(const LagGrid& grid, const LagProfile& profile);

/// Whether the receiver fires well above its rate just before the sender, which no synapse from it explains.
bool anticipates(const LagGrid& grid, const LagProfile& profile);

TETRODE_TARGET_END

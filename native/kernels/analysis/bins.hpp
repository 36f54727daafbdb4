// A sample's entry in `bins`: its flat position in the grid of feature bins, or why it has none.
#pragma once

#include "kernels/kernel.hpp"
#include "simd/target.hpp"

TETRODE_TARGET_BEGIN

inline constexpr int32_t outside_range = -1;
inline constexpr int32_t not_tracked = -2;

inline void require_bins(In<int32_t> bins, size_t rows, size_t bin_count) {
  int32_t highest = outside_range;
  for (const int32_t bin : bins) highest = std::max(highest, bin);
  require(bins.size() == rows && (highest < 0 || static_cast<size_t>(highest) < bin_count),
          "the bins do not fit");
}

TETRODE_TARGET_END

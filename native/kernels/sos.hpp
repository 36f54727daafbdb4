// Recursive filters, as cascades of second-order sections.
#pragma once

#include "kernels/lines.hpp"
#include "simd/target.hpp"

TETRODE_TARGET_BEGIN

/// Filters each line forward and then backward. Both passes start in the steady state of their first
/// sample. `sos` is [section, (b0, b1, b2, 1, a1, a2)]. `out` may be the memory of `x`.
void filter_both_ways(In<double> sos, AnyArray x, const Lines& lines, Padding padding, size_t pad,
                      std::span<double> out);

TETRODE_TARGET_END

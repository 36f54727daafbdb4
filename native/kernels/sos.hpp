// Recursive filters, as cascades of second-order sections.
#pragma once

#include "kernels/lines.hpp"
#include "simd/target.hpp"

TETRODE_TARGET_BEGIN

/// How a signal is continued beyond its ends. In the order of `PAD_TYPES` in ts/signal/sosfilt.ts.
enum class Padding : uint8_t { odd, even, constant };

/// Filters each line forward and then backward. Both passes start in the steady state of their first
/// sample. `sos` is [section, (b0, b1, b2, 1, a1, a2)]. `out` may be the memory of `x`.
void filter_both_ways(In<double> sos, AnyArray x, const Lines& lines, Padding padding, size_t pad,
                      std::span<double> out);

TETRODE_TARGET_END

// The maxima that can be high and prominent enough, found without a look at each of the others.
#pragma once

#include "kernels/peaks/maxima.hpp"
#include "kernels/peaks/range_tree.hpp"

TETRODE_TARGET_BEGIN

/// The maxima whose last sample is in a `piece` that the tree has read, ascending. It leaves out all that are
/// lower than `height`, and most of those that are less prominent than `prominence`.
Positions sieve_maxima(const RangeTree& tree, SampleRange piece, double height, double prominence);

TETRODE_TARGET_END

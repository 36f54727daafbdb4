// How often a sum of vectors is as long as it is, when each may as well have the other sign.
#pragma once

#include "kernels/array/matrix.hpp"

TETRODE_TARGET_BEGIN

/// The patterns are the numbers of so many bits. With one vector held fixed, they give all the signs of 20.
inline constexpr size_t pattern_bits = 19;

/// The share of patterns whose sum has a squared length of at least `observed`; the pattern of no flips
/// always counts. `products` has the vectors' inner products. A pattern flips a vector if it has an odd
/// number of bits in common with that vector's `code`, so the patterns are a group for any codes, and the
/// test is exact.
///
/// If no other pattern is as long, the share can say no more. It is then continued downwards by a rotation
/// test, which takes the vectors to be Gaussian; for numbers, that is Student's t test.
double sign_flip_test(const Matrix& products, In<int32_t> codes, double observed);

TETRODE_TARGET_END

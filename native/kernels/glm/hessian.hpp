#pragma once

#include "kernels/array/matrix.hpp"
#include "kernels/glm/gradient.hpp"

TETRODE_TARGET_BEGIN

/// The Hessian of one neuron's mean loss, as a sample of the rows of `x` gives it.
Matrix sampled_hessian(const Problem& problem, AnyArray x, const std::vector<SampledRow>& sample);

TETRODE_TARGET_END

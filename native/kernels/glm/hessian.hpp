#pragma once

#include "kernels/array/matrix.hpp"
#include "kernels/glm/gradient.hpp"

TETRODE_TARGET_BEGIN

/// The Hessian of one neuron's mean loss, as a sample of rows gives it.
Matrix sampled_hessian(const Problem& problem, const std::vector<SampledRow>& sample);

TETRODE_TARGET_END

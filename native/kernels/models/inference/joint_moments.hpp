// The moments of several neurons' Hessians over the same rows.
#pragma once

#include "kernels/models/inference/residuals.hpp"
#include "kernels/models/optimizer/moments.hpp"

TETRODE_TARGET_BEGIN

/// For each neuron, the moments that `sampled_hessian` takes of these rows, to the same bits.
std::vector<Moments> joint_moments(const Problem& problem, const Design& design, In<double> origin,
                                   std::span<const size_t> rows, std::span<const Residuals> neurons);

TETRODE_TARGET_END

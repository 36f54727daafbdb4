#include "kernels/synapses/effect.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen: sweeps of Gauss and Seidel's method. An echo is small beside the spike itself, so few are needed.
constexpr int deconvolution_sweeps = 4;

/// Chosen: a noisy echo must not rule out counts in a bin.
constexpr double least_echo_factor = 0.1;

}  // namespace

// The clearest window of an effect that decays exponentially holds 72% of it, and one twice as long 92%.
Effect::Effect(const LagGrid& grid, const Vector& counts, const Vector& echo, const Evidence& evidence,
               int hole, bool reciprocal)
    : grid_(grid),
      extent_{std::max({1, hole, evidence.window.begin - grid.bins_in(rise_time)}),
              std::min(grid.far, evidence.window.end + evidence.window.size())},
      added_(grid.size()),
      residual_(counts) {
  const int side = grid.side;
  for (int sweep = 0; sweep < deconvolution_sweeps; ++sweep) {
    const double level = grid.outer_mean(residual_, extent_.end);
    for (int lag = extent_.begin; lag < extent_.end; ++lag) {
      const double step = (residual_[side + lag] - (reciprocal ? level : residual_[side - lag])) / echo[side];
      added_[side + lag] += step;
      add_scaled(&residual_[lag], -step, echo.data(), grid.size() - lag);
    }
  }

  double weights = 0;
  double moment = 0;
  for (int lag = evidence.window.begin; lag < evidence.window.end; ++lag) {
    const double weight = std::max(0.0, evidence.sign * added_[side + lag]);
    weights += weight;
    moment += weight * lag;
  }
  latency_ = evidence.score > 0 && weights > 0 ? grid.bin * moment / weights : not_a_number;
}

Vector Effect::echo_shape(const Vector& counts) const {
  // One count more, so that an empty baseline has a level.
  const double level = (std::max(0.0, grid_.total(residual_, extent_.mirrored())) + 1) / extent_.size();
  Vector shape(counts.size());
  for (size_t i = 0; i < shape.size(); ++i)
    shape[i] = std::max(least_echo_factor, 1 + (counts[i] - residual_[i] - added_[i]) / level);
  return shape;
}

TETRODE_TARGET_END

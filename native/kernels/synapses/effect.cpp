#include "kernels/synapses/effect.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen: sweeps of Gauss and Seidel's method. An echo is small beside the spike itself, so few are needed.
constexpr int deconvolution_sweeps = 4;

/// Chosen: a noisy echo must not rule out counts in a bin.
constexpr double least_echo_factor = 0.1;

/// Chosen, in seconds: an effect's tail is followed in steps of this length.
constexpr double tail_step = 4e-3;

/// The clearest window of an effect that decays exponentially holds 72% of it, and one twice as long 92%. The
/// tail beyond that counts while it is a standard deviation from the baseline.
Lags extent_of(const LagGrid& grid, const Vector& counts, const Evidence& evidence, int hole,
               bool reciprocal) {
  int end = evidence.window.end + evidence.window.size();
  for (const int step = grid.bins_in(tail_step); end < grid.far && evidence.score > 0; end += step) {
    const Lags next{end, end + step};
    const double count = grid.total(counts, next);
    const double baseline =
        reciprocal ? step * grid.outer_mean(counts, grid.far) : grid.total(counts, next.mirrored());
    if (evidence.sign * (count - baseline) <= std::sqrt(std::abs(count + baseline))) break;
  }
  return {std::max({1, hole, evidence.window.begin - grid.bins_in(rise_time)}), std::min(end, grid.far)};
}

}  // namespace

Effect::Effect(const LagGrid& grid, const Vector& counts, const Vector& echo, const Evidence& evidence,
               int hole, bool reciprocal)
    : grid_(grid),
      extent_(extent_of(grid, counts, evidence, hole, reciprocal)),
      added_(grid.size()),
      residual_(counts) {
  const int side = grid.side;
  const double own = std::max(1.0, echo[side]);
  for (int sweep = 0; sweep < deconvolution_sweeps; ++sweep) {
    const double level = grid.outer_mean(residual_, extent_.end);
    for (int lag = extent_.begin; lag < extent_.end; ++lag) {
      const double step = (residual_[side + lag] - (reciprocal ? level : residual_[side - lag])) / own;
      added_[side + lag] += step;
      add_scaled(&residual_[lag], -step, echo.data(), grid.size() - lag);
    }
  }

  // A rebound can outweigh the effect, whose sign must be that of the test.
  const Lags window = evidence.window;
  extra_spikes_ = grid.total(added_, extent_);
  if (evidence.score > 0 && evidence.sign * extra_spikes_ < 0) extra_spikes_ = grid.total(added_, window);

  // The step that fits best is where the running sum of the excess over half its height is least.
  const double half_height = grid.total(added_, window) / window.size() / 2;
  double running = 0;
  double least = infinity;
  for (int lag = extent_.begin; lag < window.end && evidence.score > 0; ++lag) {
    if (running < least) {
      least = running;
      latency_ = grid.bin * lag;
    }
    running += evidence.sign * (added_[side + lag] - half_height);
  }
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

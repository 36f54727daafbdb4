// The size and the lag of a synapse's effect.
#pragma once

#include "kernels/synapses/evidence.hpp"

TETRODE_TARGET_BEGIN

/// The counts that a synapse adds at each lag. The sender's bursts and refractoriness repeat them at other
/// lags, so the correlogram holds their convolution with its echo, which this undoes.
class Effect {
 public:
  /// The baseline is the mirror image, which has any synchrony too. If the pair is `reciprocal`, that has the
  /// other synapse, and the baseline is the mean of the outer lags.
  Effect(const LagGrid& grid, const Vector& counts, const Vector& echo, const Evidence& evidence, int hole,
         bool reciprocal);

  double extra_spikes() const { return extra_spikes_; }

  Lags extent() const { return extent_; }
  const Vector& added() const { return added_; }

  /// The lag at which the effect rises past half of its mean in the window, in seconds. NaN with no evidence.
  double latency() const { return latency_; }

  /// The correlogram without the effect and its echo.
  const Vector& residual() const { return residual_; }

  /// The factor by which the echo alone changes each bin of `counts`.
  Vector echo_shape(const Vector& counts) const;

 private:
  const LagGrid& grid_;
  Lags extent_;
  Vector added_;
  Vector residual_;
  double extra_spikes_;
  double latency_ = not_a_number;
};

TETRODE_TARGET_END

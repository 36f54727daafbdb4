#pragma once

#include <memory>

#include "kernels/fft/batch.hpp"

TETRODE_TARGET_BEGIN

/// One signal's outputs over consecutive rows. Row r draws on past[r .. r + window), the last of which
/// meets the filters' first tap.
struct Stretch {
  const double* past;  // It must be readable for `FilterBank::slack` more samples.
  size_t rows;
  double* out;  // Zeroed. Row r goes to out[r * out_stride + filter].
  size_t out_stride;
};

/// Applies filters to stretches of a signal, in whichever of three ways costs least.
class FilterBank {
 public:
  static constexpr size_t slack = 4 * strip;

  /// `taps` are finite, as [lag, filter]. `rows` is the length of the longest signal.
  FilterBank(In<double> taps, size_t filters, size_t rows,
             ConvolutionMethod method = ConvolutionMethod::cheapest);

  size_t window() const { return window_; }

  /// How many rows to pass at a time.
  size_t best_rows() const { return fft_ ? cell * step_ : std::max<size_t>(256, 2 * window_); }

  enum class Way : uint8_t { scatter, slide, transform };

  /// How to apply the filters to a stretch.
  Way way_for(const Stretch& stretch) const;

  /// A sample that is not finite spoils the rows that draw on it, and no others. `scratch` is working
  /// memory that the caller keeps between calls.
  void apply(const Stretch& stretch, Way way, AlignedVector& scratch) const;

 private:
  void scatter(const Stretch& stretch, AlignedVector& scratch) const;
  void slide(const Stretch& stretch) const;
  void overlap_save(const Stretch& stretch, AlignedVector& scratch) const;
  void transform_taps();

  In<double> taps_;
  size_t filters_;
  size_t window_;
  ConvolutionMethod method_;
  std::vector<double> reversed_;
  std::unique_ptr<BatchFft> fft_;
  size_t step_ = 0;        // The rows that one block of the FFT gives.
  AlignedVector spectra_;  // [strip of filters, bin], as cells.
};

/// Adds the terms of a convolution that involve a non-finite value of `a`, which has left them out.
/// out[k * out_stride] holds term `first + k` of the full convolution, for k below `count`.
void add_non_finite_terms(In<double> a, const double* b, size_t b_size, size_t b_stride, size_t first,
                          size_t count, double* out, size_t out_stride);

TETRODE_TARGET_END

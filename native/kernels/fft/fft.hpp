// Fourier transforms of any length, in n log n. None of them divides by n.
#pragma once

#include "kernels/fft/batch.hpp"
#include "simd/buffer.hpp"

TETRODE_TARGET_BEGIN

/// Complex numbers whose parts lie in two arrays, or alternate in one.
template <class T>
struct Split {
  T* re;
  T* im;
  size_t stride = 1;
};

/// The smallest length of at least `n` that is quick to transform. It is even.
size_t fast_length(size_t n);

/// For lengths without large prime factors. The signal is taken as a near-square matrix, whose columns
/// and then rows are transformed in batches that fit in cache (Bailey's four steps).
class SmoothFft {
 public:
  explicit SmoothFft(size_t n);
  size_t size() const { return columns_.size() * rows_.size(); }

  /// `out` may overlap `in`.
  void run(Split<const double> in, Split<double> out) const;

 private:
  void transform_columns(Split<const double> in, size_t first, double* work, double* middle) const;

  BatchFft columns_;
  BatchFft rows_;
  Roots roots_;
  AlignedVector lane_twiddles_;  // Cell k holds root^(k * lane).
};

class Fft {
 public:
  explicit Fft(size_t n);

  /// `out` may overlap `in`.
  void run(Split<const double> in, Split<double> out) const;

  void forward(double* re, double* im) const { run({re, im}, {re, im}); }
  /// Exchanging the parts before and after a forward transform makes it an inverse one.
  void inverse(double* re, double* im) const { forward(im, re); }

 private:
  size_t n_;
  SmoothFft smooth_;
  // Other lengths become a convolution with a chirp, at a smooth length (Bluestein).
  std::vector<Complex> chirp_;
  std::vector<double> filter_re_;
  std::vector<double> filter_im_;
};

/// For real signals, whose spectrum is given by its first n / 2 + 1 bins. An even length costs half.
class RealFft {
 public:
  explicit RealFft(size_t n) : n_(n), fft_(n % 2 == 0 ? n / 2 : n), roots_(n) {}

  size_t bins() const { return n_ / 2 + 1; }

  void forward(const double* x, double* re, double* im) const;

  /// Overwrites the spectrum. `x` may overlap it.
  void inverse(double* re, double* im, double* x) const;

  /// The Hilbert transform of `x`. `out` has the signal's length, and `spare` at least `bins()`.
  void hilbert(const double* x, double* out, double* spare) const;

 private:
  void untangle(double* re, double* im, double direction, double scale) const;

  size_t n_;
  Fft fft_;
  Roots roots_;
};

TETRODE_TARGET_END

#pragma once

#include "kernels/array/matrix.hpp"
#include "kernels/fft/complex.hpp"

TETRODE_TARGET_BEGIN

/// Memory that will be wanted after a transform, which fetches a little at each butterfly so that the wait
/// overlaps with arithmetic. It is never read, and may lie beyond its array.
struct Wanted {
  const void* base = nullptr;
  size_t first = 0;  // In bytes, as are the others.
  size_t end = 0;
  size_t step = strip * sizeof(double);

  TETRODE_INLINE void fetch_next() {
    if (first >= end) return;
    prefetch(base, static_cast<ptrdiff_t>(first));
    first += step;
  }
};

/// Transforms `strip` sequences at once, one in each lane, so the butterflies need no shuffles at any
/// vector width. It decimates in frequency and in place, so each pass leaves shorter transforms that soon fit
/// the first-level cache. The bins end up out of order, and whoever reads them next asks for their `place`.
class BatchFft {
 public:
  static constexpr size_t largest_prime = 31;

  /// Whether `n` has no prime factor above `largest`.
  static bool is_smooth(size_t n, size_t largest = largest_prime);

  explicit BatchFft(size_t n);

  size_t size() const { return roots_.size(); }

  /// The forward transform of `size()` cells, which should start on a cache line.
  void run(double* data, Wanted one = {}, Wanted other = {}) const {
    Wanted wanted[] = {one, other};
    run_from(0, data, size(), TETRODE_COMPACT ? nullptr : wanted);
  }

  /// Where the cell of a bin starts after `run`.
  size_t place(size_t bin) const { return places_[bin]; }

 private:
  void run_from(size_t pass, double* data, size_t cells, Wanted* wanted) const;

  std::vector<size_t> radices_;
  std::vector<size_t> places_;
  std::vector<Complex> roots_;
};

TETRODE_TARGET_END

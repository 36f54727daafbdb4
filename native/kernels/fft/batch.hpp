#pragma once

#include "kernels/fft/complex.hpp"

TETRODE_TARGET_BEGIN

/// Transforms `strip` sequences at once, one in each lane, so the butterflies need no shuffles at any
/// vector width. It is Stockham's scheme, which sorts as it goes by moving between two buffers.
class BatchFft {
 public:
  static constexpr size_t largest_prime = 31;

  /// Whether `n` has no prime factor above `largest`.
  static bool is_smooth(size_t n, size_t largest = largest_prime);

  explicit BatchFft(size_t n);

  size_t size() const { return roots_.size(); }

  /// Both buffers hold `size()` cells. Returns the one that ends up with the forward transform of `data`.
  double* run(double* data, double* spare) const;

 private:
  std::vector<size_t> radices_;
  std::vector<Complex> roots_;
};

TETRODE_TARGET_END

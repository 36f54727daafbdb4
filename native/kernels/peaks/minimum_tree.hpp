#pragma once

#include "kernels/kernel.hpp"
#include "simd/target.hpp"

TETRODE_TARGET_BEGIN

/// The minima of blocks of a signal, of blocks of those, and so on. It lets a walk from a peak skip
/// whole blocks, so that no walk costs more than the logarithm of its length. NaN counts as lowest.
class MinimumTree {
 public:
  explicit MinimumTree(In<double> x);

  /// The position nearest to `from`, on the way to `to`, whose sample is not above `level`; else `to`.
  size_t first_not_above(size_t from, size_t to, double level) const;

  /// The position of the lowest sample from `from` to `to`; of equal ones, the nearest to `from`.
  size_t lowest(size_t from, size_t to) const;

 private:
  static constexpr size_t shift = 4;
  static constexpr size_t fan = size_t{1} << shift;

  In<double> level(size_t depth) const { return depth == 0 ? x_ : In<double>(minima_[depth - 1]); }

  template <int Step>
  size_t walk(size_t from, size_t to, double level) const;

  In<double> x_;
  std::vector<std::vector<double>> minima_;
};

TETRODE_TARGET_END

#pragma once

#include "simd/buffer.hpp"
#include "simd/target.hpp"

TETRODE_TARGET_BEGIN

/// The minima of blocks of a signal, of blocks of those, and so on. It lets a walk from a peak skip
/// whole blocks, so that no walk costs more than the logarithm of its length. NaN counts as lowest.
class MinimumTree {
 public:
  /// It is ready once it has read every sample, and has then been finished.
  explicit MinimumTree(In<double> x);

  /// Reads the samples [begin, end), on any thread. `begin` must be a multiple of 16.
  void read(size_t begin, size_t end) const { summarize(0, begin, end); }
  void finish() const;

  /// The position nearest to `from`, on the way to `to`, whose sample is not above `level`; else `to`.
  size_t first_not_above(size_t from, size_t to, double level) const;

  /// The position of the lowest sample from `from` to `to`; of equal ones, the nearest to `from`.
  size_t lowest(size_t from, size_t to) const;

 private:
  static constexpr size_t shift = 4;
  static constexpr size_t fan = size_t{1} << shift;

  In<double> level(size_t depth) const { return depth == 0 ? x_ : In<double>(minima_[depth - 1].span()); }

  /// Sets the minima above the entries [begin, end) of a level.
  void summarize(size_t depth, size_t begin, size_t end) const;

  template <int Step>
  size_t walk(size_t from, size_t to, double level) const;

  In<double> x_;
  std::vector<Buffer<double>> minima_;
};

TETRODE_TARGET_END

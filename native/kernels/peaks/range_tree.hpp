#pragma once

#include "simd/buffer.hpp"
#include "simd/vec.hpp"

/// The compact module keeps the loops over a block rolled.
#if TETRODE_COMPACT
#define TETRODE_UNROLL_BLOCK
#else
#define TETRODE_UNROLL_BLOCK TETRODE_UNROLL
#endif

TETRODE_TARGET_BEGIN

/// The positions from `first` to `last`, both included.
struct SampleRange {
  ptrdiff_t first;
  ptrdiff_t last;
};

/// The lowest and the highest sample in each block of a signal, in each block of those, and so on. A search
/// looks at a block's worth of entries at a time, so that none costs more than the logarithm of its length.
///
/// A block that holds a NaN, or that the signal does not fill, has a low of -∞ and a high of NaN. Both stop
/// every search.
class RangeTree {
 public:
  static constexpr size_t shift = 4;
  static constexpr ptrdiff_t fan = 1 << shift;

  /// Chosen: so many samples stay in the second-level cache while their peaks are found and measured.
  static constexpr size_t piece_samples = size_t{1} << 15;

  explicit RangeTree(In<double> x);

  In<double> signal() const { return x_; }
  size_t pieces() const { return ceil_div(x_.size(), piece_samples); }

  /// Reads a piece, on any thread. Its stretch can then be searched, though other pieces are unread.
  SampleRange read(size_t piece) const;

  /// Once every piece is read, this makes the whole signal a stretch that can be searched.
  SampleRange finish() const;

  /// Of the blocks of `fan` samples.
  const double* lows() const { return lows_[1]; }
  const double* highs() const { return highs_[1]; }

  // `from` and `to` lie in the `known` stretch. A search goes from one to the other by `Step`, and gives
  // `to + Step` if it finds nothing. It stops at NaN.

  template <int Step>
  ptrdiff_t first_above(double level, ptrdiff_t from, ptrdiff_t to, SampleRange known) const {
    return search<Step, true>(level, from, to, known);
  }

  template <int Step>
  ptrdiff_t first_not_above(double level, ptrdiff_t from, ptrdiff_t to, SampleRange known) const {
    return search<Step, false>(level, from, to, known);
  }

  /// The lowest of some samples, none of which is NaN.
  double least(SampleRange samples, SampleRange known) const;

  /// `count` values from `first` on: in place if they are all `known`, else in `scratch` with NaN for the
  /// rest.
  static TETRODE_INLINE const double* window(const double* values, ptrdiff_t first, ptrdiff_t count,
                                             SampleRange known, double* scratch) {
    if (first >= known.first && first + count - 1 <= known.last) [[likely]]
      return values + first;
    return padded(values, first, count, known, scratch);
  }

 private:
  /// The samples are level 0, and there are fewer than 2^31.
  static constexpr size_t most_levels = 8;

  /// No entry of the levels up to this one spans two pieces.
  static constexpr size_t piece_depth = 3;
  static_assert(piece_samples % (size_t{1} << shift * piece_depth) == 0 &&
                piece_samples >> shift * piece_depth <= fan);

  static const double* padded(const double* values, ptrdiff_t first, ptrdiff_t count, SampleRange known,
                              double* scratch);

  /// Sets the entries of a level that cover some samples.
  void summarize(size_t depth, SampleRange samples) const;

  template <int Step, bool Above>
  ptrdiff_t search(double level, ptrdiff_t from, ptrdiff_t to, SampleRange known) const;

  In<double> x_;
  size_t depth_ = 0;  // Of the top level, which has at most `fan` entries.
  Buffer<double> entries_;
  const double* lows_[most_levels];
  const double* highs_[most_levels];
};

TETRODE_TARGET_END

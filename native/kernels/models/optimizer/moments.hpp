// The sums over rows from which a Hessian is made, and the order in which they are taken.
#pragma once

#include "kernels/models/optimizer/hessian.hpp"

TETRODE_TARGET_BEGIN

/// Chosen: the cells of rows that are multiplied at a time. Two strips of them stay in the first-level cache.
inline constexpr size_t hessian_depth = 192;
inline constexpr size_t depth_words = hessian_depth / 64;

/// A narrow design gives threads too little to share in one run of rows. So they take parts of the sample,
/// each with sums of its own.
inline size_t sample_parts(size_t features, size_t rows) {
  // Chosen.
  constexpr size_t widest_parted_design = 256;
  constexpr size_t least_part_rows = 2048;
  constexpr size_t most_parts = 16;
  return std::clamp<size_t>(rows / least_part_rows, 1, features <= widest_parted_design ? most_parts : 1);
}

/// Sums of products over sampled rows, about an origin, in whole strips.
struct Moments {
  explicit Moments(size_t features)
      : gram(round_up(features + 1, strip), features + 1),
        with_constant(round_up(features, strip)),
        with_slopes(with_constant.size()) {}

  void add(const Moments& part) {
    for (size_t i = 0; i + 1 < gram.columns(); ++i) add_scaled(gram[i], 1, part.gram[i], i + 1);
    add_scaled(with_constant, 1, part.with_constant);
    add_scaled(with_slopes, 1, part.with_slopes);
  }

  Matrix gram;  // Its lower triangle. The rows of a ragged last strip only pad it, and hold 0.
  Vector with_constant;
  Vector with_slopes;
};

/// Centring would fill in the zeros of a sparse column, whose products can be skipped. So the moments of such
/// columns are taken about 0, which is near their mean, and moved afterwards.
Vector origin_of_moments(const Problem& problem);

/// What `sampled_hessian` gives, from the sample's moments.
Matrix hessian_from(Moments moments, const Problem& problem, In<double> origin,
                    const std::vector<SampledRow>& sample, In<double> slopes, Vector* gradient);

TETRODE_TARGET_END

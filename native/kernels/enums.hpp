// The choices that TypeScript and the kernels pass to each other by position. This is their one source:
// scripts/kernel-enums.js makes the list that each comment names. A member's name there is its own in
// camelCase, or the one in quotes after it; one that is marked "kernels only" is left out, and so must come
// last.
#pragma once

#include <cstdint>

namespace tetrode {

// Arrays

/// `DTYPES`
enum class Dtype : uint8_t { int8, uint8, int16, uint16, int32, uint32, float32, float64 };

/// `ARITHMETIC`
enum class Arithmetic : uint8_t {
  add,
  subtract,
  multiply,
  divide,
  power,
  mod,
  maximum,
  minimum,
  fill_nan,  // "fillNaN"
};

/// `COMPARISONS`
enum class Comparison : uint8_t {
  greater,
  greater_equal,
  less,
  less_equal,
  equal,
  not_equal,
  both,    // "and"
  either,  // "or"
};

/// `STATISTICS`
enum class Statistic : uint8_t {
  sum,
  mean,
  deviation,  // "std"
  min,
  max,
  argmin,
  argmax,
};

/// `RESAMPLINGS`: draw with replacement, leave one out, deal into two samples, or swap within pairs.
enum class Resampling : uint8_t { draw, omit, deal, swap };

// Series, signals and analyses

/// `MODES`: which sample stands for a time.
enum class Match : uint8_t { closest, before, after };

namespace peak_property {
/// `CONDITIONS`
enum Property : uint8_t {
  plateau_size,
  height,
  threshold,
  prominence,
  width,
  property_count,  // kernels only
};
}  // namespace peak_property

/// `TRENDS`
enum class Trend : uint8_t { none, constant, linear };

/// `SUMMARIES`
enum class Summary : uint8_t { none, mean, median };

/// `END_CONDITIONS`
enum class SplineEnds : uint8_t {
  not_a_knot,  // "not-a-knot"
  natural,
  clamped,
};

/// `METHODS`
enum class ConvolutionMethod : uint8_t {
  cheapest,  // "auto"
  direct,
  fft,
};

/// `PAD_TYPES`: how a signal is continued beyond its ends.
enum class Padding : uint8_t { odd, even, constant };

/// `MEASURED`
enum class Metric : uint8_t {
  correlation,
  cosine,
  euclidean,
  sqeuclidean,
  cityblock,
  chebyshev,
  minkowski,
  canberra,
  braycurtis,
  dice,
  jensenshannon,
};

// Bases

/// `SHAPES`
enum class Shape : uint8_t { b_spline, m_spline, cyclic_spline, raised_cosine, decays, identity, one_hot };

/// `OUTSIDE`: a sample beyond the bounds gets `fill`, `fill` in its whole row, or the nearer bound's values.
enum class Outside : uint8_t { fill, fill_row, clamp };

/// `TERM_KINDS`
enum class TermKind : uint8_t { table, curves, fourier, history, sum, product };

// Models

/// `FAULTS`: why data cannot be used.
enum class FaultKind : uint8_t { infinite_feature, unsupported_response, no_rows, extreme_feature };

/// `DISTRIBUTIONS`
enum class Distribution : uint8_t {
  poisson,            // "Poisson"
  gamma,              // "Gamma"
  gaussian,           // "Gaussian"
  bernoulli,          // "Bernoulli"
  negative_binomial,  // "NegativeBinomial"
  count,              // kernels only
};

/// `LINKS`
enum class Link : uint8_t {
  exp,
  softplus,
  identity,
  logistic,
  inverse,
  count,  // kernels only
};

/// `SOLVER_METHODS`
enum class Method : uint8_t { sampled_hessian, full_hessian, first_order };

/// `STOP_REASONS`: why a fit ended.
enum class Stop : uint8_t {
  converged,
  out_of_iterations,  // "maxIter"
  stalled,
  silent,
  running,  // kernels only
};

/// `FIGURES`: the rows of a fit's figures.
enum class Figure : uint8_t {
  intercept,
  objective,
  suboptimality,  // "gap"
  stop,
  iterations,
  evaluations,
  count,  // kernels only
};

/// `BLOCK_FIGURES`: what the block test finds of a term.
enum class BlockFigure : uint8_t {
  statistic,
  degrees,
  flips,
  persistence,
  slow_share,
  between_share,
  count,  // kernels only
};

/// `INFERENCES`: what is asked about the hidden states.
enum class Inference : uint8_t { likelihood, filter, smooth, viterbi };

}  // namespace tetrode

// A design laid out for exact Hessians, many times over.
//
// A row of splines has four values in each term, and thousands of rows have theirs in the same columns. So
// the rows are sorted by where their values are and cut into blocks, each of which is a small dense matrix.
#pragma once

#include "kernels/models/design/design.hpp"

TETRODE_TARGET_BEGIN

/// Sums over the rows, with the intercept last. The loss is half the deviance, but for a constant.
struct Expansion {
  double loss = 0;
  double pearson = 0;  // For a family with a scale.
  Vector gradient;
  Matrix hessian;
};

class PackedDesign {
 public:
  /// The columns are held less their `origin`.
  PackedDesign(const Design& design, In<double> origin);

  /// One neuron's observations and offsets, in the packed order.
  struct Response {
    AlignedVector y;
    AlignedVector offsets;
  };
  Response response(size_t neuron) const;

  /// At coefficients that end with the intercept. `averaged` is as in `Curvature`.
  Expansion expand(const Response& response, const Vector& coef, bool averaged) const;

 private:
  /// Chosen: long enough to repay a sum across lanes, short enough that few blocks mix patterns.
  static constexpr size_t height = 64;

  struct Block {
    std::vector<uint32_t> columns;  // Rising, and ending with the intercept's.
    AlignedVector values;           // [position in `columns`, row]
  };

  void sort_rows(In<double> origin);
  Block pack(size_t block, In<double> origin) const;
  void add_block(size_t block, const Response& response, const Vector& coef, bool averaged,
                 Expansion& sums) const;

  const Design& design_;
  std::vector<size_t> rows_;
  AlignedVector weights_;  // 0 in the last block's padding.
  std::vector<Block> blocks_;
};

TETRODE_TARGET_END

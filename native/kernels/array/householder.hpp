// Orthogonal reduction of tall matrices. Each is stored by columns: `columns[j]` is column j.
#pragma once

#include "kernels/array/matrix.hpp"

TETRODE_TARGET_BEGIN

/// The Euclidean length, without overflow or underflow on the way.
double length_of(const double* values, size_t count);

/// The reflection that moves a vector's entries from `tail` on into its entry `pivot`. As in LAPACK, that
/// entry changes sign, unless there is nothing to move.
class Reflection {
 public:
  /// Reflects `vector` itself.
  Reflection(double* vector, size_t pivot, size_t tail, size_t size);

  void apply(double* vector) const;

 private:
  size_t pivot_;
  size_t tail_;
  Vector normal_;  // Its tail. Its entry at the pivot is 1.
  double factor_ = 0;
};

/// Clears column `column` below row `pivot`, by a reflection of it and all later columns.
void clear_below(Matrix& columns, size_t column, size_t pivot);

/// The triangular factor of a matrix whose rows arrive one at a time.
class Triangle {
 public:
  explicit Triangle(size_t width) : width_(width), columns_(width, width + chunk) {}

  void add_row(const double* row);
  void add(Triangle& other);

  /// The factor, by columns.
  Matrix finish();

 private:
  static constexpr size_t chunk = 128;
  void absorb();

  size_t width_;
  Matrix columns_;  // The factor so far, above the rows that wait.
  size_t waiting_ = 0;
};

TETRODE_TARGET_END

#include "kernels/array/householder.hpp"

#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN

double length_of(const double* values, size_t count) {
  const double squares = dot(values, values, count);
  if (squares > 1e-200 && squares < infinity) return std::sqrt(squares);
  double length = 0;
  for (size_t i = 0; i < count; ++i) {
    if (values[i] != 0) length = std::hypot(length, values[i]);
  }
  return length;
}

Reflection::Reflection(double* vector, size_t pivot, size_t tail, size_t size) : pivot_(pivot), tail_(tail) {
  const double moved = length_of(vector + tail, size - tail);
  if (moved == 0) return;
  const double before = vector[pivot];
  const double after = -std::copysign(std::hypot(before, moved), before);
  normal_.assign(vector + tail, vector + size);
  for (double& entry : normal_) entry /= before - after;
  factor_ = (after - before) / after;
  vector[pivot] = after;
  std::fill(vector + tail, vector + size, 0.0);
}

void Reflection::apply(double* vector) const {
  const double amount = factor_ * (vector[pivot_] + dot(normal_.data(), vector + tail_, normal_.size()));
  vector[pivot_] -= amount;
  add_scaled(vector + tail_, -amount, normal_.data(), normal_.size());
}

void clear_below(Matrix& columns, size_t column, size_t pivot) {
  const Reflection reflection(columns[column], pivot, pivot + 1, columns.columns());
  for (size_t j = column + 1; j < columns.rows(); ++j) reflection.apply(columns[j]);
}

void Triangle::add_row(const double* row) {
  for (size_t j = 0; j < width_; ++j) columns_[j][width_ + waiting_] = row[j];
  if (++waiting_ == chunk) absorb();
}

void Triangle::add(Triangle& other) {
  const Matrix rows = other.finish().transposed();
  for (size_t i = 0; i < width_; ++i) add_row(rows[i]);
}

Matrix Triangle::finish() {
  absorb();
  Matrix factor(width_, width_);
  for (size_t j = 0; j < width_; ++j) std::copy_n(columns_[j], width_, factor[j]);
  return factor;
}

void Triangle::absorb() {
  checkpoint();
  for (size_t column = 0; column < width_; ++column) {
    const Reflection reflection(columns_[column], column, width_, width_ + waiting_);
    for (size_t j = column + 1; j < width_; ++j) reflection.apply(columns_[j]);
  }
  waiting_ = 0;
}

TETRODE_TARGET_END

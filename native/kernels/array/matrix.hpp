// Small dense matrices and vectors, for solvers.
#pragma once

#include "simd/panel.hpp"

TETRODE_TARGET_BEGIN

using Vector = std::vector<double>;

inline double dot(const Vector& a, const Vector& b) { return dot(a.data(), b.data(), a.size()); }

inline void add_scaled(Vector& y, double factor, const Vector& x) {
  add_scaled(y.data(), factor, x.data(), y.size());
}

inline Vector difference(Vector a, const Vector& b) {
  add_scaled(a, -1, b);
  return a;
}

/// Row-major and zeroed. Its rows are padded to whole strips.
class Matrix {
 public:
  Matrix() = default;

  // An odd number of cache lines per row, so that a column does not fall into a few cache sets.
  Matrix(size_t rows, size_t columns)
      : rows_(rows), columns_(columns), stride_((ceil_div(columns, strip) | 1) * strip) {
    const double bytes = static_cast<double>(rows) * static_cast<double>(stride_) * sizeof(double);
    if (rows > std::min<size_t>(INT32_MAX, values_.max_size()) / stride_) fail_to_allocate(bytes);
    values_.resize(rows * stride_);
  }

  size_t rows() const { return rows_; }
  size_t columns() const { return columns_; }
  size_t stride() const { return stride_; }
  double* operator[](size_t row) { return &values_[row * stride_]; }
  const double* operator[](size_t row) const { return &values_[row * stride_]; }

  Vector times(const Vector& x) const {
    Vector y(rows_);
    for (size_t i = 0; i < rows_; ++i) y[i] = dot((*this)[i], x.data(), columns_);
    return y;
  }

  Matrix transposed() const {
    Matrix result(columns_, rows_);
    for (size_t i = 0; i < rows_; ++i) {
      for (size_t j = 0; j < columns_; ++j) result[j][i] = (*this)[i][j];
    }
    return result;
  }

 private:
  size_t rows_ = 0;
  size_t columns_ = 0;
  size_t stride_ = 0;
  Vector values_;
};

TETRODE_TARGET_END

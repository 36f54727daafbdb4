#include "kernels/models/optimizer/hessian_estimate.hpp"

TETRODE_TARGET_BEGIN

OwnHessian::OwnHessian(Matrix hessian, bool smooth) {
  if (smooth) {
    factored_ = cholesky_.factor(hessian);
  } else {
    matrix_ = std::move(hessian);
  }
}

void OwnHessian::transfer(Archive& archive, size_t size, bool smooth) {
  if (smooth) {
    archive.numbers(factored_);
    cholesky_.transfer(archive, size);
    return;
  }
  if (matrix_.rows() != size) matrix_ = Matrix(size, size);
  for (size_t k = 0; k < size; ++k) archive.values({matrix_[k], size});
}

bool OwnHessian::solve(Vector& vector) const {
  if (factored_) cholesky_.solve(vector);
  return factored_;
}

Vector OwnHessian::times(const Vector& vector) const {
  Vector product(vector.size());
  for (size_t k = 0; k < vector.size(); ++k) {
    if (vector[k] != 0) add_scaled(product.data(), vector[k], matrix_[k], product.size());
  }
  return product;
}

Matrix OwnHessian::submatrix(const std::vector<size_t>& parameters) const {
  return matrix_.submatrix(parameters);
}

TETRODE_TARGET_END

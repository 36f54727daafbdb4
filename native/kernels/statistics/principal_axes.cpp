// The symmetric QR algorithm (Golub and Van Loan, Matrix Computations, 8.3). Its reflections and rotations
// are kept, and then undone on as many unit vectors as are wanted. For a few vectors that is a hundredth of
// the work of array/eigen.cpp, which suits small matrices.
#include "kernels/array/householder.hpp"
#include "kernels/table.hpp"
#include "simd/huge_pages.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

constexpr double qr_rounding = std::numeric_limits<double>::epsilon();

/// Chosen: Wilkinson's shift always converges, usually in two sweeps for each value.
constexpr size_t most_sweeps_per_value = 30;

/// Chosen: a pass over the matrix is cut into a task for so many rows, which outweighs starting it.
constexpr size_t rows_per_sweep_task = 256;
constexpr size_t most_sweep_tasks = 4;

/// Chosen: so many vectors are rotated together, which hides the wait for each rotation's result.
constexpr size_t vectors_per_task = 32;

/// Replaces a row by the normal u of the reflection I - uu' that leaves, of its entries from `pivot` on, only
/// that one. Returns what that entry becomes.
double to_normal(double* row, size_t pivot, size_t size) {
  std::fill_n(row, pivot, 0.0);
  const double length = length_of(row, size);
  if (length == 0) return 0;
  const double image = -std::copysign(length, row[pivot]);
  row[pivot] -= image;
  const double scale = length * std::sqrt(std::abs(row[pivot]) / length);
  for (size_t j = pivot; j < size; ++j) row[j] /= scale;
  return image;
}

/// Applies the reflection in row `k`, which is 0 before column `k`.
void reflect_in(const Matrix& normals, size_t k, double* vector) {
  const size_t count = normals.columns() - k;
  add_scaled(vector + k, -dot(normals[k] + k, vector + k, count), normals[k] + k, count);
}

/// Takes vw' + wv' from rows `i` and `i + 1` of the upper triangle, and adds their part of the symmetric
/// matrix's product with u to `product`. `i` is even, and u is 0 in the rows that are done.
void sweep_row_pair(Matrix& matrix, size_t i, const double* v, const double* w, const double* u,
                    double* product) {
  double* const upper = matrix[i];
  double* const lower = matrix[i + 1];
  const Vec along_v[] = {splat(-v[i]), splat(-v[i + 1])};
  const Vec along_w[] = {splat(-w[i]), splat(-w[i + 1])};
  const double along_u[] = {u[i], u[i + 1]};
  Vec sums[2] = {};
  // A row's first vector lies across the diagonal, and so has no mirror image to stand for.
  Vec mirrored[2] = {};
  for (size_t j = i - i % lanes, size = matrix.columns(); j < size; j += lanes) {
    const Vec a = mul_add(along_v[0], load(w + j), mul_add(along_w[0], load(v + j), load(upper + j)));
    const Vec b = mul_add(along_v[1], load(w + j), mul_add(along_w[1], load(v + j), load(lower + j)));
    sums[0] = mul_add(a, load(u + j), sums[0]);
    sums[1] = mul_add(b, load(u + j), sums[1]);
    store(product + j, mul_add(mirrored[0], a, mul_add(mirrored[1], b, load(product + j))));
    store(upper + j, a);
    store(lower + j, b);
    mirrored[0] = splat(along_u[0]);
    mirrored[1] = splat(along_u[1]);
  }
  product[i] += sum(sums[0]);
  product[i + 1] += sum(sums[1]);
}

/// Entry k of `beside` joins rows k and k + 1. The matrix's rows become the normals. It needs a further row,
/// to complete the last pair.
void tridiagonalize(Matrix& matrix, double* diagonal, double* beside) {
  const size_t size = matrix.columns();
  // A reflection takes vw' + wv' from the matrix. That waits for the next one's product, so that the upper
  // triangle is read once for both.
  Matrix work(most_sweep_tasks + 3, size + 1);
  double* const w = work[most_sweep_tasks];
  double* v = work[most_sweep_tasks + 1];
  double* u = work[most_sweep_tasks + 2];
  for (size_t k = 0; k < size; ++k) {
    std::copy_n(matrix[k], size, u);
    add_scaled(u, -v[k], w, size);
    add_scaled(u, -w[k], v, size);
    diagonal[k] = u[k];
    beside[k] = to_normal(u, k + 1, size);
    const size_t tasks = std::min(most_sweep_tasks, (size - k) / rows_per_sweep_task + 1);
    parallel_for(tasks, [&](size_t task) {
      std::fill_n(work[task], size, 0.0);
      for (size_t pair = (k + 1) / 2 + task; 2 * pair < size; pair += tasks)
        sweep_row_pair(matrix, 2 * pair, v, w, u, work[task]);
    });
    std::fill_n(w, size, 0.0);
    for (size_t task = 0; task < tasks; ++task) add_scaled(w, 1, work[task], size);
    add_scaled(w, -dot(w, u, size) / 2, u, size);
    std::copy_n(u, size, matrix[k]);
    std::swap(u, v);
  }
}

/// Leaves the eigenvalues, which must be at most about 1, in `diagonal`. Returns the rotations: for each, the
/// first of its two rows, its cosine and its sine.
Vector diagonalize(double* diagonal, double* beside, size_t size) {
  const auto is_joined = [&](size_t k) {
    return std::abs(beside[k]) >
           qr_rounding * (std::abs(diagonal[k]) + std::abs(diagonal[k + 1]) + qr_rounding);
  };
  Vector rotations;
  rotations.reserve(4 * size * size);  // A little over size * size rotations are usual.
  prefer_huge_pages(rotations.data(), rotations.capacity() * sizeof(double));
  for (size_t last = size - 1, sweeps = 0; last > 0;) {
    size_t first = last;
    while (first > 0 && is_joined(first - 1)) --first;
    if (first == last) {
      --last;
      continue;
    }
    require(++sweeps <= most_sweeps_per_value * size, "the eigenvalues did not converge");
    const double half_gap = (diagonal[last - 1] - diagonal[last]) / 2;
    const double square = beside[last - 1] * beside[last - 1];
    const double shift =
        diagonal[last] -
        square / (half_gap + std::copysign(std::sqrt(half_gap * half_gap + square), half_gap));
    double kept = diagonal[first] - shift;
    double bulge = beside[first];
    for (size_t k = first; k < last; ++k) {
      const double length = std::sqrt(kept * kept + bulge * bulge);
      const double cosine = length > 0 ? kept / length : 1;
      const double sine = length > 0 ? bulge / length : 0;
      if (k > first) beside[k - 1] = length;
      const double moved = sine * (diagonal[k + 1] - diagonal[k]) + 2 * cosine * beside[k];
      diagonal[k] += sine * moved;
      diagonal[k + 1] -= sine * moved;
      kept = beside[k] = cosine * moved - beside[k];
      bulge = sine * beside[k + 1];
      beside[k + 1] *= cosine;
      for (const double entry : {static_cast<double>(k), cosine, sine}) rotations.push_back(entry);
    }
  }
  return rotations;
}

/// On each column of `vectors`.
void undo_rotations(const Vector& rotations, Matrix& vectors) {
  for (size_t at = rotations.size(); at > 0; at -= 3) {
    double* const upper = vectors[static_cast<size_t>(rotations[at - 3])];
    double* const lower = upper + vectors.stride();
    const double cosine = rotations[at - 2];
    const double sine = rotations[at - 1];
    for (size_t j = 0, count = vectors.columns(); j < count; j += lanes) {
      const Vec a = load(upper + j);
      const Vec b = load(lower + j);
      store(upper + j, cosine * a - sine * b);
      store(lower + j, sine * a + cosine * b);
    }
  }
}

}  // namespace

void principal_axes(In<double> scatter, size_t size, size_t count, Out<double> values, Out<double> axes) {
  require(count > 0 && count <= size, "the number of axes is out of range");
  require(scatter.size() == uint64_t{size} * size, "a matrix has the wrong size");
  Matrix normals(size + 1, size);
  for (size_t i = 0; i < size; ++i) std::copy_n(&scatter[i * size], size, normals[i]);
  Matrix bands(3, size);
  double* const diagonal = bands[0];
  double* const beside = bands[1];
  double* const order = bands[2];
  tridiagonalize(normals, diagonal, beside);
  const double scale = length_of(diagonal, size) + std::numeric_limits<double>::min();
  require(scale < infinity, "the matrix is not finite");
  for (size_t k = 0; k < size; ++k) {
    diagonal[k] /= scale;
    beside[k] /= scale;
  }
  const Vector rotations = diagonalize(diagonal, beside, size);

  const std::span<double> falling = values.allocate(size);
  for (size_t i = 0; i < size; ++i) {
    double* const largest = std::max_element(diagonal, diagonal + size);
    order[i] = static_cast<double>(largest - diagonal);
    falling[i] = scale * std::max(0.0, std::exchange(*largest, -infinity));
  }
  const std::span<double> out = axes.allocate(count, size);
  parallel_blocks(count, vectors_per_task, [&](size_t begin, size_t end) {
    Matrix vectors(size, end - begin);
    for (size_t i = begin; i < end; ++i) vectors[static_cast<size_t>(order[i])][i - begin] = 1;
    undo_rotations(rotations, vectors);
    vectors.transposed().write(&out[begin * size]);
    for (size_t k = size; k-- > 0;) {
      for (size_t i = begin; i < end; ++i) reflect_in(normals, k, &out[i * size]);
    }
  });
}

void orthonormal_axes(In<double> rows, size_t count, size_t size, Out<double> axes) {
  require(count <= size, "the number of axes is out of range");
  Matrix normals(rows, count, size);
  const std::span<double> out = axes.allocate(count, size);
  for (size_t i = 0; i < count; ++i) {
    checkpoint();
    for (size_t k = 0; k < i; ++k) reflect_in(normals, k, normals[i]);
    to_normal(normals[i], i, size);
    out[i * size + i] = 1;
    for (size_t k = i + 1; k-- > 0;) reflect_in(normals, k, &out[i * size]);
  }
}

TETRODE_TARGET_END

// The register-resident core of every matrix product here.
#pragma once

#include <type_traits>

#include "simd/floats.hpp"

TETRODE_TARGET_BEGIN

/// Products are made eight columns at a time on every target: one cache line of doubles.
inline constexpr size_t strip = 8;
inline constexpr size_t strip_vectors = strip / lanes;

TETRODE_INLINE void copy_strip(const double* from, double* to) {
  for (size_t lane = 0; lane < strip; lane += lanes) store(to + lane, load(from + lane));
}

/// Enough rows to hide the latency of multiply-add, with a few registers left for the operands.
inline constexpr size_t max_panel_rows = std::min<size_t>(12, (TETRODE_REGISTERS - 4) / strip_vectors);

/// `Rows` cache lines of running sums. Each sum takes its terms in order, so its value does not depend on
/// which other rows share the panel.
template <size_t Rows, class T = double>
struct Panel {
  VecOf<T> sums[Rows][strip_vectors];

  /// Starts each row from one value.
  TETRODE_INLINE void fill(const T* values, size_t stride) {
    TETRODE_UNROLL
    for (size_t i = 0; i < Rows; ++i) {
      TETRODE_UNROLL
      for (size_t v = 0; v < strip_vectors; ++v) sums[i][v] = splat(values[i * stride]);
    }
  }

  TETRODE_INLINE void read(const T* from, size_t stride) {
    TETRODE_UNROLL
    for (size_t i = 0; i < Rows; ++i) {
      TETRODE_UNROLL
      for (size_t v = 0; v < strip_vectors; ++v) sums[i][v] = load(from + i * stride + v * lanes_of<T>);
    }
  }

  TETRODE_INLINE void write(T* to, size_t stride) const {
    TETRODE_UNROLL
    for (size_t i = 0; i < Rows; ++i) {
      TETRODE_UNROLL
      for (size_t v = 0; v < strip_vectors; ++v) store(to + i * stride + v * lanes_of<T>, sums[i][v]);
    }
  }

  /// sums[i][j] += a[i * a_row] * b[j]. With `Cells`, each `a` is a cell and `b` a strip of them.
  template <bool Cells = false>
  TETRODE_INLINE void add(const T* a, size_t a_row, const T* b) {
    TETRODE_UNROLL
    for (size_t i = 0; i < Rows; ++i) {
      const VecOf<T> factor = Cells ? splat_cell(a + i * a_row) : splat(a[i * a_row]);
      TETRODE_UNROLL
      for (size_t v = 0; v < strip_vectors; ++v)
        sums[i][v] = mul_add(factor, load(b + v * lanes_of<T>), sums[i][v]);
    }
  }

  /// The same for `depth` pairs of an `a` and a `b`, which lie these steps apart.
  template <bool Cells = false>
  TETRODE_INLINE void accumulate(const T* a, size_t a_row, size_t a_step, const T* b, size_t b_step,
                                 size_t depth) {
#ifndef __wasm__  // V8 loads both steps' operands first, and then runs out of registers.
    TETRODE_PRAGMA(GCC unroll 2)
#endif
    for (size_t k = 0; k < depth; ++k, a += a_step, b += b_step) add<Cells>(a, a_row, b);
  }

  /// Adds each row, a strip of cells, to one of doubles.
  TETRODE_INLINE void add_cells_to(double* to, size_t stride) const {
    TETRODE_UNROLL
    for (size_t i = 0; i < Rows; ++i) {
      TETRODE_UNROLL
      for (size_t v = 0; v < strip_vectors; ++v) {
        double* const total = to + i * stride + v * lanes;
        store(total, load(total) + cell_sums(sums[i][v]));
      }
    }
  }
};

template <size_t Rows = max_panel_rows, class Body>
TETRODE_INLINE void with_panel(size_t rows, size_t first, const Body& body) {
  if (rows == Rows) {
    body(std::type_identity<Panel<Rows>>{}, first);
  } else if constexpr (Rows > 1) {
    with_panel<Rows - 1>(rows, first, body);
  }
}

/// Covers `rows` with panels of nearly equal height: `body(type_identity<Panel<n>>, first_row)`.
template <class Body>
TETRODE_INLINE void for_each_panel(size_t rows, const Body& body) {
  const size_t height = rows == 0 ? 0 : ceil_div(rows, ceil_div(rows, max_panel_rows));
  for (size_t first = 0; first < rows; first += height) {
    with_panel(std::min(height, rows - first), first, body);
  }
}

/// The sum of a[i] * b[i].
inline double dot(const double* a, const double* b, size_t count) {
  Vec even{};
  Vec odd{};
  size_t i = 0;
  for (; i + 2 * lanes <= count; i += 2 * lanes) {
    even = mul_add(load(a + i), load(b + i), even);
    odd = mul_add(load(a + i + lanes), load(b + i + lanes), odd);
  }
  double total = sum(even + odd);
  for (; i < count; ++i) total += a[i] * b[i];
  return total;
}

/// y[i] += factor * x[i], rounded as a Panel rounds it.
inline void add_scaled(double* y, double factor, const double* x, size_t count) {
  const Vec a = splat(factor);
  size_t i = 0;
  for (; i + lanes <= count; i += lanes) store(y + i, mul_add(a, load(x + i), load(y + i)));
  for (; i < count; ++i) y[i] = mul_add(a, splat(x[i]), splat(y[i]))[0];
}

TETRODE_TARGET_END

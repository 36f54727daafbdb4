#pragma once

#include "simd/buffer.hpp"
#include "simd/parallel.hpp"

namespace tetrode {

/// The 1-D signals along one axis of an array, seen as [outer, length, inner].
struct Lines {
  size_t length;
  size_t inner;
  size_t count;

  Lines(AnyArray x, size_t length, size_t inner) : length(length), inner(inner), count(x.rows(length)) {
    require(inner > 0 && count % inner == 0, "the array does not have that shape");
  }

  /// For a complex array, whose imaginary part may be empty.
  Lines(AnyArray real, AnyArray imag, size_t length, size_t inner) : Lines(real, length, inner) {
    require(imag.size == 0 || imag.size == real.size, "the real and imaginary parts differ in size");
  }

  /// Where a line starts, in an array of this shape but with `extent` along the axis.
  size_t first(size_t line, size_t extent) const { return line / inner * extent * inner + line % inner; }

  /// A line, cut or padded with zeros to `size`. An empty array reads as zeros.
  Buffer<double> read(AnyArray x, size_t line, size_t size) const {
    Buffer<double> values(size);
    const size_t count = x.size == 0 ? 0 : std::min(size, length);
    if (count > 0) x.read(first(line, length), count, values.data(), inner);
    std::fill(values.begin() + count, values.end(), 0.0);
    return values;
  }

  void write(std::span<double> out, size_t line, const double* values, double scale = 1) const {
    const size_t extent = out.size() / count;
    double* const to = out.data() + first(line, extent);
    for (size_t i = 0; i < extent; ++i) to[i * inner] = values[i] * scale;
  }

  /// Neighbouring lines share cache lines, so where there are many they go to the same thread.
  template <class Body>
  void for_each(const Body& body) const {
    parallel_blocks(count, count / 16 + 1, [&](size_t begin, size_t end) {
      for (size_t line = begin; line < end; ++line) body(line);
    });
  }
};

}  // namespace tetrode

// Arithmetic and comparisons between broadcast arrays.
#include <cmath>

#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

constexpr size_t chunk = 1024;

/// An array stretched to the result's shape: along an axis that it lacks, its stride is 0.
struct Operand {
  AnyArray array;
  In<int32_t> shape;
  In<int32_t> strides;

  Operand(AnyArray array, In<int32_t> shape, In<int32_t> strides)
      : array(array), shape(shape), strides(strides) {
    require(!shape.empty() && strides.size() == shape.size(), "the strides do not match the shape");
    double last = 0;
    for (size_t axis = 0; axis < shape.size(); ++axis) {
      require(shape[axis] > 0 && strides[axis] >= 0, "a size or stride is not valid");
      last += (shape[axis] - 1.0) * strides[axis];
    }
    require(last < static_cast<double>(array.size), "the strides reach outside the array");
  }

  /// Reads the values that meet elements `first` to `first + count` of the result.
  void read(size_t first, size_t count, double* out) const {
    const auto width = static_cast<size_t>(shape.back());
    while (count > 0) {
      size_t offset = 0;
      for (size_t axis = shape.size(), rest = first; axis-- > 0; rest /= shape[axis]) {
        offset += rest % shape[axis] * strides[axis];
      }
      const size_t run = std::min(count, width - first % width);
      array.read(offset, run, out, strides.back());
      first += run;
      out += run;
      count -= run;
    }
  }
};

template <class T, class Body>
void for_each_chunk(const Operand& a, const Operand& b, Out<T> result, const Body& body) {
  double size = 1;
  for (const int32_t extent : a.shape) size *= extent;
  const Sink<T> sink = result.open(size);
  parallel_blocks(sink.size(), 128 * chunk, [&](size_t begin, size_t end) {
    double left[chunk];
    double right[chunk];
    for (size_t first = begin; first < end; first += chunk) {
      const size_t count = std::min(chunk, end - first);
      a.read(first, count, left);
      b.read(first, count, right);
      sink.write(first, count, [&](T* to) {
        body([&](const auto& operation) {
          for (size_t i = 0; i < count; ++i) to[i] = operation(left[i], right[i]);
        });
      });
    }
  });
}

/// With the sign of the divisor, as in Python.
double floored_remainder(double a, double b) {
  const double rest = std::fmod(a, b);
  if (rest == 0) return std::copysign(0, b);
  return (rest < 0) != (b < 0) ? rest + b : rest;
}

}  // namespace

void arithmetic(size_t operation, In<int32_t> shape, AnyArray a, In<int32_t> a_strides, AnyArray b,
                In<int32_t> b_strides, Out<double> result) {
  for_each_chunk({a, shape, a_strides}, {b, shape, b_strides}, result, [&](const auto& apply) {
    switch (static_cast<Arithmetic>(operation)) {
      case Arithmetic::add: return apply([](double x, double y) { return x + y; });
      case Arithmetic::subtract: return apply([](double x, double y) { return x - y; });
      case Arithmetic::multiply: return apply([](double x, double y) { return x * y; });
      case Arithmetic::divide: return apply([](double x, double y) { return x / y; });
      case Arithmetic::power:
        return apply([](double x, double y) { return y == 2 ? x * x : std::pow(x, y); });
      case Arithmetic::mod: return apply(floored_remainder);
      case Arithmetic::maximum:
        return apply([](double x, double y) { return x > y || std::isnan(x) ? x : y; });
      case Arithmetic::minimum:
        return apply([](double x, double y) { return x < y || std::isnan(x) ? x : y; });
      case Arithmetic::fill_nan: return apply([](double x, double y) { return std::isnan(x) ? y : x; });
    }
    fail("no such operation");
  });
}

void compare(size_t operation, In<int32_t> shape, AnyArray a, In<int32_t> a_strides, AnyArray b,
             In<int32_t> b_strides, Out<uint8_t> result) {
  for_each_chunk({a, shape, a_strides}, {b, shape, b_strides}, result, [&](const auto& apply) {
    switch (static_cast<Comparison>(operation)) {
      case Comparison::greater: return apply([](double x, double y) { return x > y; });
      case Comparison::greater_equal: return apply([](double x, double y) { return x >= y; });
      case Comparison::less: return apply([](double x, double y) { return x < y; });
      case Comparison::less_equal: return apply([](double x, double y) { return x <= y; });
      case Comparison::equal: return apply([](double x, double y) { return x == y; });
      case Comparison::not_equal: return apply([](double x, double y) { return x != y; });
      case Comparison::both: return apply([](double x, double y) { return x != 0 && y != 0; });
      case Comparison::either: return apply([](double x, double y) { return x != 0 || y != 0; });
    }
    fail("no such operation");
  });
}

TETRODE_TARGET_END

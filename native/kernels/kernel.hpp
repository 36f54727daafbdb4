// The vocabulary of kernels: the types of their parameters, and how they fail.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <type_traits>
#include <vector>

#include "kernels/enums.hpp"

namespace tetrode {

using std::size_t;

inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
inline constexpr double infinity = std::numeric_limits<double>::infinity();

constexpr size_t ceil_div(size_t a, size_t b) { return a / b + (a % b != 0 ? 1 : 0); }
constexpr size_t round_up(size_t a, size_t multiple) { return ceil_div(a, multiple) * multiple; }

/// Abandons the call, which reaches the user as a TetrodeError. Each binding has its own way out.
[[noreturn]] void fail(const char* message);

/// The same for working memory that cannot be had, which reaches the user with its size.
[[noreturn]] void fail_to_allocate(double bytes);

/// Guards memory safety. Messages meant for users are written in TypeScript, which checks first.
inline void require(bool condition, const char* message) {
  if (!condition) fail(message);
}

constexpr size_t size_of(Dtype dtype) {
  constexpr size_t bytes[] = {1, 1, 2, 2, 4, 4, 4, 8};
  return bytes[static_cast<size_t>(dtype)];
}

template <class T>
constexpr Dtype dtype_of() {
  if constexpr (std::is_same_v<T, uint8_t>) {
    return Dtype::uint8;
  } else if constexpr (std::is_same_v<T, int32_t>) {
    return Dtype::int32;
  } else {
    static_assert(std::is_same_v<T, double>);
    return Dtype::float64;
  }
}

/// An input of one element type.
template <class T>
using In = std::span<const T>;

/// Positions go back to JavaScript as int32.
inline void require_indexable(size_t length) { require(length <= INT32_MAX, "more than 2^31 - 1 samples"); }

/// Checks that `ranges` holds ascending, disjoint pairs of positions in `rows` rows.
inline void require_ranges(In<int32_t> ranges, size_t rows) {
  require(ranges.size() % 2 == 0 && std::is_sorted(ranges.begin(), ranges.end()) &&
              (ranges.empty() || (ranges.front() >= 0 && static_cast<size_t>(ranges.back()) <= rows)),
          "row ranges are out of order or out of bounds");
}

/// Several inputs of one element type, such as the spike trains of a group.
template <class T>
using List = const std::vector<In<T>>&;

/// An input of any element type. Kernels convert a cache-sized piece at a time, so a recording is
/// never widened whole and no loop is compiled once per type.
struct AnyArray {
  const void* data = nullptr;
  size_t size = 0;
  Dtype dtype = Dtype::float64;

  /// Copies `count` elements, `stride` apart and starting at `first`, to `out`.
  void read(size_t first, size_t count, double* out, size_t stride = 1) const;

  /// `count` consecutive elements: in place if they are float64, else copied to `scratch`.
  const double* view(size_t first, size_t count, double* scratch) const {
    if (dtype == Dtype::float64) return static_cast<const double*>(data) + first;
    read(first, count, scratch);
    return scratch;
  }

  /// Calls `body(elements)` with a pointer of their own type.
  template <class Body>
  void visit(const Body& body) const {
    switch (dtype) {
      case Dtype::int8: return body(static_cast<const int8_t*>(data));
      case Dtype::uint8: return body(static_cast<const uint8_t*>(data));
      case Dtype::int16: return body(static_cast<const int16_t*>(data));
      case Dtype::uint16: return body(static_cast<const uint16_t*>(data));
      case Dtype::int32: return body(static_cast<const int32_t*>(data));
      case Dtype::uint32: return body(static_cast<const uint32_t*>(data));
      case Dtype::float32: return body(static_cast<const float*>(data));
      case Dtype::float64: return body(static_cast<const double*>(data));
    }
  }

  /// The elements, which must be of this type.
  template <class T>
  In<T> as() const {
    require(dtype == dtype_of<T>(), "expected a typed array of another element type");
    return {static_cast<const T*>(data), size};
  }

  /// The number of rows, when the elements are a row-major matrix.
  size_t rows(size_t columns) const {
    require(columns > 0 && size % columns == 0, "an array's length is not a multiple of its width");
    return size / columns;
  }
};

/// Several inputs of any element types, which together describe one thing.
using Arrays = const std::vector<AnyArray>&;

/// Where results live: JavaScript's heap, the WASM heap, or a benchmark's.
class Allocator {
 public:
  /// Zeroed storage for the call's `slot`-th output. The length is a double so that it cannot wrap.
  virtual void* allocate(size_t slot, Dtype dtype, double length) = 0;

  // WASM cannot write to JavaScript's arrays. The rest lets it avoid holding a whole output twice.

  /// The same for an output that is written in pieces. It may give null, and take the pieces by `deliver`.
  virtual void* open(size_t slot, Dtype dtype, double length) { return allocate(slot, dtype, length); }
  virtual void deliver(size_t /*slot*/, size_t /*first*/, AnyArray /*piece*/) {}

  /// Storage for an output as long as `input`. If that is the host's own copy, it may be the input itself.
  virtual void* replace(size_t slot, Dtype dtype, AnyArray input) {
    return allocate(slot, dtype, static_cast<double>(input.size));
  }

 protected:
  ~Allocator() = default;
};

/// An output that is written a piece at a time, from any thread, and never read. What is not written is 0.
template <class T>
class Sink {
 public:
  Sink(Allocator& allocator, size_t slot, double length)
      : allocator_(&allocator),
        slot_(slot),
        whole_(static_cast<T*>(allocator.open(slot, dtype_of<T>(), length))),
        size_(static_cast<size_t>(length)) {}

  size_t size() const { return size_; }

  /// Calls `body(piece)` to fill the zeroed elements from `first` on. Pieces must not overlap.
  template <class Body>
  void write(size_t first, size_t count, const Body& body) const {
    if (count == 0) return;
    std::vector<T> own(whole_ == nullptr ? count : 0);
    body(whole_ == nullptr ? own.data() : whole_ + first);
    if (whole_ == nullptr) allocator_->deliver(slot_, first, {own.data(), count, dtype_of<T>()});
  }

  /// Calls `body(first_row, rows, piece)` for pieces that cover the rows [begin, end) of `width` elements.
  template <class Body>
  void write_rows(size_t begin, size_t end, size_t width, const Body& body) const {
    const size_t height = piece_bytes / sizeof(T) / std::max<size_t>(width, 1) + 1;
    for (size_t row = begin; row < end; row += height) {
      const size_t rows = std::min(height, end - row);
      write(row * width, rows * width, [&](T* piece) { body(row, rows, piece); });
    }
  }

  void fill(size_t begin, size_t end, T value) const {
    write_rows(begin, end, 1, [&](size_t, size_t count, T* piece) { std::fill_n(piece, count, value); });
  }

 private:
  /// Chosen: a piece stays in the second-level cache until it is delivered.
  static constexpr size_t piece_bytes = size_t{1} << 17;

  Allocator* allocator_;
  size_t slot_;
  T* whole_;
  size_t size_;
};

/// An output, which the kernel sizes, so that the two can never disagree. Use it once, and only on
/// the calling thread. One that is left alone arrives empty.
template <class T>
class Out {
 public:
  Out(Allocator& allocator, size_t slot) : allocator_(&allocator), slot_(slot) {}

  /// A zeroed array with the product of `extents` elements.
  template <class... Extents>
  std::span<T> allocate(Extents... extents) const {
    const double length = (static_cast<double>(extents) * ...);
    void* data = allocator_->allocate(slot_, dtype_of<T>(), length);
    return {static_cast<T*>(data), static_cast<size_t>(length)};
  }

  /// The same in pieces, which is how an output as long as a recording should be made.
  template <class... Extents>
  Sink<T> open(Extents... extents) const {
    return {*allocator_, slot_, (static_cast<double>(extents) * ...)};
  }

  /// For a kernel that can work in place. It must write every element, and only once it has read `input`
  /// there.
  std::span<T> replace(AnyArray input) const {
    return {static_cast<T*>(allocator_->replace(slot_, dtype_of<T>(), input)), input.size};
  }

  void assign(const std::vector<T>& values) const {
    std::copy(values.begin(), values.end(), allocate(values.size()).begin());
  }

 private:
  Allocator* allocator_;
  size_t slot_;
};

}  // namespace tetrode

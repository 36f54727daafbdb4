// Turns untyped arguments into a checked call of a kernel. Both bindings end here.
#pragma once

#include <array>
#include <utility>

#include "kernels/kernel.hpp"

namespace tetrode {

/// A JavaScript value, as a binding found it. ts/backend/wasm.ts writes this layout.
struct Argument {
  enum class Kind : uint8_t { number, array, list };

  double number = 0;
  const void* data = nullptr;  // An array's elements, or a list's Arguments.
  size_t size = 0;
  Kind kind = Kind::number;
  Dtype dtype = Dtype::float64;
};

using Arguments = std::span<const Argument>;
using Thunk = void (*)(Arguments, Allocator&);

/// The kernels' names in the order of the table, each followed by a space.
inline constexpr char kernel_names[] =
#define TETRODE_KERNEL(name, ...) #name " "
#include "kernels/table.inc"
#undef TETRODE_KERNEL
    ;

namespace detail {

template <class T>
struct Tag {};

inline double unpack(const Argument& argument, Tag<double>) {
  require(argument.kind == Argument::Kind::number, "expected a number");
  return argument.number;
}

inline bool unpack(const Argument& argument, Tag<bool>) { return unpack(argument, Tag<double>{}) != 0; }

// The bound is the same on both backends, and leaves room to add two sizes in 32 bits.
inline size_t unpack(const Argument& argument, Tag<size_t>) {
  const double number = unpack(argument, Tag<double>{});
  require(number >= 0 && number <= INT32_MAX && number == static_cast<int32_t>(number),
          "expected a whole number from 0 to 2^31 - 1");
  return static_cast<size_t>(number);
}

inline AnyArray unpack(const Argument& argument, Tag<AnyArray>) {
  require(argument.kind == Argument::Kind::array, "expected a typed array");
  return {argument.data, argument.size, argument.dtype};
}

template <class T>
In<T> unpack(const Argument& argument, Tag<In<T>>) {
  return unpack(argument, Tag<AnyArray>{}).as<T>();
}

/// A List, or Arrays.
template <class Item>
std::vector<Item> unpack(const Argument& argument, Tag<const std::vector<Item>&>) {
  require(argument.kind == Argument::Kind::list, "expected a list of typed arrays");
  std::vector<Item> arrays;
  for (const Argument& item : Arguments(static_cast<const Argument*>(argument.data), argument.size)) {
    arrays.push_back(unpack(item, Tag<Item>{}));
  }
  return arrays;
}

template <class T>
inline constexpr bool is_output = false;
template <class T>
inline constexpr bool is_output<Out<T>> = true;

template <class Parameter, size_t Position, size_t Inputs>
auto bind(Arguments arguments, Allocator& allocator) {
  static_assert(is_output<Parameter> == (Position >= Inputs), "outputs must follow inputs");
  if constexpr (is_output<Parameter>) {
    return Parameter(allocator, Position - Inputs);
  } else {
    return unpack(arguments[Position], Tag<Parameter>{});
  }
}

template <class... Parameters>
void call(void (*kernel)(Parameters...), Arguments arguments, Allocator& allocator) {
  constexpr size_t inputs = (size_t{!is_output<Parameters>} + ...);
  require(arguments.size() == inputs, "wrong number of arguments");
  [&]<size_t... Position>(std::index_sequence<Position...>) {
    kernel(bind<Parameters, Position, inputs>(arguments, allocator)...);
  }(std::index_sequence_for<Parameters...>{});
}

}  // namespace detail

template <auto Kernel>
void thunk(Arguments arguments, Allocator& allocator) {
  detail::call(Kernel, arguments, allocator);
}

}  // namespace tetrode

// Calls kernels by name, through the same table and checks as the bindings.
#pragma once

#include <cstdlib>
#include <map>
#include <memory>
#include <sstream>
#include <string>

#include "simd/dispatch.hpp"
#include "simd/huge_pages.hpp"

namespace tetrode::bench {

/// Fresh zeroed memory for each call, as JavaScript gives: faulting it in is part of a kernel's cost.
class Outputs final : public Allocator {
 public:
  void* allocate(size_t slot, Dtype dtype, double length) override {
    const size_t bytes = static_cast<size_t>(length) * size_of(dtype);
    void* const block = std::calloc(bytes + 1, 1);
    require(block != nullptr, "out of memory");
    blocks_[slot].reset(block);
    prefer_huge_pages(block, bytes);
    bytes_ += static_cast<double>(bytes);
    return block;
  }

  template <class T>
  const T* at(size_t slot) const {
    return static_cast<const T*>(blocks_.at(slot).get());
  }

  double bytes() const { return bytes_; }

 private:
  struct Free {
    void operator()(void* block) const { std::free(block); }
  };
  std::map<size_t, std::unique_ptr<void, Free>> blocks_;
  double bytes_ = 0;
};

inline Argument argument(double number) { return {.number = number}; }

template <class T>
Argument argument(const std::vector<T>& values) {
  if constexpr (std::is_same_v<T, Argument>) {
    return {.data = values.data(), .size = values.size(), .kind = Argument::Kind::list};
  } else {
    return {0, values.data(), values.size(), Argument::Kind::array, dtype_of<T>()};
  }
}

template <class... Inputs>
Outputs invoke_kernel(const Target& target, const std::string& name, const Inputs&... inputs) {
  std::istringstream names(kernel_names);
  size_t index = 0;
  for (std::string next; names >> next && next != name;) ++index;
  Outputs outputs;
  const Argument arguments[] = {argument(inputs)...};
  target.call(index, arguments, outputs);
  return outputs;
}

}  // namespace tetrode::bench

#pragma once

#include <span>
#include <vector>

#include "binding/call.hpp"

namespace tetrode {

/// The kernels as compiled for one instruction set, in the order of the table.
struct Target {
  const char* name;
  std::span<const Thunk> thunks;

  void call(size_t kernel, Arguments arguments, Allocator& allocator) const {
    require(kernel < thunks.size(), "no such kernel");
    thunks[kernel](arguments, allocator);
  }
};

namespace baseline {
Target target();
}
namespace avx2 {
Target target();
}
namespace avx512 {
Target target();
}

/// The targets that this CPU and operating system can run, slowest first. A build for another CPU has none.
std::vector<Target> supported_targets();

}  // namespace tetrode

#pragma once

#include <new>
#include <stdexcept>

namespace tetrode {

/// What `fail` throws in native builds.
class KernelError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// And `fail_to_allocate`.
struct OutOfMemory : std::bad_alloc {
  explicit OutOfMemory(double bytes) : bytes(bytes) {}
  double bytes;
};

}  // namespace tetrode

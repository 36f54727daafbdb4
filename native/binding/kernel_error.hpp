#pragma once

#include <stdexcept>

namespace tetrode {

/// What `fail` throws in native builds.
class KernelError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace tetrode

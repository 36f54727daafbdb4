#pragma once

#include <functional>
#include <string>
#include <vector>

#include "simd/dispatch.hpp"

namespace tetrode::bench {

/// The least that any implementation of a call must do.
struct Work {
  double bytes;
  double flops;
  double new_bytes = 0;  // Those of `bytes` that are output, in pages that the system must first clear.
};

using Run = std::function<Work(const Target&)>;

struct Case {
  std::string name;
  std::function<Run()> prepare;  // Makes the inputs, which is not timed.
};

std::vector<Case> cases();

}  // namespace tetrode::bench

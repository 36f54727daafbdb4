// Loops that do nothing but read memory, or nothing but multiply and add.
#pragma once

#include <cstddef>

namespace tetrode {

struct Probes {
  double (*read)(const double* values, std::size_t count);
  /// Returns the number of floating-point operations that it did.
  double (*compute)(std::size_t rounds);
};

namespace baseline {
Probes probes();
}
namespace avx2 {
Probes probes();
}
namespace avx512 {
Probes probes();
}

}  // namespace tetrode

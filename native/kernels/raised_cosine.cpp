#include <cmath>
#include <numbers>

#include "kernels/table.hpp"

TETRODE_TARGET_BEGIN

void raised_cosine_log(In<double> points, size_t functions, double width, double last_peak, double scaling,
                       Out<double> values) {
  require(functions >= 2, "a raised cosine basis needs two functions");
  const std::span<double> out = values.allocate(points.size(), functions);
  const double spacing = last_peak / static_cast<double>(functions - 1);
  const double full_stretch = std::log1p(scaling);
  for (size_t i = 0; i < points.size(); ++i) {
    const double stretched = std::log1p(scaling * points[i]) / full_stretch;
    for (size_t f = 0; f < functions; ++f) {
      const double offset = (stretched / spacing - static_cast<double>(f)) / width;
      if (std::abs(offset) >= 1) continue;
      out[i * functions + f] = (1 + std::cos(std::numbers::pi * offset)) / 2;
    }
  }
}

TETRODE_TARGET_END

#include <numbers>

#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN

void polar_part(In<double> real, In<double> imag, bool angle, Out<double> part) {
  require(real.size() == imag.size(), "the real and imaginary parts differ in length");
  const std::span<double> out = part.allocate(real.size());
  parallel_blocks(out.size(), 16384, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      if (angle) {
        constexpr double turn = 2 * std::numbers::pi;
        const double signed_angle = std::atan2(imag[i], real[i]);
        const double turned = signed_angle < 0 ? signed_angle + turn : signed_angle;
        out[i] = turned == turn ? 0 : turned;
      } else {
        // std::hypot is slow, and is needed only where the squares overflow or underflow.
        const double squared = real[i] * real[i] + imag[i] * imag[i];
        out[i] = std::isnormal(squared) ? std::sqrt(squared) : std::hypot(real[i], imag[i]);
      }
    }
  });
}

TETRODE_TARGET_END

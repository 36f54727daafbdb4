// Values that lie on a circle.
#include <numbers>

#include "kernels/table.hpp"
#include "simd/math.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen, not tuned: a task's values fit in the first cache. It is a multiple of every vector's length.
constexpr size_t angles_per_task = 2048;

/// Derived: a generous bound on the rounding in a mean of unit vectors, whether by sums or by an FFT.
constexpr double circle_rounding = 1e-13;

double wrap_angle(double angle, double period, double low) {
  if (!std::isfinite(angle) || (angle >= low && angle < low + period * (1 - circle_rounding))) return angle;
  // What rounding left just short of a whole turn belongs at the start of the range.
  const double turns = std::floor((angle - low) / period + circle_rounding);
  const double wrapped = angle - turns * period;
  return wrapped > low && wrapped < low + period ? wrapped : low;
}

}  // namespace

void unwrap_angles(AnyArray angles, size_t width, In<int32_t> ranges, double period, Out<double> unwrapped) {
  require_ranges(ranges, angles.rows(width));
  const std::span<double> out = unwrapped.allocate(angles.size);
  parallel_blocks(ranges.size() / 2, ranges.size() / 64 + 1, [&](size_t first, size_t last) {
    std::vector<double> previous(width);
    std::vector<double> turns(width);  // Whole numbers, so that no error builds up.
    for (size_t range = first; range < last; ++range) {
      const size_t begin = static_cast<size_t>(ranges[2 * range]) * width;
      const size_t end = static_cast<size_t>(ranges[2 * range + 1]) * width;
      angles.read(begin, end - begin, out.data() + begin);
      std::fill(previous.begin(), previous.end(), not_a_number);
      std::fill(turns.begin(), turns.end(), 0.0);
      for (size_t row = begin; row < end; row += width) {
        for (size_t c = 0; c < width; ++c) {
          const double angle = out[row + c];
          if (!std::isfinite(angle)) {
            out[row + c] = not_a_number;
            continue;
          }
          // A step of exactly half a period keeps its sign.
          const double step = angle - previous[c];
          if (std::abs(step) > period / 2)
            turns[c] -= std::copysign(std::ceil(std::abs(step) / period - 0.5), step);
          previous[c] = angle;
          out[row + c] = angle + turns[c] * period;
        }
      }
    }
  });
}

void wrap_angles(In<double> angles, double period, double low, Out<double> wrapped) {
  const std::span<double> out = wrapped.allocate(angles.size());
  parallel_blocks(out.size(), angles_per_task, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) out[i] = wrap_angle(angles[i], period, low);
  });
}

void angle_vectors(AnyArray angles, double period, Out<double> vectors) {
  const std::span<double> out = vectors.allocate(angles.size, 2);
  parallel_blocks(angles.size, angles_per_task, [&](size_t begin, size_t end) {
    double values[angles_per_task] = {};
    angles.read(begin, end - begin, values);
    for (size_t i = begin; i < end; i += lanes) {
      const auto [cosine, sine] = rotation(load(values + (i - begin)) / period);
      for (size_t lane = 0; lane < std::min(lanes, end - i); ++lane) {
        out[2 * (i + lane)] = cosine[lane];
        out[2 * (i + lane) + 1] = sine[lane];
      }
    }
  });
}

void vector_angles(In<double> vectors, double period, double low, Out<double> angles) {
  const std::span<double> out = angles.allocate(vectors.size() / 2);
  parallel_blocks(out.size(), angles_per_task, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      const double x = vectors[2 * i];
      const double y = vectors[2 * i + 1];
      const double angle = std::atan2(y, x) / (2 * std::numbers::pi) * period;
      out[i] = std::abs(x) + std::abs(y) > circle_rounding ? wrap_angle(angle, period, low) : not_a_number;
    }
  });
}

TETRODE_TARGET_END

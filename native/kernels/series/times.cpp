#include "kernels/series/times.hpp"

#include <atomic>

#include "kernels/table.hpp"
#include "simd/math.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

TETRODE_INLINE Vec round_lanes(Vec time) {
  const Vec nanoseconds = time * 1e9;
  return abs(nanoseconds) < rounded_nanoseconds ? round(nanoseconds) / 1e9 : time;
}

void round_times(std::span<double> times, double per_second) {
  if (per_second != 1) {
    for (double& time : times) time /= per_second;
  }
  size_t i = 0;
  for (; i + lanes <= times.size(); i += lanes) store(&times[i], round_lanes(load(&times[i])));
  // Adding zero turns -0 into 0, as the vectors' rounding does.
  for (; i < times.size(); ++i) times[i] = round_time(times[i]) + 0.0;
}

bool finite_and_sorted(In<double> times) {
  Mask sorted = Vec{} == 0;
  size_t i = 0;
  for (; i + lanes < times.size(); i += lanes) sorted &= load(&times[i]) <= load(&times[i + 1]);
  for (; i + 1 < times.size(); ++i) sorted &= splat(times[i]) <= times[i + 1];
  return !any(~sorted) && std::isfinite(times.front()) && std::isfinite(times.back());
}

/// Bits are compared, since rounding turns -0 into 0.
bool is_normal(In<double> times) {
  Mask normal = Vec{} == 0;
  const auto check = [&](Vec time, Vec next) {
    normal &= (reinterpret_cast<Bits>(round_lanes(time)) == reinterpret_cast<Bits>(time)) & (time <= next);
  };
  size_t i = 0;
  for (; i + lanes < times.size(); i += lanes) check(load(&times[i]), load(&times[i + 1]));
  for (; i < times.size(); ++i) check(splat(times[i]), splat(times[std::min(i + 1, times.size() - 1)]));
  return times.empty() || (!any(~normal) && std::isfinite(times.front()) && std::isfinite(times.back()));
}

}  // namespace

void normalize_times(AnyArray times, double per_second, Out<double> seconds, Out<int32_t> faults) {
  require_indexable(times.size);
  const std::span<double> out = seconds.allocate(times.size);
  constexpr size_t piece = 2048;
  constexpr size_t task = 256 * piece;
  std::atomic<bool> sound = true;
  parallel_blocks(out.size(), task, [&](size_t begin, size_t end) {
    for (size_t first = begin; first < end; first += piece) {
      const std::span<double> own = out.subspan(first, std::min(piece, end - first));
      times.read(first, own.size(), own.data());
      round_times(own, per_second);
      if (!finite_and_sorted(own)) sound = false;
    }
  });
  for (size_t i = piece; i < out.size(); i += piece) sound = sound && out[i - 1] <= out[i];

  const auto position = [&](auto found) {
    return found == out.end() ? -1 : static_cast<int32_t>(found - out.begin());
  };
  const auto not_finite = [](double time) { return !std::isfinite(time); };
  if (sound) return;
  faults.assign({position(std::find_if(out.begin(), out.end(), not_finite)),
                 position(std::is_sorted_until(out.begin(), out.end()))});
}

void times_are_normal(List<double> arrays, Out<uint8_t> normal) {
  const std::span<uint8_t> out = normal.allocate(arrays.size());
  parallel_for(arrays.size(), [&](size_t i) { out[i] = is_normal(arrays[i]) ? 1 : 0; });
}

TETRODE_TARGET_END

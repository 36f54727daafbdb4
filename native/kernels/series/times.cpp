#include "kernels/series/times.hpp"

#include <atomic>

#include "kernels/table.hpp"
#include "simd/math.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

void round_times(std::span<double> times, double per_second) {
  if (per_second != 1) {
    for (double& time : times) time /= per_second;
  }
  size_t i = 0;
  for (; i + lanes <= times.size(); i += lanes) {
    const Vec time = load(&times[i]);
    const Vec nanoseconds = time * 1e9;
    store(&times[i], abs(nanoseconds) < rounded_nanoseconds ? round(nanoseconds) / 1e9 : time);
  }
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

TETRODE_TARGET_END

#include "kernels/series/times.hpp"

#include "kernels/table.hpp"
#include "simd/math.hpp"

TETRODE_TARGET_BEGIN

void normalize_times(AnyArray times, double per_second, Out<double> seconds, Out<int32_t> faults) {
  require_indexable(times.size);
  const std::span<double> out = seconds.allocate(times.size);
  times.read(0, times.size, out.data());
  if (per_second != 1) {
    for (double& time : out) time /= per_second;
  }

  size_t i = 0;
  for (; i + lanes <= out.size(); i += lanes) {
    const Vec time = load(&out[i]);
    const Vec nanoseconds = time * 1e9;
    const Vec rounded = (nanoseconds + rounding_shift - rounding_shift) / 1e9;
    store(&out[i], abs(nanoseconds) < rounded_nanoseconds ? rounded : time);
  }
  // Adding zero turns -0 into 0, as the shift above does.
  for (; i < out.size(); ++i) out[i] = round_time(out[i]) + 0.0;

  const auto position = [&](auto found) {
    return found == out.end() ? -1 : static_cast<int32_t>(found - out.begin());
  };
  const auto not_finite = [](double time) { return !std::isfinite(time); };
  faults.assign({position(std::find_if(out.begin(), out.end(), not_finite)),
                 position(std::is_sorted_until(out.begin(), out.end()))});
}

TETRODE_TARGET_END

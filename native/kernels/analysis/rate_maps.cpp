#include "kernels/analysis/rate_maps.hpp"

#include "kernels/table.hpp"
#include "simd/panel.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// As in scipy.ndimage, the Gaussian ends at the bin that is nearest to so many standard deviations.
constexpr double bell_reach = 4;

/// Half a bin, and enough that rounding does not decide a tie.
constexpr double half_a_bin = 0.5 + 1e-9;

/// Chosen: lanes run across so many maps, which share each weight's exponential.
constexpr size_t maps_together = 16;

}  // namespace

MapSmoother::MapSmoother(In<double> exposure, List<double> edges, In<double> deviations, In<double> periods)
    : exposure_(exposure), edges_(edges), deviations_(deviations), periods_(periods) {
  bool fits = deviations.size() == edges.size() && periods.size() == edges.size();
  double bins = 1;
  for (size_t f = 0; fits && f < edges.size(); ++f) {
    fits = edges[f].size() > 1 && (periods[f] == 0 || deviations[f] <= 2 * periods[f]);
    bins *= static_cast<double>(edges[f].size() - 1);
  }
  require(fits && bins == static_cast<double>(exposure.size()), "the smoothing does not fit the bins");
}

void MapSmoother::blur(size_t feature, size_t stride, In<double> maps, double* out) const {
  const In<double> edges = edges_[feature];
  const size_t bins = edges.size() - 1;
  const double deviation = deviations_[feature];
  const double period = periods_[feature];
  // On a circle the Gaussian may come round to a bin several times.
  const int turns = period > 0 && deviation > 0 ? 2 + static_cast<int>(bell_reach * deviation / period) : 0;
  for (size_t to = 0; to < bins; ++to) {
    const double reach = bell_reach * deviation + half_a_bin * (edges[to + 1] - edges[to]);
    for (int turn = -turns; turn <= turns; ++turn) {
      const double center = (edges[to] + edges[to + 1]) / 2 + turn * period;
      const auto nearest = std::lower_bound(edges.begin() + 1, edges.end(), center - reach) - edges.begin();
      for (auto from = static_cast<size_t>(nearest) - 1; from < bins; ++from) {
        const double distance = (edges[from] + edges[from + 1]) / 2 - center;
        if (distance > reach) break;
        if (distance < -reach) continue;
        const double z = distance / deviation;
        const double weight = std::exp(-z * z / 2);
        for (size_t line = 0; line < maps.size(); line += bins * stride)
          add_scaled(out + line + to * stride, weight, &maps[line + from * stride], stride);
      }
    }
  }
}

void MapSmoother::to_rates(std::span<double> totals) const {
  const size_t bins = exposure_.size();
  for (size_t first = 0; first < totals.size(); first += maps_together * bins) {
    double* const own = &totals[first];
    const size_t count = std::min(maps_together, (totals.size() - first) / bins);
    // [bin, map, total or exposure].
    std::vector<double> maps(2 * count * bins);
    const auto slot = [&](size_t i) { return 2 * (i % bins * count + i / bins); };
    for (size_t i = 0; i < count * bins; ++i) {
      if (exposure_[i % bins] > 0 && std::isfinite(own[i])) {
        maps[slot(i)] = own[i];
        maps[slot(i) + 1] = exposure_[i % bins];
      } else {
        own[i] = not_a_number;
      }
    }
    for (size_t feature = 0, stride = maps.size(); feature < edges_.size(); ++feature) {
      stride /= edges_[feature].size() - 1;
      if (deviations_[feature] == 0) continue;
      std::vector<double> blurred(maps.size());
      blur(feature, stride, maps, blurred.data());
      maps.swap(blurred);
    }
    for (size_t i = 0; i < count * bins; ++i) {
      if (!std::isnan(own[i])) own[i] = maps[slot(i)] / maps[slot(i) + 1];
    }
  }
}

void smoothed_rates(In<double> totals, In<double> exposure, List<double> edges, In<double> deviations,
                    In<double> periods, Out<double> rates) {
  const MapSmoother smoother(exposure, edges, deviations, periods);
  require(totals.size() % exposure.size() == 0, "the smoothing does not fit the bins");
  const std::span<double> out = rates.allocate(totals.size());
  std::copy(totals.begin(), totals.end(), out.begin());
  parallel_blocks(out.size(), maps_together * exposure.size(),
                  [&](size_t begin, size_t end) { smoother.to_rates(out.subspan(begin, end - begin)); });
}

TETRODE_TARGET_END

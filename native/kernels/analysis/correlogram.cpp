// Histograms of the lags between pairs of trains: a pair at a time, or all in one sweep.
#include <optional>

#include "kernels/analysis/lag_sweep.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen, not tuned, in the sweep's pairs of events: finding one reference event's partners, and each
/// of them.
constexpr double search_cost = 30;
constexpr double partner_cost = 2;

double cost_of_pair(In<double> references, In<double> targets, const LagBins& bins) {
  if (targets.empty()) return 0;
  const double share = std::min(1.0, 2 * bins.reach() / (targets.back() - targets.front()));
  return static_cast<double>(references.size()) *
         (search_cost + partner_cost * share * static_cast<double>(targets.size()));
}

/// Twice the count in each bin, from the one before the first to the one after the last.
std::vector<uint64_t> count_halves(In<double> references, In<double> targets, const LagBins& bins) {
  const auto beyond = static_cast<int32_t>(bins.side + 1);
  std::vector<uint64_t> halves(2 * bins.side + 3);
  const LagPlacer placer(bins);
  size_t first = 0;
  for (const double time : references) {
    first = first_at_or_after(targets, first, time - bins.reach());
    for (size_t next = first; next < targets.size() && targets[next] - time <= bins.reach();
         next += 2 * lanes) {
      const size_t count = std::min(2 * lanes, targets.size() - next);
      double last[2 * lanes]{};
      if (count < 2 * lanes) std::copy_n(&targets[next], count, last);
      const auto [below, above] = placer.cells(count < 2 * lanes ? last : &targets[next], time);
      for (size_t i = 0; i < count && targets[next + i] - time <= bins.reach(); ++i) {
        for (const int32_t bin : {below[i], above[i]}) ++halves[std::clamp(bin, -beyond, beyond) + beyond];
      }
    }
  }
  return halves;
}

}  // namespace

void lag_histograms(List<double> trains, In<int32_t> pairs, In<double> divisors, double bin_size, size_t bins,
                    Out<double> histograms) {
  const auto exists = [&](int32_t train) { return static_cast<size_t>(train) < trains.size(); };
  require(pairs.size() == 2 * divisors.size() && std::all_of(pairs.begin(), pairs.end(), exists),
          "the pairs do not fit the trains");
  require(bins % 2 == 1, "the bins are not centred on 0");
  require(round_time(bin_size) > 0 && bin_size < infinity, "the bin size is not a positive time");
  require_indexable(bins + 2);
  double rounding = 0;
  for (const In<double> train : trains) rounding = std::max(rounding, rounding_of(train));
  const LagBins lags{bin_size, bins / 2, std::min(rounding, most_rounding * bin_size)};
  const size_t width = divisors.size();
  const std::span<double> out = histograms.allocate(bins, width);
  const auto reference_of = [&](size_t pair) { return static_cast<size_t>(pairs[2 * pair]); };
  const auto target_of = [&](size_t pair) { return static_cast<size_t>(pairs[2 * pair + 1]); };

  double cost = 0;
  for (size_t pair = 0; pair < width; ++pair) {
    if (reference_of(pair) != target_of(pair))
      cost += cost_of_pair(trains[reference_of(pair)], trains[target_of(pair)], lags);
  }
  std::optional<LagSweep> sweep;
  if (LagSweep::cost(trains, lags, width) < cost) sweep.emplace(trains, lags);

  // Neighbouring pairs share the output's cache lines.
  parallel_blocks(width, sweep ? 64 : 1, [&](size_t begin, size_t end) {
    for (size_t pair = begin; pair < end; ++pair) {
      const size_t reference = reference_of(pair);
      const size_t target = target_of(pair);
      const auto write = [&](const auto& count_in) {
        for (size_t bin = 0; bin < bins; ++bin) out[bin * width + pair] = count_in(bin) / divisors[pair];
      };
      if (sweep && sweep->is_exact() && reference != target) {
        write([&](size_t bin) {
          return sweep->count(reference, target,
                              static_cast<ptrdiff_t>(bin) - static_cast<ptrdiff_t>(lags.side));
        });
      } else {
        const std::vector<uint64_t> halves = count_halves(trains[reference], trains[target], lags);
        write([&](size_t bin) { return static_cast<double>(halves[bin + 1]) / 2; });
      }
    }
  });
}

TETRODE_TARGET_END

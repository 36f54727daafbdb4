#include "kernels/analysis/lag_counter.hpp"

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

LagBins lag_bins_for(List<double> trains, double size, size_t side) {
  double rounding = 0;
  for (const In<double> train : trains) rounding = std::max(rounding, rounding_of(train));
  return {size, side, std::min(rounding, most_rounding * size)};
}

LagCounter::LagCounter(List<double> trains, const LagBins& bins, In<int32_t> pairs)
    : trains_(trains), bins_(bins) {
  double cost = 0;
  for (size_t i = 0; i < pairs.size(); i += 2) {
    if (pairs[i] != pairs[i + 1]) cost += cost_of_pair(trains[pairs[i]], trains[pairs[i + 1]], bins);
  }
  if (LagSweep::cost(trains, bins, pairs.size() / 2) < cost) sweep_.emplace(trains, bins);
}

void LagCounter::count(size_t reference, size_t target, double* counts) const {
  if (sweep_ && sweep_->is_exact() && reference != target) {
    sweep_->count(reference, target, counts);
  } else {
    const std::vector<uint64_t> halves = count_halves(trains_[reference], trains_[target], bins_);
    for (size_t bin = 0; bin <= 2 * bins_.side; ++bin) counts[bin] = static_cast<double>(halves[bin + 1]) / 2;
  }
}

TETRODE_TARGET_END

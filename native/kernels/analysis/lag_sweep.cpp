#include "kernels/analysis/lag_sweep.hpp"

#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Lags are placed so many at a time, with no branch on any one of them.
constexpr size_t lags_at_once = MergedEvents::padding;

/// Chosen: the lags that are placed before any is counted.
constexpr size_t pending_lags = 1024;

/// Chosen: the events of a round, which stay in the cache while every train sweeps them. Each train brings
/// its table into the cache for each round, so large tables need so many events for each cell.
constexpr size_t events_per_round = size_t{1} << 15;
constexpr size_t events_per_cell = 8;

/// Chosen: how many of a train's events ahead their followers are fetched.
constexpr size_t events_ahead = 4;

/// Chosen, not tuned, in pairs of events: merging an event, and starting its sweep.
constexpr double cost_per_event = 25;

/// Chosen: the tables may have so many cells, or so many for each value that is wanted.
constexpr double affordable_cells = 0x1p22;
constexpr double cells_per_output = 8;

size_t cells_for(const LagBins& bins) { return bins.side + 2; }

/// The sweep goes a little beyond reach, so that only the placing of a lag decides whether it counts. Such a
/// lag still falls in the last cell.
double limit_for(const LagBins& bins) {
  static_assert(most_rounding <= 0.25);
  return bins.reach() + bins.size / 8;
}

}  // namespace

double LagSweep::cost(List<double> trains, const LagBins& bins, size_t pairs_wanted) {
  const Extent extent(trains);
  const double span = extent.last - extent.first + bins.reach();
  const auto units = static_cast<double>(trains.size());
  const double cells = 2 * units * units * static_cast<double>(cells_for(bins));
  const double outputs = static_cast<double>(pairs_wanted) * static_cast<double>(2 * bins.side + 1);
  const bool fits = extent.events > 0 && std::isfinite(span) && units <= UINT16_MAX &&
                    std::max(extent.events, cells) < 0x1p28 &&
                    cells <= std::max(affordable_cells, cells_per_output * outputs);
  if (!fits) return infinity;
  return cells + extent.events * (cost_per_event + extent.events * bins.reach() / span);
}

LagSweep::LagSweep(List<double> trains, const LagBins& bins)
    : bins_(bins), units_(trains.size()), cells_(cells_for(bins)), counts_(units_ * 2 * units_ * cells_) {
  const size_t table = 2 * units_ * cells_;
  MergedEvents events(trains, limit_for(bins), std::max(events_per_round, events_per_cell * table));
  std::vector<double> met(units_);
  for (bool is_first = true; events.merge_round(); is_first = false) {
    parallel_for(units_, [&](size_t train) {
      if (is_first) std::fill_n(&counts_[train * table], table, 0);
      met[train] += sweep(events, train);
    });
  }
  exact_ = *std::max_element(met.begin(), met.end()) <= INT32_MAX;
}

// Returns how many lags it counted.
double LagSweep::sweep(const MergedEvents& events, size_t train) {
  using Owners = uint16_t __attribute__((vector_size(2 * lanes * sizeof(uint16_t))));
  using Cells = uint32_t __attribute__((vector_size(sizeof(Ints))));
  const auto cells = static_cast<uint32_t>(cells_);
  const auto edges = static_cast<uint32_t>(units_ * cells_);
  uint32_t* const counts = &counts_[train * 2 * edges];
  const double* const times = events.times();
  const uint16_t* const owners = events.owners();
  const In<uint32_t> places = events.places(train);
  const LagPlacer placer(bins_);
  const double limit = limit_for(bins_);

  uint32_t pending[pending_lags + lags_at_once];
  size_t waiting = 0;
  double counted = 0;
  const auto count_pending = [&] {
    TETRODE_PRAGMA(GCC unroll 8)
    for (size_t i = 0; i < waiting; ++i) ++counts[pending[i]];
    counted += static_cast<double>(std::exchange(waiting, 0));
  };
  for (size_t event = 0; event < places.size(); ++event) {
    const size_t coming = places[std::min(event + events_ahead, places.size() - 1)];
    for (const ptrdiff_t bytes : {0, 64, 128}) prefetch(times + coming, bytes);
    prefetch(owners + coming);
    const double time = times[places[event]];
    for (size_t next = places[event] + 1;; next += lags_at_once) {
      if (waiting >= pending_lags) count_pending();
      TETRODE_UNROLL
      for (size_t i = 0; i < lags_at_once; i += 2 * lanes) {
        const auto [below, above] = placer.cells(times + next + i, time);
        Owners follower;
        std::memcpy(&follower, owners + next + i, sizeof follower);
        const Cells cell = __builtin_convertvector(follower, Cells) * cells + reinterpret_cast<Cells>(above) +
                           (reinterpret_cast<Cells>(below != above) & edges);
        std::memcpy(pending + waiting + i, &cell, sizeof cell);
      }
      if (times[next + lags_at_once - 1] - time <= limit) {
        waiting += lags_at_once;
        continue;
      }
      unsigned within = 0;
      TETRODE_UNROLL
      for (size_t i = 0; i < lags_at_once; i += lanes)
        within |= bitmask(load(times + next + i) - time <= limit) << i;
      waiting += static_cast<size_t>(__builtin_ctz(~within));
      break;
    }
  }
  count_pending();
  return counted;
}

void LagSweep::count(size_t reference, size_t target, double* counts) const {
  const size_t edges = units_ * cells_;
  const auto following = [&](size_t train, size_t follower, size_t bin) {
    const uint32_t* const inside = &counts_[train * 2 * edges + follower * cells_ + bin];
    // Exact counts fit a signed integer, which converts faster.
    return static_cast<int32_t>(inside[0]) + 0.5 * static_cast<int32_t>(inside[edges] + inside[edges + 1]);
  };
  const size_t side = bins_.side;
  for (size_t bin = 0; bin <= side; ++bin) counts[side - bin] = following(target, reference, bin);
  const double at_once = counts[side];
  for (size_t bin = 0; bin <= side; ++bin) counts[side + bin] = following(reference, target, bin);
  counts[side] += at_once;
}

TETRODE_TARGET_END

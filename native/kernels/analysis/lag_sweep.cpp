#include "kernels/analysis/lag_sweep.hpp"

#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen: finer slots meet fewer events beyond reach, and there are more of them to clear.
constexpr size_t slots_in_reach = 16;

/// Lags are placed so many at a time, with no branch on any one of them.
constexpr size_t lags_at_once = 16;

/// Chosen: the lags that are placed before any is counted.
constexpr size_t pending_lags = 1024;

/// Chosen: the events of a stretch of time, which stay in the cache while every train sweeps them.
constexpr size_t events_per_stretch = size_t{1} << 15;

/// Chosen, not tuned, in pairs of events: merging an event, and starting its sweep.
constexpr double cost_per_event = 25;

/// Chosen: the tables may have so many cells, or so many for each value that is wanted. The slots may be so
/// many, or so many for each event.
constexpr double affordable_cells = 0x1p22;
constexpr double cells_per_output = 8;
constexpr double slots_per_event = 2;

struct Extent {
  double first = infinity;
  double last = -infinity;
  double events = 0;

  explicit Extent(List<double> trains) {
    for (const In<double> train : trains) {
      if (train.empty()) continue;
      first = std::min(first, train.front());
      last = std::max(last, train.back());
      events += static_cast<double>(train.size());
    }
  }
};

/// Slots are a little wider than their share of the reach, so that rounding cannot put a partner a slot
/// further.
double slots_per_second_for(const LagBins& bins) { return (slots_in_reach - 0.5) / bins.reach(); }

/// A sweep meets lags up to two slots beyond reach, and one below 0.
size_t margin_for(const LagBins& bins) { return 2 * (bins.side + 1) / (slots_in_reach - 1) + 3; }

size_t cells_for(const LagBins& bins) { return bins.side + 1 + 2 * margin_for(bins); }

bool ascends(In<double> train) {
  bool ordered = true;
  for (size_t i = 1; i < train.size(); ++i) ordered &= train[i - 1] <= train[i];
  return ordered && (train.empty() || std::isfinite(train[0]));
}

}  // namespace

double LagSweep::cost(List<double> trains, const LagBins& bins, size_t pairs_wanted) {
  const Extent extent(trains);
  const double slots = (extent.last - extent.first) * slots_per_second_for(bins) + 1;
  const auto units = static_cast<double>(trains.size());
  const double cells = 2 * units * units * static_cast<double>(cells_for(bins));
  const double outputs = static_cast<double>(pairs_wanted) * static_cast<double>(2 * bins.side + 1);
  const bool fits = extent.events > 0 && units <= UINT16_MAX &&
                    std::max({extent.events, slots, cells}) < 0x1p28 &&
                    cells <= std::max(affordable_cells, cells_per_output * outputs) &&
                    slots <= std::max(affordable_cells, slots_per_event * extent.events);
  if (!fits) return infinity;
  return slots + cells + extent.events * (cost_per_event + extent.events / slots * slots_in_reach);
}

LagSweep::LagSweep(List<double> trains, const LagBins& bins)
    : trains_(trains),
      bins_(bins),
      origin_(Extent(trains).first),
      slots_per_second_(slots_per_second_for(bins)),
      margin_(margin_for(bins)),
      cells_(cells_for(bins)),
      offsets_(offsets_of(trains)),
      places_(offsets_.back()),
      counts_(trains.size() * 2 * trains.size() * cells_) {
  const size_t table = 2 * trains.size() * cells_;
  parallel_for(trains.size(), [&](size_t train) {
    require(ascends(trains[train]), "a train is out of order");
    std::fill_n(&counts_[train * table], table, 0);
  });
  const size_t events = offsets_.back();
  times_ = Buffer<double>(events + lags_at_once);
  owners_ = Buffer<uint16_t>(times_.size());
  std::fill_n(&times_[events], lags_at_once, 0.0);
  std::fill_n(&owners_[events], lags_at_once, 0);

  const size_t slots = slot_of(Extent(trains).last) + 1 + slots_in_reach;
  slot_ends_ = Buffer<uint32_t>(slots);
  const size_t stretch = ceil_div(slots, ceil_div(events, events_per_stretch));
  parallel_blocks(slots, stretch, [&](size_t begin, size_t end) { merge(begin, end); });

  // Every train brings its table into the cache for each stretch, so large tables need long stretches.
  const size_t length = std::max(events_per_stretch, 8 * table);
  std::vector<size_t> swept(trains.size());
  std::vector<double> met(trains.size());
  for (size_t first = 0; first < events; first += length) {
    parallel_for(trains.size(), [&](size_t train) {
      const uint32_t* const places = places_.data() + offsets_[train];
      const auto end = static_cast<size_t>(
          std::lower_bound(places + swept[train], places + trains[train].size(), first + length) - places);
      met[train] += sweep(train, std::exchange(swept[train], end), end);
    });
  }
  exact_ = *std::max_element(met.begin(), met.end()) <= UINT32_MAX;
}

size_t LagSweep::slot_of(double time) const {
  return static_cast<size_t>(static_cast<int32_t>((time - origin_) * slots_per_second_));
}

// A counting sort of the events in some slots.
void LagSweep::merge(size_t first_slot, size_t end_slot) {
  const auto events_before = [&](In<double> train, size_t slot) {
    const auto is_before = [&](double time) { return slot_of(time) < slot; };
    return static_cast<size_t>(std::partition_point(train.begin(), train.end(), is_before) - train.begin());
  };
  std::fill(&slot_ends_[first_slot], slot_ends_.data() + end_slot, 0);
  std::vector<std::pair<size_t, size_t>> ranges;
  uint32_t place = 0;
  for (const In<double> train : trains_) {
    const auto [begin, end] =
        ranges.emplace_back(events_before(train, first_slot), events_before(train, end_slot));
    place += static_cast<uint32_t>(begin);
    for (size_t i = begin; i < end; ++i) ++slot_ends_[slot_of(train[i])];
  }
  for (size_t slot = first_slot; slot < end_slot; ++slot) place += std::exchange(slot_ends_[slot], place);
  for (size_t train = 0; train < trains_.size(); ++train) {
    const In<double> times = trains_[train];
    uint32_t* const places = places_.data() + offsets_[train];
    for (size_t i = ranges[train].first, end = ranges[train].second; i < end; ++i) {
      const uint32_t at = places[i] = slot_ends_[slot_of(times[i])]++;
      times_[at] = times[i];
      owners_[at] = static_cast<uint16_t>(train);
    }
  }
}

// Returns how many lags it counted.
double LagSweep::sweep(size_t train, size_t begin, size_t end) {
  using Owners = uint16_t __attribute__((vector_size(2 * lanes * sizeof(uint16_t))));
  using Cells = uint32_t __attribute__((vector_size(sizeof(Ints))));
  const auto cells = static_cast<uint32_t>(cells_);
  const auto edges = static_cast<uint32_t>(trains_.size() * cells_);
  const auto zero = static_cast<uint32_t>(margin_);
  uint32_t* const counts = &counts_[train * 2 * edges];
  const double* const times = times_.data();
  const uint16_t* const owners = owners_.data();
  const LagPlacer placer(bins_);

  uint32_t pending[2 * pending_lags + lags_at_once];
  size_t waiting = 0;
  double counted = 0;
  const auto count_pending = [&] {
    TETRODE_PRAGMA(GCC unroll 8)
    for (size_t i = 0; i < waiting; ++i) ++counts[pending[i]];
    counted += static_cast<double>(std::exchange(waiting, 0));
  };
  for (size_t event = begin; event < end; ++event) {
    const double time = trains_[train][event];
    const size_t last = slot_ends_[slot_of(time) + slots_in_reach];
    for (size_t next = places_[offsets_[train] + event] + 1; next < last; next += pending_lags) {
      const size_t count = std::min(pending_lags, last - next);
      for (size_t batch = 0; batch < count; batch += lags_at_once) {
        TETRODE_UNROLL
        for (size_t i = batch; i < batch + lags_at_once; i += 2 * lanes) {
          const auto [below, above] = placer.cells(times + next + i, time);
          Owners follower;
          std::memcpy(&follower, owners + next + i, sizeof follower);
          const Cells cell = __builtin_convertvector(follower, Cells) * cells + zero +
                             reinterpret_cast<Cells>(above) +
                             (reinterpret_cast<Cells>(below != above) & edges);
          std::memcpy(pending + waiting + i, &cell, sizeof cell);
        }
      }
      waiting += count;
      if (waiting >= pending_lags) count_pending();
    }
  }
  count_pending();
  return counted;
}

double LagSweep::following(size_t train, size_t follower, ptrdiff_t bin) const {
  const ptrdiff_t cell = bin + static_cast<ptrdiff_t>(margin_);
  if (cell < 0) return 0;
  const uint32_t* const inside = &counts_[(train * 2 * trains_.size() + follower) * cells_] + cell;
  const uint32_t* const edge = inside + trains_.size() * cells_;
  return inside[0] + (static_cast<double>(edge[0]) + edge[1]) / 2;
}

TETRODE_TARGET_END

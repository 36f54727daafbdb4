#include "kernels/analysis/merged_events.hpp"

#include "simd/buffer.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen: finer slots leave less to sort, and there are more of them to clear.
constexpr size_t slots_per_event = 2;

/// Chosen: a stretch's events stay near the first-level cache, unless each train would then have too few.
constexpr size_t stretch_events = 4096;
constexpr size_t stretch_events_per_train = 32;

/// Chosen: insertion sorts a stretch unless it needs more moves than this for each event, as when events
/// crowd into a few slots.
constexpr size_t affordable_moves = 32;

bool ascends(In<double> train) {
  Mask ordered = Vec{} == 0;
  size_t i = 1;
  for (; i + lanes <= train.size(); i += lanes) ordered &= load(&train[i - 1]) <= load(&train[i]);
  bool all = !any(~ordered);
  for (; i < train.size(); ++i) all &= train[i - 1] <= train[i];
  return all && (train.empty() || std::isfinite(train[0]));
}

void sort_nearly_sorted(std::span<double> times, uint16_t* owners) {
  size_t moves = 0;
  for (size_t i = 1; i < times.size(); ++i) {
    const double time = times[i];
    if (times[i - 1] <= time) continue;
    const uint16_t owner = owners[i];
    size_t at = i;
    for (; at > 0 && times[at - 1] > time; --at) {
      times[at] = times[at - 1];
      owners[at] = owners[at - 1];
    }
    times[at] = time;
    owners[at] = owner;
    moves += i - at;
    if (moves <= affordable_moves * times.size()) continue;

    std::vector<std::pair<double, size_t>> events(times.size());
    for (size_t j = 0; j < times.size(); ++j) events[j] = {times[j], owners[j]};
    std::sort(events.begin(), events.end());
    for (size_t j = 0; j < times.size(); ++j) {
      times[j] = events[j].first;
      owners[j] = static_cast<uint16_t>(events[j].second);
    }
    return;
  }
}

}  // namespace

Extent::Extent(List<double> trains) {
  for (const In<double> train : trains) {
    if (train.empty()) continue;
    first = std::min(first, train.front());
    last = std::max(last, train.back());
    events += static_cast<double>(train.size());
  }
}

MergedEvents::MergedEvents(List<double> trains, double reach, size_t round_events)
    : trains_(trains),
      reach_(reach),
      stretch_slots_(slots_per_event * std::max(stretch_events, stretch_events_per_train * trains.size())),
      round_stretches_(ceil_div(slots_per_event * round_events, stretch_slots_)),
      offsets_(trains.size() + 1) {
  const Extent extent(trains);
  origin_ = extent.first;
  slots_per_second_ = slots_per_event * extent.events / (extent.last - extent.first + reach);
  first_stretch_ = slot_of(extent.last) / stretch_slots_ + 1;
  cuts_.resize((first_stretch_ + 1) * trains.size());
  parallel_for(trains.size(), [&](size_t train) {
    const In<double> times = trains[train];
    require(ascends(times), "a train is out of order");
    for (size_t stretch = 1; stretch <= first_stretch_; ++stretch) {
      // A binary search whose steps do not branch.
      size_t before = 0;
      for (size_t left = times.size() + 1; left > 1; left -= left / 2)
        before += left / 2 * size_t{slot_of(times[before + left / 2 - 1]) < stretch * stretch_slots_};
      cut(stretch, train) = static_cast<uint32_t>(before);
    }
  });
}

bool MergedEvents::merge_round() {
  const size_t end = first_stretch_;
  if (end == 0) return false;
  first_stretch_ -= std::min(round_stretches_, end);
  for (size_t train = 0; train < trains_.size(); ++train)
    offsets_[train + 1] = offsets_[train] + cut(end, train) - cut(first_stretch_, train);
  const size_t events = offsets_.back();

  // Whatever is within reach of this round is within reach of the first event after it.
  size_t kept = 0;
  while (kept < times_.size() && times_[kept] - times_[0] <= reach_) ++kept;
  const size_t size = std::max(times_.size(), events + kept + padding);
  times_.resize(size);
  owners_.resize(size);
  places_.resize(size);
  std::memmove(&times_[events], times_.data(), kept * sizeof(double));
  std::memmove(&owners_[events], owners_.data(), kept * sizeof(uint16_t));
  std::fill_n(&times_[events + kept], padding, infinity);

  parallel_for(end - first_stretch_, [&](size_t i) { merge(first_stretch_ + i); });
  return true;
}

void MergedEvents::merge(size_t stretch) {
  const size_t units = trains_.size();
  const auto events_of = [&](size_t train) {
    return trains_[train].subspan(cut(stretch, train), cut(stretch + 1, train) - cut(stretch, train));
  };
  std::vector<uint32_t> next_places(units);
  uint32_t first = 0;
  size_t count = 0;
  for (size_t train = 0; train < units; ++train) {
    const uint32_t earlier = cut(stretch, train) - cut(first_stretch_, train);
    next_places[train] = static_cast<uint32_t>(offsets_[train]) + earlier;
    first += earlier;
    count += events_of(train).size();
  }

  const Buffer<uint32_t> slots(count);
  const auto first_slot = static_cast<uint32_t>(stretch * stretch_slots_);
  const auto last_slot = static_cast<uint32_t>(stretch_slots_ - 1);
  uint32_t* slot = slots.data();
  for (size_t train = 0; train < units; ++train) {
    for (const double time : events_of(train)) *slot++ = std::min(slot_of(time) - first_slot, last_slot);
  }
  std::vector<uint32_t> starts(stretch_slots_);
  for (const uint32_t each : slots) ++starts[each];
  uint32_t place = first;
  TETRODE_PRAGMA(GCC unroll 4)
  for (uint32_t& start : starts) place += std::exchange(start, place);

  double* const times = times_.data();
  uint16_t* const owners = owners_.data();
  slot = slots.data();
  for (size_t train = 0; train < units; ++train) {
    for (const double time : events_of(train)) {
      const uint32_t at = starts[*slot++]++;
      times[at] = time;
      owners[at] = static_cast<uint16_t>(train);
    }
  }
  sort_nearly_sorted({times + first, count}, owners + first);
  for (uint32_t at = first; at < place; ++at) places_[next_places[owners[at]]++] = at;
}

TETRODE_TARGET_END

// An event's closest sample is found by arithmetic on an even clock, and by an index or a search on any
// other. All three agree with `closest`.
#include "kernels/analysis/track.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen: samples, and the rounding of times, may be this share of a step off an even clock. Beyond it too
/// many events are in doubt.
constexpr double most_astray = 0.05;

/// Derived: placing an event and a sample, and the rule for ties, err by less than this many times what
/// `rounding_at` allows for the last places of the times and of their span.
constexpr double arithmetic_roundings = 4;

/// Chosen: one search takes about as long as indexing this many samples.
constexpr double samples_per_search = 8;

/// Times in steps from a part's first sample, but for the rounding that gives a tie to the later sample.
TETRODE_INLINE Vec in_steps(Vec times, double front, double rate) {
  return mul_add(times - front, splat(rate), splat(stored_rounding * rate));
}

/// Gives the nearest tick that a part has. No later time has an earlier one.
struct NearestTick {
  double front;
  double rate;
  double last;

  NearestTick(In<double> samples, double rate)
      : front(samples.front()), rate(rate), last(static_cast<double>(samples.size() - 1)) {}

  TETRODE_INLINE Bits operator()(Vec times) const {
    return unshifted(min(max(Vec{}, (times - front) * rate), splat(last)) + rounding_shift);
  }
};

/// The closest sample to any time, on an even clock. The one a step before the time's own cannot be after it.
[[gnu::noinline]] size_t closest_on_clock(In<double> samples, double rate, double time) {
  const double row = std::min((time - samples.front()) * rate - 1, static_cast<double>(samples.size() - 1));
  return closest(samples, first_after(samples, row > 0 ? static_cast<size_t>(row) : 0, time), time);
}

/// `first_after`, for an answer that is seldom over two rows on.
TETRODE_INLINE size_t row_after(In<double> samples, size_t from, double time) {
  if (from + 2 >= samples.size() || time >= samples[from + 2]) return first_after(samples, from, time);
  return from + static_cast<size_t>(samples[from] <= time) + static_cast<size_t>(samples[from + 1] <= time);
}

}  // namespace

Track::Track(In<double> times, In<int32_t> bins, size_t bin_count, const Epochs& epochs, double events)
    : bins_(bins), parts_(epochs.size()) {
  require_bins(bins, times.size(), bin_count);
  require_indexable(times.size());
  const bool indexed = events * samples_per_search > static_cast<double>(times.size());
  epochs.for_each_range(times, [&](size_t epoch, size_t begin, size_t end) {
    Part& part = parts_[epoch];
    part = {epochs.starts[epoch], std::nextafter(epochs.ends[epoch], infinity),
            times.subspan(begin, end - begin), begin};
    if (end - begin > 1) part.fit_clock();
    if (!TETRODE_COMPACT && indexed && end > begin && part.sure_within == 0) index(part);
  });
}

void Track::Part::fit_clock() {
  const double span = samples.back() - samples.front();
  rate = static_cast<double>(samples.size() - 1) / span;
  const auto off_clock = [front = samples.front(), rate = rate](auto time, auto tick) {
    return (time - front) * rate - tick;
  };
  double astray = 0;
  size_t row = 0;
  if constexpr (!TETRODE_COMPACT) {
    Vec strays{};
    for (Vec ticks = lane_numbers(); row + lanes <= samples.size();
         row += lanes, ticks += static_cast<double>(lanes))
      strays = max(strays, abs(off_clock(load(&samples[row]), ticks)));
    for (size_t lane = 0; lane < lanes; ++lane) astray = std::max(astray, strays[lane]);
  }
  for (; row < samples.size(); ++row)
    astray = std::max(astray, std::abs(off_clock(samples[row], static_cast<int32_t>(row))));
  const double rounding = rounding_of(samples) + rounding_at(span);
  if (astray + rounding * rate < most_astray)
    sure_within = 0.5 - astray - arithmetic_roundings * (rounding - 2 * stored_rounding) * rate;
}

void Track::index(const Part& part) {
  earlier_.resize(bins_.size());
  int32_t* const earlier = &earlier_[part.first_row];
  const size_t last = part.samples.size() - 1;
  int32_t seen = 0;
  sweep(part.samples, 0, infinity, NearestTick(part.samples, part.rate),
        [&](const double*, In<uint64_t> ticks) {
          for (const uint64_t tick : ticks) {
            ++seen;
            if (tick < last) earlier[tick + 1] = seen;
          }
        });
  for (size_t tick = 0; tick < last; ++tick) earlier[tick + 1] = std::max(earlier[tick], earlier[tick + 1]);
}

size_t Track::tally(size_t epoch, In<double> train, size_t& cursor, double limit, int32_t* counts) const {
  const Part part = parts_[epoch];
  const In<double> samples = part.samples;
  if (cursor < train.size() && train[cursor] < part.start)
    cursor = first_at_or_after(train, cursor, part.start);
  const size_t begin = cursor;
  limit = std::min(limit, part.past_end);
  if (begin == train.size() || train[begin] >= limit) return 0;

  const int32_t* const bins = bins_.data() + part.first_row;
  const auto add = [=](int32_t bin) {
    if (bin >= 0) ++counts[bin];
  };
  // A count waits for those before it, which may be of the same bin. So a batch's bins are all fetched first.
  int32_t found[sweep_batch];
  const auto add_found = [&](size_t count) {
    TETRODE_UNROLL_BATCH
    for (size_t i = 0; i < count; ++i) add(found[i]);
  };
  if (part.sure_within > 0) {
    // A tick that is in doubt has all its bits set.
    const auto tick_of = [front = samples.front(), rate = part.rate, sure = part.sure_within](Vec time) {
      const Vec steps = in_steps(time, front, rate);
      const Vec shifted = steps + rounding_shift;
      const Mask doubt = abs(steps - (shifted - rounding_shift)) >= sure;
      return unshifted(shifted) | reinterpret_cast<Bits>(doubt);
    };
    cursor = sweep(train, begin, limit, tick_of, [&](const double* times, In<uint64_t> ticks) {
      const size_t count = ticks.size();
      const uint64_t rows = samples.size();
      bool all_found = true;
      TETRODE_UNROLL_BATCH
      for (size_t i = 0; i < count; ++i) {
        if (ticks[i] < rows) [[likely]] {
          found[i] = bins[ticks[i]];
        } else {
          all_found = false;
        }
      }
      // A call within that loop would cost it its registers.
      for (size_t i = 0; !all_found && i < count; ++i) {
        if (ticks[i] >= rows) found[i] = bins[closest_on_clock(samples, part.rate, times[i])];
      }
      add_found(count);
    });
  } else if (!TETRODE_COMPACT && !earlier_.empty() && !samples.empty()) {
    const int32_t* const earlier = &earlier_[part.first_row];
    const NearestTick tick_of(samples, part.rate);
    cursor = sweep(train, begin, limit, tick_of, [&](const double* times, In<uint64_t> ticks) {
      // In short steps, so that the work on many events overlaps.
      const size_t count = ticks.size();
      size_t rows[sweep_batch];
      for (size_t i = 0; i < count; ++i) rows[i] = static_cast<size_t>(earlier[ticks[i]]);
      for (size_t i = 0; i < count; ++i) rows[i] = row_after(samples, rows[i], times[i]);
      for (size_t i = 0; i < count; ++i) rows[i] = closest(samples, rows[i], times[i]);
      for (size_t i = 0; i < count; ++i) found[i] = bins[rows[i]];
      add_found(count);
    });
  } else {
    for (size_t after = 0; cursor < train.size() && train[cursor] < limit; ++cursor) {
      after = first_after(samples, after, train[cursor]);
      if (!samples.empty()) add(bins[closest(samples, after, train[cursor])]);
    }
  }
  return cursor - begin;
}

TETRODE_TARGET_END

// Spikes and values, gathered by the bin that a feature was in.
#include "kernels/analysis/rate_maps.hpp"
#include "kernels/analysis/ring.hpp"
#include "kernels/analysis/track.hpp"
#include "kernels/table.hpp"
#include "simd/math.hpp"
#include "simd/panel.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

double events_in(List<double> trains) {
  double events = 0;
  for (const In<double> train : trains) events += static_cast<double>(train.size());
  return events;
}

/// Moves the events in the epochs by `shift`, around the circle that the epochs make when joined. Returns how
/// many have come round from the end to the start.
size_t rotate(In<double> train, const Epochs& epochs, double shift, std::vector<double>& moved) {
  moved.clear();
  double circle = 0;
  epochs.for_each_range(train, [&](size_t epoch, size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) moved.push_back(train[i] - epochs.starts[epoch] + circle);
    circle += epochs.ends[epoch] - epochs.starts[epoch];
  });
  if (moved.empty()) return 0;
  shift -= std::floor(shift / circle) * circle;
  const auto staying = static_cast<ptrdiff_t>(first_at_or_after(moved, 0, circle - shift));
  const size_t wrapped = moved.size() - static_cast<size_t>(staying);
  std::rotate(moved.begin(), moved.begin() + staying, moved.end());

  size_t epoch = 0;
  double passed = 0;
  double previous = epochs.starts[0];
  for (size_t i = 0; i < moved.size(); ++i) {
    const double along = moved[i] + (i < wrapped ? shift - circle : shift);
    for (; epoch + 1 < epochs.size() && along - passed > epochs.ends[epoch] - epochs.starts[epoch]; ++epoch) {
      passed += epochs.ends[epoch] - epochs.starts[epoch];
    }
    // Rounding must take no event out of its epoch or out of order.
    const double time = std::max(epochs.starts[epoch] + (along - passed), epochs.starts[epoch]);
    moved[i] = previous = std::min(std::max(time, previous), epochs.ends[epoch]);
  }
  return wrapped;
}

Epochs circle_of(const Epochs& epochs, In<int32_t> circles, size_t circle) {
  const auto first = static_cast<size_t>(circles[circle]);
  const size_t pieces = static_cast<size_t>(circles[circle + 1]) - first;
  return {epochs.starts.subspan(first, pieces), epochs.ends.subspan(first, pieces)};
}

#if !TETRODE_COMPACT
/// A ring for each circle, or none if they would not repay their making.
std::vector<Ring> rings_for(In<double> times, In<int32_t> bins, size_t bin_count, const Epochs& epochs,
                            In<int32_t> circles, double events, size_t shifts_each) {
  // Both are chosen. Placing a train on a ring costs about as much as one shift without it.
  constexpr size_t fewest_shifts = 4;
  constexpr double most_cells = 1 << 24;
  std::vector<Ring> rings;
  if (shifts_each < fewest_shifts || bin_count > Ring::most_bins) return rings;
  size_t runs = epochs.size();
  for (size_t row = 1; row < bins.size(); ++row) runs += static_cast<size_t>(bins[row] != bins[row - 1]);
  const double cells = static_cast<double>(runs) * Ring::cells_per_run;
  if (cells > std::min(most_cells, events * static_cast<double>(shifts_each))) return rings;
  for (size_t c = 0; c + 1 < circles.size(); ++c)
    rings.emplace_back(times, bins, static_cast<uint16_t>(bin_count), circle_of(epochs, circles, c));
  return rings;
}
#endif

/// Bits per spike of a curve, about its own weighted mean.
double curve_information(const double* rates, In<double> weights) {
  double time = 0;
  double spikes = 0;
  double nats = 0;
  for (size_t bin = 0; bin < weights.size(); ++bin) {
    time += weights[bin];
    if (!(rates[bin] > 0)) continue;
    spikes += weights[bin] * rates[bin];
    nats += weights[bin] * rates[bin] * std::log(rates[bin]);
  }
  return (nats / spikes - std::log(spikes / time)) / std::numbers::ln2;
}

}  // namespace

void spike_histograms(List<double> trains, In<double> times, In<int32_t> bins, size_t bin_count,
                      In<double> starts, In<double> ends, Out<int32_t> counts, Out<int32_t> totals) {
  const Epochs epochs(starts, ends);
  const Track track(times, bins, bin_count, epochs, events_in(trains));
  const std::span<int32_t> out = counts.allocate(trains.size(), bin_count);
  const std::span<int32_t> spikes = totals.allocate(trains.size());
  // The trains of a task share each stretch of the track while it is in cache. Both numbers are chosen.
  constexpr size_t fewest_tasks = 16;
  constexpr size_t most_together = 16;
  const size_t together = std::clamp<size_t>(trains.size() / fewest_tasks, 1, most_together);
  parallel_blocks(trains.size(), together, [&](size_t begin, size_t end) {
    // Tasks that counted in the output would share cache lines.
    std::vector<int32_t> own((end - begin) * bin_count);
    size_t cursors[most_together]{};
    size_t inside[most_together]{};
    for (size_t epoch = 0; epoch < epochs.size(); ++epoch) {
      track.for_each_stretch(epoch, [&](double limit) {
        for (size_t i = 0; i < end - begin; ++i)
          inside[i] += track.tally(epoch, trains[begin + i], cursors[i], limit, own.data() + i * bin_count);
      });
    }
    std::copy(own.begin(), own.end(), out.data() + begin * bin_count);
    for (size_t i = 0; i < end - begin; ++i) spikes[begin + i] = static_cast<int32_t>(inside[i]);
  });
}

void sums_by_bin(AnyArray values, size_t width, In<int32_t> bins, size_t bin_count, Out<double> totals,
                 Out<double> counts) {
  require_bins(bins, values.rows(width), bin_count);
  const std::span<double> out = totals.allocate(width, bin_count);
  const std::span<double> rows = counts.allocate(bin_count);
  for (const int32_t bin : bins) {
    if (bin >= 0) ++rows[static_cast<size_t>(bin)];
  }
  constexpr size_t block = 4 * strip;
  parallel_blocks(width, block, [&](size_t first, size_t last) {
    std::vector<double> sums(bin_count * block);
    double scratch[block];
    for (size_t row = 0; row < bins.size(); ++row) {
      if (bins[row] < 0) continue;
      const auto bin = static_cast<size_t>(bins[row]);
      add_scaled(&sums[bin * block], 1, values.view(row * width + first, last - first, scratch),
                 last - first);
    }
    for (size_t c = first; c < last; ++c) {
      for (size_t bin = 0; bin < bin_count; ++bin) {
        out[c * bin_count + bin] = sums[bin * block + c - first];
      }
    }
  });
}

void rotate_trains(List<double> trains, In<double> shifts, In<double> starts, In<double> ends,
                   Out<double> moved, Out<int32_t> offsets, Out<int32_t> wrapped) {
  require(shifts.size() == trains.size(), "each train needs a shift");
  const Epochs epochs(starts, ends);
  std::vector<std::vector<double>> parts(trains.size());
  std::vector<size_t> sizes(trains.size());
  const std::span<int32_t> turned = wrapped.allocate(trains.size());
  parallel_for(trains.size(), [&](size_t train) {
    turned[train] = static_cast<int32_t>(rotate(trains[train], epochs, shifts[train], parts[train]));
    sizes[train] = parts[train].size();
  });
  const std::span<int32_t> first = lay_end_to_end(sizes, offsets);
  const std::span<double> out = moved.allocate(first.back());
  parallel_for(trains.size(), [&](size_t train) {
    std::transform(parts[train].begin(), parts[train].end(), out.begin() + first[train], round_time);
  });
}

void shifted_information(List<double> trains, In<double> times, In<int32_t> bins, In<double> seconds,
                         In<double> starts, In<double> ends, In<int32_t> circles, double duration,
                         In<double> shifts, In<double> weights, List<double> edges, In<double> deviations,
                         In<double> periods, Out<double> information) {
  const MapSmoother smoother(seconds, edges, deviations, periods);
  require(weights.empty() || weights.size() == seconds.size(), "the bins do not fit");
  const Epochs epochs(starts, ends);
  require(circles.size() > 1 && circles.front() == 0 && std::is_sorted(circles.begin(), circles.end()) &&
              static_cast<size_t>(circles.back()) == epochs.size(),
          "the circles do not cover the epochs");
  const size_t circle_count = circles.size() - 1;
  require(!trains.empty() && shifts.size() % circle_count == 0 &&
              shifts.size() / circle_count % trains.size() == 0,
          "each train needs as many shifts");
  const std::span<double> out = information.allocate(shifts.size() / circle_count);
  const size_t each = out.size() / trains.size();
  const Track track(times, bins, seconds.size(), epochs, events_in(trains) * static_cast<double>(each));
  double visited = 0;
  for (const double time : seconds) visited += time;

#if !TETRODE_COMPACT
  const std::vector<Ring> rings =
      rings_for(times, bins, seconds.size(), epochs, circles, events_in(trains), each);
#endif

  struct Scratch {
    /// With a last one for the events that a ring leaves in doubt.
    std::vector<int32_t> counts;
    std::vector<double> moved;
#if !TETRODE_COMPACT
    std::vector<double> in_doubt;
    std::vector<Ring::Events> on_rings;
#endif
  };
  const auto tally = [&](size_t i, Scratch& own) {
    std::fill(own.counts.begin(), own.counts.end(), 0);
    size_t spikes = 0;
    for (size_t c = 0; c < circle_count; ++c) {
      const Epochs circle = circle_of(epochs, circles, c);
      const double shift = shifts[i * circle_count + c];
      In<double> train = trains[i / each];
#if !TETRODE_COMPACT
      if (!rings.empty()) {
        const bool is_placed = c < own.on_rings.size() && i % each > 0;
        if (c == own.on_rings.size()) own.on_rings.emplace_back();
        if (!is_placed) rings[c].place(train, own.on_rings[c]);
        train = rings[c].tally(own.on_rings[c], shift, own.counts.data(), own.in_doubt);
        spikes += own.on_rings[c].times.size() - train.size();
      }
#endif
      if (shift != 0) {
        rotate(train, circle, shift, own.moved);
        train = own.moved;
      }
      const auto first = static_cast<size_t>(circles[c]);
      for (size_t epoch = first, cursor = 0; epoch < first + circle.size(); ++epoch)
        spikes += track.tally(epoch, train, cursor, infinity, own.counts.data());
    }
    return spikes;
  };
  const auto count_information = [&](const std::vector<int32_t>& counts, size_t spikes) {
    const double rate = static_cast<double>(spikes) / duration;
    double nats = 0;
    for (size_t bin = 0; bin < seconds.size(); ++bin) {
      if (counts[bin] > 0) nats += counts[bin] * std::log(counts[bin] / seconds[bin] / rate);
    }
    return nats / std::numbers::ln2 / visited / rate;
  };

  // Only the calling thread may report, so the shuffles go in rounds, each with tasks for many threads.
  constexpr size_t block = 32;
  constexpr size_t per_round = 128 * block;
  for (size_t done = 0; done < out.size(); done += per_round) {
    report_progress(static_cast<double>(done) / static_cast<double>(out.size()));
    parallel_blocks(std::min(per_round, out.size() - done), block, [&](size_t begin, size_t end) {
      Scratch own;
      own.counts.resize(seconds.size() + 1);
      std::vector<double> maps((end - begin) * weights.size());
      double* const found = &out[done + begin];
      for (size_t i = 0; i < end - begin; ++i) {
        const size_t spikes = tally(done + begin + i, own);
        if (weights.empty()) found[i] = count_information(own.counts, spikes);
        std::copy_n(own.counts.data(), weights.size(), maps.data() + i * weights.size());
      }
      smoother.to_rates(maps);
      for (size_t i = 0; i * weights.size() < maps.size(); ++i)
        found[i] = curve_information(&maps[i * weights.size()], weights);
    });
  }
}

TETRODE_TARGET_END

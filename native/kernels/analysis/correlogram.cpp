// Histograms of the lags between trains.
//
// Bin k is centred on the lag k * size. Spikes lie on a recording's clock, so many lags fall on an edge.
// Each of those counts half on either side: any other rule makes the two orders of a pair disagree, or one
// bin narrower than the rest.
#include <map>

#include "kernels/series/grid.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Targets are binned this many at a time, with no branch on any one of them.
constexpr size_t batch = 8;

/// A few target trains merged in time order, so that one search around a reference serves them all.
/// It ends with a batch of infinite times.
struct Stream {
  std::vector<double> times = std::vector<double>(batch, infinity);
  std::vector<uint8_t> members = std::vector<uint8_t>(batch);

  void merge(In<double> train, uint8_t member) {
    size_t old = times.size();
    times.resize(old + train.size());
    members.resize(times.size());
    for (size_t left = train.size(); left > 0; --left) {
      for (; old > 0 && times[old - 1] > train[left - 1]; --old) {
        times[old + left - 1] = times[old - 1];
        members[old + left - 1] = members[old - 1];
      }
      times[old + left - 1] = train[left - 1];
      members[old + left - 1] = member;
    }
  }
};

/// Counts as [cell, member]. Cell 2 k + 1 is the inside of bin k, and the cells beside it are its edges. The
/// last cell takes what lies beyond.
std::vector<uint64_t> count_lags(In<double> references, const Stream& stream, size_t width, double size,
                                 size_t bins, double rounding) {
  using Indices = int32_t __attribute__((vector_size(lanes * sizeof(int32_t))));
  const size_t spare = 2 * bins + 1;
  std::vector<uint64_t> counts((spare + 1) * width);
  const double* const times = stream.times.data();
  const uint8_t* const members = stream.members.data();
  const double middle = static_cast<double>(bins) / 2;
  const double reach = middle * size + rounding;
  const double per_bin = 1 / size;
  // Places count bins from one before the first, so that truncation rounds down.
  const Vec low = splat(middle + 1 - rounding * per_bin);
  const Vec high = splat(middle + 1 + rounding * per_bin);
  const Vec least = splat(1);
  const Vec most = splat(static_cast<double>(bins) + 1);
  size_t first = 0;
  for (const double time : references) {
    first = first_at_or_after(stream.times, first, time - reach);
    for (size_t next = first; times[next] - time <= reach && times[next] < infinity; next += batch) {
      TETRODE_UNROLL
      for (size_t i = next; i < next + batch; i += lanes) {
        const Vec place = (load(times + i) - time) * per_bin;
        const auto cell = __builtin_convertvector(max(Vec{}, min(most, place + low)), Indices) +
                          __builtin_convertvector(max(least, min(most, place + high)), Indices) - 1;
        TETRODE_UNROLL
        for (size_t lane = 0; lane < lanes; ++lane) {
          ++counts[static_cast<size_t>(cell[lane]) * width + members[i + lane]];
        }
      }
    }
  }
  return counts;
}

}  // namespace

void lag_histograms(List<double> trains, In<int32_t> pairs, In<double> divisors, double bin_size, size_t bins,
                    Out<double> histograms) {
  const auto exists = [&](int32_t train) { return static_cast<size_t>(train) < trains.size(); };
  require(pairs.size() == 2 * divisors.size() && std::all_of(pairs.begin(), pairs.end(), exists),
          "the pairs do not fit the trains");
  require_indexable(2 * bins + 2);
  double rounding = 0;
  for (const In<double> train : trains) rounding = std::max(rounding, rounding_of(train));
  rounding = std::min(rounding, most_rounding * bin_size);
  const std::span<double> out = histograms.allocate(bins, divisors.size());

  // Merging pays only where a reference has many targets.
  const size_t width = divisors.size() > 2 * trains.size() ? 8 : 1;
  const auto target_of = [&](size_t pair) { return static_cast<size_t>(pairs[2 * pair + 1]); };
  std::map<size_t, std::map<size_t, std::vector<size_t>>> by_stream_and_reference;
  for (size_t pair = 0; pair < divisors.size(); ++pair) {
    by_stream_and_reference[target_of(pair) / width][static_cast<size_t>(pairs[2 * pair])].push_back(pair);
  }

  const auto run_stream = [&](size_t index, const std::map<size_t, std::vector<size_t>>& by_reference) {
    Stream stream;
    for (size_t train = index * width; train < std::min(trains.size(), (index + 1) * width); ++train) {
      stream.merge(trains[train], static_cast<uint8_t>(train % width));
    }
    const std::vector<std::pair<size_t, std::vector<size_t>>> tasks(by_reference.begin(), by_reference.end());
    parallel_for(tasks.size(), [&](size_t task) {
      const auto counts = count_lags(trains[tasks[task].first], stream, width, bin_size, bins, rounding);
      for (const size_t pair : tasks[task].second) {
        for (size_t bin = 0; bin < bins; ++bin) {
          const uint64_t* const cell = &counts[2 * bin * width + target_of(pair) % width];
          const double count = static_cast<double>(cell[0] + 2 * cell[width] + cell[2 * width]) / 2;
          out[bin * divisors.size() + pair] = count / divisors[pair];
        }
      }
    });
  };
  // Threads share the references of a merged stream, or else the streams.
  const std::vector streams(by_stream_and_reference.begin(), by_stream_and_reference.end());
  parallel_blocks(streams.size(), width > 1 ? streams.size() : 1, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) run_stream(streams[i].first, streams[i].second);
  });
}

TETRODE_TARGET_END

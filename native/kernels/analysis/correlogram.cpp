// Histograms of the lags between trains.
//
// Spikes lie on a recording's clock, so many lags fall on an edge and rounding decides their bin. To
// count as pynapple does, the edges around a spike are the running sums left + size + size + ...
#include <map>

#include "kernels/series/times.hpp"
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

uint64_t exponent_of(double value) { return __builtin_bit_cast(uint64_t, value) >> 52; }

/// Counts as [bin, member], with a spare bin for what lies beyond the last edge.
std::vector<uint64_t> count_lags(In<double> references, const Stream& stream, size_t width, double size,
                                 size_t bins) {
  using Indices = int32_t __attribute__((vector_size(lanes * sizeof(int32_t))));
  std::vector<uint64_t> counts((bins + 1) * width);
  const double* const times = stream.times.data();
  const uint8_t* const members = stream.members.data();
  const auto limit = static_cast<double>(bins);
  const double reach = limit / 2 * size;
  size_t first = 0;
  for (const double time : references) {
    const double left = time - reach;
    first = first_at_or_after(stream.times, first, left);
    // Between two powers of two every sum rounds alike, so there the edges are evenly spaced.
    const double step = (left + size) - left;
    const bool even = left > 0 && step > 0 && exponent_of(left) == exponent_of(left + 4 * reach + size) &&
                      (left + step + size) - (left + step) == step;
    if (even) {
      const double end = left + limit * step;
      for (size_t next = first; times[next] < end; next += batch) {
        TETRODE_UNROLL
        for (size_t i = next; i < next + batch; i += lanes) {
          const Vec place = max(Vec{}, min(splat(limit), (load(times + i) - left) / step));
          const auto bin = __builtin_convertvector(place, Indices);
          TETRODE_UNROLL
          for (size_t lane = 0; lane < lanes; ++lane) {
            ++counts[static_cast<size_t>(bin[lane]) * width + members[i + lane]];
          }
        }
      }
      continue;
    }
    double right = left + size;
    for (size_t next = first, bin = 0; bin < bins && next < stream.times.size(); ++next) {
      for (; bin < bins && times[next] >= right; ++bin) right += size;
      ++counts[bin * width + members[next]];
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
  require_indexable(bins);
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
      const auto counts = count_lags(trains[tasks[task].first], stream, width, bin_size, bins);
      for (const size_t pair : tasks[task].second) {
        for (size_t bin = 0; bin < bins; ++bin) {
          const auto count = static_cast<double>(counts[bin * width + target_of(pair) % width]);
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

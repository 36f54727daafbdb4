// Histograms of the lags between pairs of trains.
#include "kernels/analysis/jitter.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN

/// Chosen: neighbouring pairs share the output's cache lines, so one task writes them together.
constexpr size_t pairs_per_write = 32;

void lag_histograms(List<double> trains, In<int32_t> pairs, In<double> divisors, double bin_size, size_t bins,
                    double jitter, In<double> starts, In<double> ends, Out<double> histograms) {
  const auto exists = [&](int32_t train) { return static_cast<size_t>(train) < trains.size(); };
  require(pairs.size() == 2 * divisors.size() && std::all_of(pairs.begin(), pairs.end(), exists),
          "the pairs do not fit the trains");
  require(bins % 2 == 1, "the bins are not centred on 0");
  require(round_time(bin_size) > 0 && bin_size < infinity, "the bin size is not a positive time");
  require_indexable(bins + 2);
  const LagBins lags = lag_bins_for(trains, bin_size, bins / 2);
  const size_t width = divisors.size();
  const std::span<double> out = histograms.allocate(bins, width);
  touch_pages(out);
  const LagCounter counter(trains, lags, pairs);
  std::optional<IntervalJitter> chance;
  if (jitter != 0) chance.emplace(trains, lags, pairs, jitter, Epochs(starts, ends));

  parallel_blocks(width, counter.has_swept() ? pairs_per_write : 1, [&](size_t begin, size_t end) {
    const Buffer<double> counts((end - begin) * bins);
    for (size_t pair = begin; pair < end; ++pair) {
      const auto reference = static_cast<size_t>(pairs[2 * pair]);
      const auto target = static_cast<size_t>(pairs[2 * pair + 1]);
      double* const own = &counts[(pair - begin) * bins];
      counter.count(reference, target, own);
      if (chance) chance->subtract(reference, target, own);
    }
    for (size_t bin = 0; bin < bins; ++bin) {
      for (size_t pair = begin; pair < end; ++pair)
        out[bin * width + pair] = counts[(pair - begin) * bins + bin] / divisors[pair];
    }
  });
}

TETRODE_TARGET_END

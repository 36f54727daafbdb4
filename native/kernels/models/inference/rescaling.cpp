// Time rescaling for binned events. On the clock that runs at a right model's rate, events are a Poisson
// process of rate 1, if each is given a random place in its bin: uniform for Poisson counts, and for
// Bernoulli ones that of the first event given that there was one (Haslinger, Pipa and Brown 2010).
#include "kernels/array/matrix.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN

void rescale_intervals(AnyArray rates, AnyArray counts, size_t neurons, bool bernoulli, In<double> draws,
                       Out<double> bad, Out<double> quantiles, Out<int32_t> offsets) {
  const size_t rows = rates.rows(neurons);
  require(counts.size == rates.size, "the rates and the counts differ in length");
  require_indexable(draws.size());
  std::vector<Vector> found(neurons);
  Vector elapsed(neurons);
  Matrix scratch(2, neurons);
  Vector places;
  size_t drawn = 0;
  for (size_t row = 0; row < rows; ++row) {
    const double* const rate = rates.view(row * neurons, neurons, scratch[0]);
    const double* const count = counts.view(row * neurons, neurons, scratch[1]);
    for (size_t n = 0; n < neurons; ++n) {
      if (std::isnan(rate[n]) || std::isnan(count[n])) continue;
      const double most = bernoulli ? 1 : INT32_MAX;
      if (rate[n] < 0 || rate[n] > most || count[n] < 0 || count[n] > most ||
          count[n] != std::rint(count[n])) {
        bad.assign({static_cast<double>(row * neurons + n)});
        return;
      }
      if (count[n] == 0) {
        elapsed[n] += bernoulli ? -std::log1p(-rate[n]) : rate[n];
        continue;
      }
      const auto events = static_cast<size_t>(count[n]);
      require(events <= draws.size() - drawn, "each event needs a draw");
      places.assign(&draws[drawn], &draws[drawn] + events);
      drawn += events;
      std::sort(places.begin(), places.end());
      double last = -elapsed[n];
      for (const double place : places) {
        const double time = bernoulli ? -std::log1p(-place * rate[n]) : place * rate[n];
        found[n].push_back(-std::expm1(std::exchange(last, time) - time));
      }
      // A Bernoulli bin says nothing of what follows its first event.
      elapsed[n] = bernoulli ? 0 : rate[n] - last;
    }
  }
  const std::span<double> out = quantiles.allocate(drawn);
  const std::span<int32_t> starts = offsets.allocate(neurons + 1);
  for (size_t n = 0; n < neurons; ++n) starts[n + 1] = starts[n] + static_cast<int32_t>(found[n].size());
  parallel_for(neurons, [&](size_t n) {
    std::sort(found[n].begin(), found[n].end());
    std::copy(found[n].begin(), found[n].end(), out.begin() + starts[n]);
  });
}

TETRODE_TARGET_END

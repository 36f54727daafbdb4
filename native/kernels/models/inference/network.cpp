// Simulates coupled Poisson neurons. Each spike adds its sender's filters to the rows ahead of it.
#include "kernels/models/families/family.hpp"
#include "kernels/table.hpp"
#include "simd/panel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Above this, the chance of no spike underflows. ts/glm/simulate-recurrent.ts names the same limit.
constexpr double highest_rate = 700;

double poisson_quantile(double rate, double draw) {
  double count = 0;
  for (double chance = std::exp(-rate); draw >= chance && chance > 0; chance *= rate / ++count)
    draw -= chance;
  return count;
}

}  // namespace

void simulate_network(In<double> drive, size_t neurons, In<double> filters, In<double> past,
                      In<double> family, In<double> draws, Out<double> counts, Out<double> rates,
                      Out<int32_t> runaway) {
  const Family model = Family::from(family);
  const size_t reach = past.size();  // The window, times the neurons.
  require(neurons > 0 && drive.size() % neurons == 0 && draws.size() == drive.size() &&
              reach % neurons == 0 && filters.size() / neurons == reach,
          "the network's arrays do not match");
  const std::span<double> out = counts.allocate(drive.size());
  // Rows that are still ahead hold their linear predictors.
  const std::span<double> rate = rates.allocate(drive.size());
  std::copy(drive.begin(), drive.end(), rate.begin());

  const auto spread = [&](double count, size_t sender, size_t skipped, size_t first) {
    if (count == 0) return;
    add_scaled(rate.data() + first, count, filters.data() + sender * reach + skipped,
               std::min(reach - skipped, rate.size() - first));
  };
  for (size_t i = 0; i < reach; ++i) spread(past[i], i % neurons, reach - (i / neurons + 1) * neurons, 0);

  std::vector<double> row(round_up(neurons, lanes));
  for (size_t first = 0; first < rate.size(); first += neurons) {
    std::copy_n(&rate[first], neurons, row.begin());
    for (size_t n = 0; n < neurons; n += lanes) store(&row[n], model.mean(load(&row[n])).value);
    for (size_t n = 0; n < neurons; ++n) {
      rate[first + n] = row[n];
      if (!(row[n] >= 0 && row[n] <= highest_rate)) {
        runaway.assign({static_cast<int32_t>(first / neurons), static_cast<int32_t>(n)});
        return;
      }
      out[first + n] = poisson_quantile(row[n], draws[first + n]);
      spread(out[first + n], n, 0, first + neurons);
    }
  }
}

TETRODE_TARGET_END

// Simulates coupled neurons. Each spike adds its sender's filters to the rows ahead of it.
#include "kernels/models/families/family.hpp"
#include "kernels/table.hpp"
#include "simd/panel.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Above this, the chance of no spike underflows. ts/glm/simulate-recurrent.ts names the same limit.
constexpr double highest_rate = 700;

/// Chosen: a rate that has a ceiling has run away once feedback alone has held it above this share of the
/// ceiling for so many rows.
constexpr double saturated_share = 0.99;
constexpr size_t most_saturated_rows = 100;

/// Chosen: often enough to follow, and too seldom to cost anything.
constexpr size_t rows_between_reports = 4096;

double poisson_quantile(double rate, double draw) {
  double count = 0;
  for (double chance = std::exp(-rate); draw >= chance && chance > 0; chance *= rate / ++count)
    draw -= chance;
  return count;
}

}  // namespace

void simulate_network(In<double> drive, size_t neurons, In<double> filters, In<double> past,
                      In<int32_t> ranges, In<double> family, In<double> draws, In<int32_t> generator,
                      Out<double> counts, Out<double> rates, Out<int32_t> runaway) {
  const Family model = Family::from(family);
  const size_t reach = past.size();  // The window, times the neurons.
  require(neurons > 0 && drive.size() % neurons == 0 && (draws.empty() || draws.size() == drive.size()) &&
              reach % neurons == 0 && filters.size() / neurons == reach,
          "the network's arrays do not match");
  require_ranges(ranges, drive.size() / neurons);
  Random random(generator);
  const std::span<double> out = counts.allocate(drive.size());
  // Rows that are still ahead hold their linear predictors.
  const std::span<double> rate = rates.allocate(drive.size());
  std::copy(drive.begin(), drive.end(), rate.begin());

  std::vector<int32_t> origins;
  std::vector<double> row(round_up(neurons, lanes));
  for (size_t range = 0; range < ranges.size(); range += 2) {
    const size_t begin = static_cast<size_t>(ranges[range]) * neurons;
    const size_t end = static_cast<size_t>(ranges[range + 1]) * neurons;
    const size_t earlier_origins = origins.size();
    const auto spread = [&](double count, size_t sender, size_t skipped, size_t first) {
      if (count == 0) return;
      const double* const filter = filters.data() + sender * reach + skipped;
      const size_t length = std::min(reach - skipped, end - first);
      if (!std::isnan(count)) return add_scaled(rate.data() + first, count, filter, length);
      for (size_t i = 0; i < length; ++i) rate[first + i] += filter[i] == 0 ? 0 : count;
    };
    for (size_t i = 0; i < reach; ++i)
      spread(past[i], i % neurons, reach - (i / neurons + 1) * neurons, begin);

    // For how many rows each neuron has been saturated. One that is lost stays above the limit.
    std::vector<size_t> saturated(neurons);
    for (size_t first = begin; first < end; first += neurons) {
      if (first / neurons % rows_between_reports == 0)
        report_progress(static_cast<double>(first) / static_cast<double>(drive.size()));
      std::copy_n(&rate[first], neurons, row.begin());
      for (size_t n = 0; n < neurons; n += lanes) store(&row[n], model.mean(load(&row[n])).value);
      for (size_t n = 0, at = first; n < neurons; ++n, ++at) {
        const bool lost = saturated[n] > most_saturated_rows;
        const bool unknown = std::isnan(rate[at]);
        rate[at] = lost || unknown ? not_a_number : row[n];
        out[at] = not_a_number;
        if (!lost) {
          if (std::isnan(drive[at])) continue;
          const bool held = row[n] > saturated_share * model.traits().highest_mean && drive[at] < 0;
          saturated[n] = held ? saturated[n] + 1 : 0;
          if (rate[at] >= 0 && rate[at] <= highest_rate && saturated[n] <= most_saturated_rows) {
            out[at] = draws.empty() ? model.draw(random, row[n], model.dispersion)
                                    : poisson_quantile(row[n], draws[at]);
          } else {
            saturated[n] = most_saturated_rows + 1;
            if (!unknown || origins.size() == earlier_origins) {
              origins.push_back(static_cast<int32_t>(first / neurons));
              origins.push_back(static_cast<int32_t>(n));
            }
          }
        }
        spread(out[at], n, 0, first + neurons);
      }
    }
  }
  report_progress(1);
  runaway.assign(origins);
}

TETRODE_TARGET_END

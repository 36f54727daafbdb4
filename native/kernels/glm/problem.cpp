#include "kernels/glm/problem.hpp"

#include <numeric>

#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Column statistics of the used rows in occupied strips.
struct Summary {
  std::vector<double> lowest;
  std::vector<double> highest;
  std::vector<double> total;
  std::vector<double> magnitude;
  std::vector<size_t> rows_seen;  // By strip. The other rows are zero.
  std::vector<double> counts;     // By neuron.

  Summary(const Design& design, size_t neurons)
      : lowest(design.padded_features(), infinity),
        highest(design.padded_features(), -infinity),
        total(design.padded_features()),
        magnitude(design.padded_features()),
        rows_seen(design.strips()),
        counts(neurons) {}

  void add(const Design& design, const Tile& tile) {
    for (size_t s = 0; s < tile.strips.size(); ++s) {
      rows_seen[tile.strips[s]] += static_cast<size_t>(__builtin_popcount(tile.used_rows));
      for (size_t c = 0; c < strip; c += lanes) {
        const size_t k = tile.strips[s] * strip + c;
        Vec low = load(&lowest[k]);
        Vec high = load(&highest[k]);
        Vec signed_sum{};
        Vec absolute_sum{};
        for (uint64_t rows = tile.used_rows; rows != 0;) {
          const Vec x = load(tile.strip_values(s) + pop_lowest_bit(rows) * strip + c);
          low = min(low, x);
          high = max(high, x);
          signed_sum += x;
          absolute_sum += abs(x);
        }
        store(&lowest[k], low);
        store(&highest[k], high);
        store(&total[k], load(&total[k]) + signed_sum);
        store(&magnitude[k], load(&magnitude[k]) + absolute_sum);
      }
    }
    double y[tile_rows];
    for (size_t neuron = 0; neuron < counts.size(); ++neuron) {
      design.read_counts(tile, neuron, y);
      counts[neuron] += std::accumulate(y, y + tile_rows, 0.0);
    }
  }

  void merge(const Summary& other) {
    for (size_t k = 0; k < total.size(); ++k) {
      lowest[k] = std::min(lowest[k], other.lowest[k]);
      highest[k] = std::max(highest[k], other.highest[k]);
      total[k] += other.total[k];
      magnitude[k] += other.magnitude[k];
    }
    for (size_t s = 0; s < rows_seen.size(); ++s) rows_seen[s] += other.rows_seen[s];
    for (size_t n = 0; n < counts.size(); ++n) counts[n] += other.counts[n];
  }
};

// Outside this span, a coefficient or a gradient could overflow.
constexpr double least_spread = 1e-250;
constexpr double most_magnitude = 1e250;

}  // namespace

Problem::Problem(const Design& design, size_t neurons, double ridge)
    : design(design), fault(design.fault()), mean_count(neurons) {
  if (fault) return;
  const std::vector<double> magnitude = measure_columns(ridge);
  if (!fault) measure_rows(magnitude);
}

std::vector<double> Problem::measure_columns(double ridge) {
  Summary all(design, mean_count.size());
  std::vector<Summary> parts(design.blocks(), all);
  parallel_for(parts.size(), [&](size_t block) {
    design.for_each_tile(block, [&](const Tile& tile) { parts[block].add(design, tile); });
  });
  for (const Summary& part : parts) all.merge(part);

  const auto rows = static_cast<double>(design.used_rows());
  for (size_t n = 0; n < mean_count.size(); ++n) mean_count[n] = all.counts[n] / rows;
  for (size_t k = 0; k < design.features(); ++k) {
    const bool skipped_zeros = all.rows_seen[k / strip] < design.used_rows();
    const double lowest = skipped_zeros ? std::min(all.lowest[k], 0.0) : all.lowest[k];
    const double highest = skipped_zeros ? std::max(all.highest[k], 0.0) : all.highest[k];
    // With this floor the scaled penalty is at most 1, however small the column.
    const double spread = highest == lowest ? infinity : std::max(highest - lowest, std::sqrt(ridge));
    if (!fault && (spread < least_spread || all.magnitude[k] > most_magnitude)) {
      fault = Fault{Fault::extreme_feature, 0, k};
    }
    center.push_back(all.total[k] / rows);
    scale.push_back(1 / spread);
    penalty.push_back(ridge / spread / spread);
  }
  return all.magnitude;
}

void Problem::measure_rows(const std::vector<double>& magnitude) {
  std::vector<double> share(design.padded_features());
  for (size_t k = 0; k < design.features(); ++k) {
    if (scale[k] > 0 && magnitude[k] >= least_spread) share[k] = 1 / magnitude[k];
  }
  const double intercept_share = 1 / static_cast<double>(design.used_rows());

  leverage.resize(design.padded_rows());
  parallel_for(design.blocks(), [&](size_t block) {
    design.for_each_tile(block, [&](const Tile& tile) {
      for (uint64_t rows = tile.used_rows; rows != 0;) {
        const size_t row = pop_lowest_bit(rows);
        Vec total{};
        for (size_t s = 0; s < tile.strips.size(); ++s) {
          for (size_t c = 0; c < strip; c += lanes) {
            total +=
                abs(load(tile.strip_values(s) + row * strip + c)) * load(&share[tile.strips[s] * strip + c]);
          }
        }
        leverage[tile.first_row + row] = static_cast<float>(intercept_share + sum(total));
      }
    });
  });
  total_leverage = std::accumulate(leverage.begin(), leverage.end(), 0.0);
}

TETRODE_TARGET_END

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

  explicit Summary(const Design& design)
      : lowest(design.padded_features(), infinity),
        highest(design.padded_features(), -infinity),
        total(design.padded_features()),
        magnitude(design.padded_features()),
        rows_seen(design.strips()) {}

  void add(const Tile& tile) {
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
  }

  void merge(const Summary& other) {
    for (size_t k = 0; k < total.size(); ++k) {
      lowest[k] = std::min(lowest[k], other.lowest[k]);
      highest[k] = std::max(highest[k], other.highest[k]);
      total[k] += other.total[k];
      magnitude[k] += other.magnitude[k];
    }
    for (size_t s = 0; s < rows_seen.size(); ++s) rows_seen[s] += other.rows_seen[s];
  }
};

// Outside this span, a coefficient or a gradient could overflow.
constexpr double least_spread = 1e-250;
constexpr double most_magnitude = 1e250;

}  // namespace

Problem::Problem(const Design& design, In<double> ridge, Coordinates coordinates)
    : design(design), family(design.family()), fault(design.fault()) {
  if (!fault) measure_columns(ridge, coordinates);
  if (fault) return;
  measure_rows();
  // A whole fit gives a silent neuron a rate of nearly 0. A batch only shows that it is below one spike.
  const double margin =
      coordinates == Coordinates::standard ? 1e-12 : 0.5 / static_cast<double>(design.used_rows());
  responses = summarize_responses(design, family, margin);
}

double Problem::to_weights(const double* point, double* coef, size_t stride) const {
  double intercept = point[design.features()];
  for (size_t k = 0; k < design.features(); ++k) {
    coef[k * stride] = point[k] * scale[k];
    intercept -= coef[k * stride] * center[k];
  }
  return intercept;
}

std::vector<double> Problem::to_point(In<double> coef, In<double> intercept, In<uint8_t> mask,
                                      size_t neuron) const {
  std::vector<double> point(parameters());
  point.back() = intercept[neuron];
  for (size_t k = 0, cell = neuron; k < design.features(); ++k, cell += design.neurons()) {
    if (mask[cell] == 0) continue;
    if (scale[k] > 0) point[k] = coef[cell] / scale[k];
    point.back() += coef[cell] * center[k];
  }
  return point;
}

void Problem::measure_columns(In<double> ridge, Coordinates coordinates) {
  Summary all(design);
  std::vector<Summary> parts(design.blocks(), all);
  parallel_for(parts.size(), [&](size_t block) {
    design.for_each_tile(block, [&](const Tile& tile) { parts[block].add(tile); });
  });
  for (const Summary& part : parts) all.merge(part);

  const auto rows = static_cast<double>(design.used_rows());
  const bool raw = coordinates == Coordinates::raw;
  for (size_t k = 0; k < design.features(); ++k) {
    const bool skipped_zeros = all.rows_seen[k / strip] < design.used_rows();
    const double lowest = skipped_zeros ? std::min(all.lowest[k], 0.0) : all.lowest[k];
    const double highest = skipped_zeros ? std::max(all.highest[k], 0.0) : all.highest[k];
    // With this floor the scaled ridge is at most 1, however small the column.
    const In<double> strengths = ridge.subspan(k * design.neurons(), design.neurons());
    const double floor = std::sqrt(*std::max_element(strengths.begin(), strengths.end()));
    const double unit = highest == lowest ? infinity : std::max(highest - lowest, floor);
    if (!fault && (unit < least_spread || all.magnitude[k] > most_magnitude)) {
      fault = Fault{Fault::extreme_feature, 0, k};
    }
    center.push_back(raw ? 0 : all.total[k] / rows);
    scale.push_back(raw ? 1 : 1 / unit);
    spread.push_back(highest - lowest);
    mean_size.push_back(all.magnitude[k] / rows);
  }
}

void Problem::measure_rows() {
  std::vector<double> share(design.padded_features());
  for (size_t k = 0; k < design.features(); ++k) {
    const double magnitude = mean_size[k] * static_cast<double>(design.used_rows());
    if (spread[k] > 0 && magnitude >= least_spread) share[k] = 1 / magnitude;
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

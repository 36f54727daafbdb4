#include "kernels/glm/survey.hpp"

#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Column statistics of the used rows in occupied strips.
struct StripSums {
  std::vector<double> lowest;
  std::vector<double> highest;
  std::vector<double> total;
  std::vector<double> magnitude;
  double rows = 0;
  std::vector<size_t> rows_seen;  // By strip. The other rows are zero.

  explicit StripSums(const Design& design)
      : lowest(design.padded_features(), infinity),
        highest(design.padded_features(), -infinity),
        total(design.padded_features()),
        magnitude(design.padded_features()),
        rows_seen(design.strips()) {}

  void add(const Tile& tile) {
    rows += __builtin_popcount(tile.used_rows);
    for (size_t s = 0; s < tile.strips.size(); ++s) {
      rows_seen[tile.strips[s]] += static_cast<size_t>(__builtin_popcount(tile.used_rows));
      for (size_t c = 0; c < strip; c += lanes) {
        const size_t k = tile.strips[s] * strip + c;
        Vec low = load(&lowest[k]);
        Vec high = load(&highest[k]);
        Vec signed_sum{};
        Vec absolute_sum{};
        for (uint64_t bits = tile.used_rows; bits != 0;) {
          const Vec x = load(tile.strip_values(s) + pop_lowest_bit(bits) * strip + c);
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
};

/// The mean of term(y, neuron) for each neuron.
template <class Term>
std::vector<double> mean_by_neuron(const Design& design, const Term& term) {
  const size_t neurons = design.neurons();
  std::vector<std::vector<double>> blocks(design.blocks(), std::vector<double>(neurons));
  parallel_for(blocks.size(), [&](size_t block) {
    design.for_each_response(block, [&, sums = blocks[block].data()](const double* y) {
      for (size_t n = 0; n < neurons; ++n) sums[n] += term(y[n], n);
    });
  });
  std::vector<double> means(neurons);
  for (size_t n = 0; n < neurons; ++n) {
    for (const auto& sums : blocks) means[n] += sums[n];
    means[n] /= static_cast<double>(design.used_rows());
  }
  return means;
}

constexpr Vector Survey::* survey_fields[] = {&Survey::lowest,    &Survey::highest, &Survey::total,
                                              &Survey::magnitude, &Survey::mean,    &Survey::variance};

}  // namespace

Survey::Survey(size_t features, size_t neurons)
    : lowest(features, infinity),
      highest(features, -infinity),
      total(features),
      magnitude(features),
      mean(neurons),
      variance(neurons) {}

Survey::Survey(const Design& design) : Survey(survey_responses(design)) {
  std::vector<StripSums> parts(design.blocks(), StripSums(design));
  parallel_for(parts.size(), [&](size_t block) {
    design.for_each_tile(block, [&](const Tile& tile) { parts[block].add(tile); });
  });
  for (const StripSums& part : parts) {
    for (size_t k = 0; k < design.features(); ++k) {
      const bool skipped_zeros = static_cast<double>(part.rows_seen[k / strip]) < part.rows;
      lowest[k] = std::min({lowest[k], part.lowest[k], skipped_zeros ? 0 : infinity});
      highest[k] = std::max({highest[k], part.highest[k], skipped_zeros ? 0 : -infinity});
      total[k] += part.total[k];
      magnitude[k] += part.magnitude[k];
    }
  }
}

Survey::Survey(In<double> numbers, size_t features, size_t neurons) : Survey(features, neurons) {
  if (numbers.empty()) return;
  require(numbers.size() == flat().size(), "the survey does not match the data");
  rows = numbers[0];
  const double* next = &numbers[1];
  for (const auto field : survey_fields) {
    for (double& value : this->*field) value = *next++;
  }
}

Vector Survey::flat() const {
  Vector numbers{rows};
  for (const auto field : survey_fields)
    numbers.insert(numbers.end(), (this->*field).begin(), (this->*field).end());
  return numbers;
}

void Survey::merge(const Survey& other) {
  for (size_t k = 0; k < total.size(); ++k) {
    lowest[k] = std::min(lowest[k], other.lowest[k]);
    highest[k] = std::max(highest[k], other.highest[k]);
    total[k] += other.total[k];
    magnitude[k] += other.magnitude[k];
  }
  rows += other.rows;
  const double share = other.rows / rows;
  for (size_t n = 0; n < mean.size(); ++n) {
    const double apart = other.mean[n] - mean[n];
    mean[n] += share * apart;
    variance[n] += share * (other.variance[n] - variance[n] + (1 - share) * apart * apart);
  }
}

Survey survey_responses(const Design& design) {
  Survey survey(design.features(), design.neurons());
  survey.rows = static_cast<double>(design.used_rows());
  survey.mean = mean_by_neuron(design, [](double y, size_t) { return y; });
  if (design.family().distribution == Distribution::gaussian) {
    survey.variance = mean_by_neuron(
        design, [&](double y, size_t n) { return (y - survey.mean[n]) * (y - survey.mean[n]); });
  }
  return survey;
}

TETRODE_TARGET_END

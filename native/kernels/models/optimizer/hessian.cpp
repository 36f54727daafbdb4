#include "kernels/models/optimizer/hessian.hpp"

#include <bit>

TETRODE_TARGET_BEGIN
namespace {

/// Chosen: the rows that are multiplied at a time. Two strips of them stay in the first-level cache.
constexpr size_t hessian_depth = 192;
constexpr size_t depth_words = hessian_depth / 64;

/// Chosen: a column is taken as it is if its mean size is below this share of its spread.
constexpr double uncentred_below = 0.25;

/// The most rows of a panel that divide a strip.
constexpr size_t block_height = std::bit_floor(std::min(max_panel_rows, strip));

/// Some sampled rows, each times sqrt(weight / rows), as [strip, row, column in the strip].
class ScaledRows {
 public:
  ScaledRows(const Problem& problem, const Design& design, In<double> origin)
      : problem_(problem),
        design_(design),
        strips_(ceil_div(problem.features, strip)),
        origin_(strips_ * strip),
        scale_(strips_ * strip),
        values_(strips_ * hessian_depth * strip),
        occupied_(strips_ * depth_words) {
    std::copy(origin.begin(), origin.end(), origin_.begin());
    std::copy(problem.scale.begin(), problem.scale.end(), scale_.begin());
  }

  size_t strips() const { return strips_; }

  void read(std::span<const SampledRow> sample) {
    std::fill(occupied_.begin(), occupied_.end(), 0);
    // A task has a word of each strip's bits to itself.
    parallel_blocks(sample.size(), 64, [&](size_t begin, size_t end) {
      Matrix x(tile_rows, problem_.features);
      for (size_t first = begin; first < end; first += tile_rows) {
        const size_t count = std::min(tile_rows, end - first);
        size_t rows[tile_rows];
        for (size_t i = 0; i < count; ++i) rows[i] = sample[first + i].row;
        design_.read_rows({rows, count}, x[0], x.stride());
        for (size_t i = 0; i < count; ++i) put(first + i, x[i], sample[first + i].weight);
      }
    });
  }

  /// Adds one strip's products with the strips up to it to `gram`.
  void add_products(size_t s, Matrix& gram) const {
    uint32_t offsets[hessian_depth];
    for (size_t other = 0; other <= s; ++other) {
      const std::span<const uint32_t> shared(offsets, rows_in_both(s, other, offsets));
      for (size_t row = 0; row < strip && !shared.empty(); row += block_height) {
        double* const sums = gram[s * strip + row] + other * strip;
        Panel<block_height> panel;
        panel.read(sums, gram.stride());
        for (const uint32_t at : shared) panel.add(strip_values(s) + row + at, 1, strip_values(other) + at);
        panel.write(sums, gram.stride());
      }
    }
  }

  /// Adds one strip's products with another column to `totals`.
  void add_products(size_t s, const double* column, Vector& totals) const {
    uint32_t offsets[hessian_depth];
    Panel<1> sums;
    sums.read(&totals[s * strip], 0);
    for (const uint32_t at : std::span(offsets, rows_in_both(s, s, offsets)))
      sums.add(column + at / strip, 0, strip_values(s) + at);
    sums.write(&totals[s * strip], 0);
  }

  /// The intercept's column.
  const double* roots() const { return roots_; }

 private:
  const double* strip_values(size_t s) const { return &values_[s * hessian_depth * strip]; }

  void put(size_t row, const double* x, double weight) {
    const double root = roots_[row] = std::sqrt(weight / static_cast<double>(problem_.rows));
    for (size_t s = 0; s < strips_; ++s) {
      Mask nonzero{};
      for (size_t c = 0; c < strip; c += lanes) {
        const size_t k = s * strip + c;
        const Vec z = (load(x + k) - load(&origin_[k])) * load(&scale_[k]) * root;
        store(&values_[(s * hessian_depth + row) * strip + c], z);
        nonzero |= z != 0;
      }
      occupied_[s * depth_words + row / 64] |= uint64_t{any(nonzero)} << row % 64;
    }
  }

  /// Lists where the rows that occupy both strips are in either, and returns their number.
  size_t rows_in_both(size_t a, size_t b, uint32_t* offsets) const {
    size_t count = 0;
    for (size_t word = 0; word < depth_words; ++word) {
      for (uint64_t bits = occupied_[a * depth_words + word] & occupied_[b * depth_words + word]; bits != 0;)
        offsets[count++] = static_cast<uint32_t>((word * 64 + pop_lowest_bit(bits)) * strip);
    }
    return count;
  }

  const Problem& problem_;
  const Design& design_;
  size_t strips_;
  Vector origin_;
  Vector scale_;
  AlignedVector values_;
  std::vector<uint64_t> occupied_;  // A bit for each [strip, row] that is not all 0.
  double roots_[hessian_depth]{};
};

}  // namespace

std::vector<SampledRow> sample_rows(const Data& data, std::span<const float> curvatures, size_t size) {
  const auto importance = [&](size_t row) { return double{data.leverage[row]} * curvatures[row]; };
  double total = 0;
  for (size_t row = 0; row < curvatures.size(); ++row) total += importance(row);
  const double scale =
      size >= data.problem.rows ? std::numeric_limits<double>::max() : static_cast<double>(size) / total;
  std::vector<SampledRow> sample;
  for (size_t row = 0; row < curvatures.size(); ++row) {
    const double chance = std::min(importance(row) * scale, 1.0);
    if (chance > uniform_draw(row)) sample.push_back({row, curvatures[row] / chance});
  }
  return sample;
}

// Centring would fill in the zeros of a sparse column, whose products can be skipped. So the moments of such
// columns are taken about 0, which is near their mean, and moved afterwards.
Matrix sampled_hessian(const Problem& problem, const Design& design, const std::vector<SampledRow>& sample,
                       In<double> slopes, Vector* gradient) {
  const size_t features = problem.features;
  Vector origin(features);
  Vector shift(features);
  for (size_t k = 0; k < features; ++k) {
    origin[k] = problem.mean_size[k] < uncentred_below * problem.spread[k] ? 0 : problem.center[k];
    shift[k] = (origin[k] - problem.center[k]) * problem.scale[k];
  }

  ScaledRows rows(problem, design, origin);
  // The rows of a ragged last strip only pad it, and hold 0.
  Matrix gram(round_up(features + 1, strip), features + 1);
  Vector with_constant(rows.strips() * strip);
  Vector with_slopes(with_constant.size());
  double total_slope = 0;
  for (size_t first = 0; first < sample.size(); first += hessian_depth) {
    const auto part = std::span(sample).subspan(first, std::min(hessian_depth, sample.size() - first));
    rows.read(part);
    double scaled_slopes[hessian_depth];
    for (size_t i = 0; gradient != nullptr && i < part.size(); ++i) {
      const double slope = slopes[part[i].row] / static_cast<double>(problem.rows);
      scaled_slopes[i] = rows.roots()[i] > 0 ? slope / rows.roots()[i] : 0;
      total_slope += slope;
    }
    // The longest go first, so that the threads end together.
    parallel_for(rows.strips(), [&](size_t i) {
      const size_t s = rows.strips() - 1 - i;
      rows.add_products(s, gram);
      rows.add_products(s, rows.roots(), with_constant);
      if (gradient != nullptr) rows.add_products(s, scaled_slopes, with_slopes);
    });
  }
  if (gradient != nullptr) {
    gradient->assign(features + 1, total_slope);
    for (size_t k = 0; k < features; ++k) (*gradient)[k] = with_slopes[k] + shift[k] * total_slope;
  }

  double total = 0;
  for (const SampledRow& row : sample) total += row.weight / static_cast<double>(problem.rows);
  gram.keep_rows(features + 1);
  gram[features][features] = total;
  for (size_t i = 0; i < features; ++i) {
    const double moved = gram[features][i] = gram[i][features] = with_constant[i] + shift[i] * total;
    for (size_t j = 0; j <= i; ++j) gram[j][i] = gram[i][j] += shift[i] * with_constant[j] + moved * shift[j];
  }
  return gram;
}

TETRODE_TARGET_END

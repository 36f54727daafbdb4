#include "kernels/models/optimizer/hessian.hpp"

#include <bit>

#include "kernels/models/optimizer/moments.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen: a column is taken as it is if its mean size is below this share of its spread.
constexpr double uncentred_below = 0.25;

/// The most rows of a panel that divide a strip.
constexpr size_t block_height = std::bit_floor(std::min(max_panel_rows, strip));

/// Some sampled rows, each times sqrt(weight / rows), as [strip, cell of rows, column in the strip].
template <class T>
class ScaledRows {
 public:
  static constexpr size_t most_rows = hessian_depth * cell_rows<T>;

  ScaledRows(const Problem& problem, const Design& design, In<double> origin, In<double> slopes)
      : problem_(problem),
        design_(design),
        slopes_(slopes),
        strips_(ceil_div(problem.features, strip)),
        origin_(strips_ * strip),
        scale_(strips_ * strip),
        values_(strips_ * hessian_depth * line),
        occupied_(strips_ * depth_words),
        tiles_(depth_words, Tile(problem.features)),
        scratch_(depth_words) {
    std::copy(origin.begin(), origin.end(), origin_.begin());
    std::copy(problem.scale.begin(), problem.scale.end(), scale_.begin());
    for (uint32_t k = 0; k < origin.size(); ++k) {
      if (origin[k] != 0 && (centred_.empty() || centred_.back() != k / strip)) centred_.push_back(k / strip);
    }
  }

  /// Adds the products of up to `most_rows` rows.
  void add(std::span<const SampledRow> sample, Moments& moments) {
    std::fill(occupied_.begin(), occupied_.end(), 0);
    // A task has a word of each strip's bits to itself.
    parallel_blocks(sample.size(), word_rows, [&](size_t begin, size_t end) {
      for (size_t first = begin; first < end; first += tile_rows)
        read(first, sample.subspan(first, std::min(tile_rows, end - first)));
    });
    // The longest go first, so that the threads end together.
    parallel_for(strips_, [&](size_t i) {
      const size_t s = strips_ - 1 - i;
      uint32_t offsets[hessian_depth];
      const std::span<const uint32_t> own(offsets, cells_in_both(s, s, offsets));
      if (own.empty()) return;
      add_products(s, own, roots_, moments.with_constant);
      if (!slopes_.empty()) add_products(s, own, scaled_slopes_, moments.with_slopes);
      for (size_t other = 0; other <= s; ++other)
        add_products(s, other, {offsets, cells_in_both(s, other, offsets)}, moments.gram);
    });
  }

 private:
  static constexpr size_t line = strip * cell_rows<T>;
  static constexpr size_t word_rows = 64 * cell_rows<T>;

  T* strip_values(size_t s) { return &values_[s * hessian_depth * line]; }

  void read(size_t first, std::span<const SampledRow> sample) {
    size_t rows[tile_rows];
    double roots[tile_rows]{};
    const double per_row = 1 / static_cast<double>(problem_.rows);
    for (size_t i = 0; i < sample.size(); ++i) {
      rows[i] = sample[i].row;
      roots[i] = sample[i].weight * per_row;
    }
    for (double& root : roots) root = std::sqrt(root);
    std::copy_n(roots, tile_rows, roots_ + first);
    for (size_t i = 0; !slopes_.empty() && i < tile_rows; ++i)
      scaled_slopes_[first + i] = static_cast<T>(roots[i] > 0 ? slopes_[rows[i]] * per_row / roots[i] : 0);

    Tile& tile = tiles_[first / word_rows];
    tile.used_rows = (1U << sample.size()) - 1;
    design_.load_tile({rows, sample.size()}, tile, scratch_[first / word_rows]);
    for (size_t i = 0; i < tile.strips.size(); ++i) put(first, tile.strips[i], tile.strip_values(i), roots);
    static constexpr double zeros[tile_strip_size]{};
    for (const uint32_t s : centred_) {
      if (!std::binary_search(tile.strips.begin(), tile.strips.end(), s)) put(first, s, zeros, roots);
    }
  }

  void put(size_t first_row, size_t s, const double* x, const double* roots) {
    const size_t first = first_row / cell_rows<T>;
    T* const out = strip_values(s) + first * line;
    uint64_t occupied = 0;
    for (size_t c = 0; c < strip; c += lanes) {
      const Vec origin = load(&origin_[s * strip + c]);
      const Vec scale = load(&scale_[s * strip + c]);
      for (size_t cell = 0; cell < tile_rows / cell_rows<T>; ++cell) {
        Vec z[cell_rows<T>];
        for (size_t i = 0, r = cell * cell_rows<T>; i < cell_rows<T>; ++i, ++r)
          z[i] = (load(x + r * strip + c) - origin) * scale * roots[r];
        const VecOf<T> cells = to_cells(z);
        store(out + cell * line + c * cell_rows<T>, cells);
        occupied |= uint64_t{bitmask(cells != 0) != 0} << cell;
      }
    }
    occupied_[s * depth_words + first / 64] |= occupied << first % 64;
  }

  /// Adds the products of two strips, in the cells at these offsets, to `gram`.
  void add_products(size_t s, size_t other, std::span<const uint32_t> offsets, Matrix& gram) {
    const T* const right = strip_values(other);
    for (size_t row = 0; row < strip && !offsets.empty(); row += block_height) {
      const T* const left = strip_values(s) + row * cell_rows<T>;
      Panel<block_height, T> panel{};
      for (const uint32_t at : offsets) panel.template add<true>(left + at, cell_rows<T>, right + at);
      panel.add_cells_to(gram[s * strip + row] + other * strip, gram.stride());
    }
  }

  /// The same for a strip and another column.
  void add_products(size_t s, std::span<const uint32_t> offsets, const T* column, Vector& totals) {
    Panel<1, T> sums{};
    for (const uint32_t at : offsets) sums.template add<true>(column + at / strip, 0, strip_values(s) + at);
    sums.add_cells_to(&totals[s * strip], 0);
  }

  /// Lists where the cells that occupy both strips are in either, and returns their number.
  size_t cells_in_both(size_t a, size_t b, uint32_t* offsets) const {
    size_t count = 0;
    for (size_t word = 0; word < depth_words; ++word) {
      for (uint64_t bits = occupied_[a * depth_words + word] & occupied_[b * depth_words + word]; bits != 0;)
        offsets[count++] = static_cast<uint32_t>((word * 64 + pop_lowest_bit(bits)) * line);
    }
    return count;
  }

  const Problem& problem_;
  const Design& design_;
  In<double> slopes_;
  size_t strips_;
  Vector origin_;
  Vector scale_;
  std::vector<uint32_t> centred_;  // The strips whose origin is not 0.
  Aligned<T> values_;
  std::vector<uint64_t> occupied_;  // A bit for each [strip, cell] that is not all 0.
  std::vector<Tile> tiles_;         // For each task that reads.
  std::vector<Matrix> scratch_;
  T roots_[most_rows]{};  // The intercept's column.
  T scaled_slopes_[most_rows]{};
};

template <class T>
Moments moments_of(const Problem& problem, const Design& design, std::span<const SampledRow> sample,
                   In<double> origin, In<double> slopes) {
  std::vector<Moments> parts;
  parts.emplace_back(problem.features);
  parts.resize(sample_parts(problem.features, sample.size()), Moments(0));
  const size_t length = round_up(ceil_div(sample.size(), parts.size()), ScaledRows<T>::most_rows);
  parallel_for(parts.size(), [&](size_t part) {
    if (part > 0) parts[part] = Moments(problem.features);
    ScaledRows<T> rows(problem, design, origin, slopes);
    const size_t end = std::min((part + 1) * length, sample.size());
    for (size_t first = part * length; first < end; first += rows.most_rows)
      rows.add(sample.subspan(first, std::min(rows.most_rows, end - first)), parts[part]);
  });
  Moments total = std::move(parts[0]);
  for (const Moments& part : std::span(parts).subspan(1)) total.add(part);
  return total;
}

Matrix hessian_in(Precision precision, const Problem& problem, const Design& design,
                  const std::vector<SampledRow>& sample, In<double> slopes, Vector* gradient) {
  const Vector origin = origin_of_moments(problem);
  const auto moments = precision == Precision::float32 ? moments_of<float> : moments_of<double>;
  return hessian_from(moments(problem, design, sample, origin, slopes), problem, origin, sample, slopes,
                      gradient);
}

}  // namespace

Vector origin_of_moments(const Problem& problem) {
  Vector origin(problem.features);
  for (size_t k = 0; k < origin.size(); ++k)
    origin[k] = problem.mean_size[k] < uncentred_below * problem.spread[k] ? 0 : problem.center[k];
  return origin;
}

Matrix hessian_from(Moments moments, const Problem& problem, In<double> origin,
                    const std::vector<SampledRow>& sample, In<double> slopes, Vector* gradient) {
  auto& [gram, with_constant, with_slopes] = moments;
  const size_t features = problem.features;
  Vector shift(features);
  for (size_t k = 0; k < features; ++k) shift[k] = (origin[k] - problem.center[k]) * problem.scale[k];

  double total = 0;
  double total_slope = 0;
  for (const SampledRow& row : sample) {
    total += row.weight;
    if (gradient != nullptr) total_slope += slopes[row.row];
  }
  total /= static_cast<double>(problem.rows);
  total_slope /= static_cast<double>(problem.rows);
  if (gradient != nullptr) {
    gradient->assign(features + 1, total_slope);
    for (size_t k = 0; k < features; ++k) (*gradient)[k] = with_slopes[k] + shift[k] * total_slope;
  }

  gram.keep_rows(features + 1);
  gram[features][features] = total;
  for (size_t i = 0; i < features; ++i) {
    const double moved = gram[features][i] = gram[i][features] = with_constant[i] + shift[i] * total;
    for (size_t j = 0; j <= i; ++j) gram[j][i] = gram[i][j] += shift[i] * with_constant[j] + moved * shift[j];
  }
  return std::move(gram);
}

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

Matrix sampled_hessian(const Problem& problem, const Design& design, const std::vector<SampledRow>& sample,
                       In<double> slopes, Vector* gradient) {
  return hessian_in(Precision::float64, problem, design, sample, slopes, gradient);
}

Matrix sampled_hessian(const Data& data, const std::vector<SampledRow>& sample, Precision precision) {
  return hessian_in(precision, data.problem, data.design, sample, {}, nullptr);
}

TETRODE_TARGET_END

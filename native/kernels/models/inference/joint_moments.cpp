// The rows are read, and their zeros found, once for all the neurons. That repays finding them in bands
// narrower than a strip: a history's first filters are short, and so 0 in most rows.
#include "kernels/models/inference/joint_moments.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// The columns in a band. Derived: on two lanes, the products of two bands fill eight registers.
constexpr size_t band = std::max<size_t>(4, lanes);
constexpr size_t band_vectors = band / lanes;

static_assert(hessian_depth <= 256, "rows are listed in bytes");

/// Up to `hessian_depth` rows.
class BandedRows {
 public:
  BandedRows(const Problem& problem, const Design& design, In<double> origin)
      : design_(design),
        per_row_(1 / static_cast<double>(problem.rows)),
        bands_(ceil_div(problem.features, band)),
        origin_(bands_ * band),
        scale_(bands_ * band),
        tile_(tile_rows, problem.features),
        values_(bands_ * hessian_depth * band),
        weighted_(values_.size()),
        occupied_(bands_ * depth_words),
        lists_(bands_ * (bands_ + 1) / 2 * hessian_depth),
        lengths_(bands_ * (bands_ + 1) / 2) {
    std::copy(origin.begin(), origin.end(), origin_.begin());
    std::copy(problem.scale.begin(), problem.scale.end(), scale_.begin());
  }

  void read(std::span<const size_t> rows) {
    rows_ = rows;
    std::fill(occupied_.begin(), occupied_.end(), 0);
    for (size_t r = 0; r < rows.size(); ++r) {
      if (r % tile_rows == 0)
        design_.read_rows(rows.subspan(r, std::min(tile_rows, rows.size() - r)), tile_[0], tile_.stride());
      const double* const x = tile_[r % tile_rows];
      for (size_t b = 0; b < bands_; ++b) {
        Mask occupied{};
        TETRODE_UNROLL
        for (size_t v = 0; v < band_vectors; ++v) {
          const size_t k = b * band + v * lanes;
          const Vec z = (load(x + k) - load(&origin_[k])) * load(&scale_[k]);
          store(&values_[place(b, r) + v * lanes], z);
          occupied |= z != 0;
        }
        occupied_[b * depth_words + r / 64] |= uint64_t{any(occupied)} << r % 64;
      }
    }
    for (size_t b = 0; b < bands_; ++b) {
      for (size_t other = 0; other <= b; ++other) list_rows_in_both(b, other);
    }
  }

  /// Adds the rows' products under one neuron's curvatures and slopes.
  void add(const Residuals& residuals, Moments& moments) {
    double roots[hessian_depth];
    double scaled_slopes[hessian_depth];
    for (size_t r = 0; r < rows_.size(); ++r) {
      roots[r] = std::sqrt(residuals.curvatures[rows_[r]] * per_row_);
      scaled_slopes[r] = roots[r] > 0 ? residuals.slopes[rows_[r]] * per_row_ / roots[r] : 0;
    }
    for (size_t b = 0; b < bands_; ++b) {
      weigh(b, roots, scaled_slopes, moments);
      for (size_t other = 0; other <= b; ++other) add_products(b, other, moments.gram);
    }
  }

 private:
  static size_t place(size_t b, size_t row) { return (b * hessian_depth + row) * band; }
  static size_t pair_of(size_t b, size_t other) { return b * (b + 1) / 2 + other; }
  static void add_to(double* total, Vec sum) { store(total, load(total) + sum); }

  std::span<const uint8_t> rows_in_both(size_t b, size_t other) const {
    return {&lists_[pair_of(b, other) * hessian_depth], lengths_[pair_of(b, other)]};
  }

  void list_rows_in_both(size_t b, size_t other) {
    uint8_t* const list = &lists_[pair_of(b, other) * hessian_depth];
    size_t count = 0;
    for (size_t word = 0; word < depth_words; ++word) {
      uint64_t bits = occupied_[b * depth_words + word] & occupied_[other * depth_words + word];
      while (bits != 0) list[count++] = static_cast<uint8_t>(word * 64 + pop_lowest_bit(bits));
    }
    lengths_[pair_of(b, other)] = count;
  }

  /// Multiplies a band by the roots, and adds its products with the intercept's column and the slopes.
  void weigh(size_t b, const double* roots, const double* scaled_slopes, Moments& moments) {
    const double* const values = &values_[place(b, 0)];
    double* const weighted = &weighted_[place(b, 0)];
    Vec with_constant[band_vectors] = {};
    Vec with_slopes[band_vectors] = {};
    for (const size_t r : rows_in_both(b, b)) {
      TETRODE_UNROLL
      for (size_t v = 0; v < band_vectors; ++v) {
        const Vec z = load(values + r * band + v * lanes) * roots[r];
        store(weighted + r * band + v * lanes, z);
        with_constant[v] = mul_add(splat(roots[r]), z, with_constant[v]);
        with_slopes[v] = mul_add(splat(scaled_slopes[r]), z, with_slopes[v]);
      }
    }
    TETRODE_UNROLL
    for (size_t v = 0; v < band_vectors; ++v) {
      add_to(&moments.with_constant[b * band + v * lanes], with_constant[v]);
      add_to(&moments.with_slopes[b * band + v * lanes], with_slopes[v]);
    }
  }

  void add_products(size_t b, size_t other, Matrix& gram) const {
    const double* const left = &weighted_[place(b, 0)];
    const double* const right = &weighted_[place(other, 0)];
    Vec sums[band][band_vectors] = {};
    for (const size_t r : rows_in_both(b, other)) {
      TETRODE_UNROLL
      for (size_t i = 0; i < band; ++i) {
        const Vec factor = splat(left[r * band + i]);
        TETRODE_UNROLL
        for (size_t v = 0; v < band_vectors; ++v)
          sums[i][v] = mul_add(factor, load(right + r * band + v * lanes), sums[i][v]);
      }
    }
    TETRODE_UNROLL
    for (size_t i = 0; i < band; ++i) {
      TETRODE_UNROLL
      for (size_t v = 0; v < band_vectors; ++v)
        add_to(gram[b * band + i] + other * band + v * lanes, sums[i][v]);
    }
  }

  const Design& design_;
  double per_row_;
  size_t bands_;
  Vector origin_;
  Vector scale_;
  Matrix tile_;
  std::span<const size_t> rows_;
  AlignedVector values_;            // [band, row, column in the band], about the origin and scaled.
  AlignedVector weighted_;          // The same times one neuron's roots, where a band is occupied.
  std::vector<uint64_t> occupied_;  // A bit for each [band, row] that is not all 0.
  std::vector<uint8_t> lists_;      // For each pair of bands, the rows that occupy both.
  std::vector<size_t> lengths_;
};

}  // namespace

std::vector<Moments> joint_moments(const Problem& problem, const Design& design, In<double> origin,
                                   std::span<const size_t> rows, std::span<const Residuals> neurons) {
  const Moments none(problem.features);
  std::vector<Moments> totals(neurons.size(), none);
  std::vector<Moments> parts;
  BandedRows banded(problem, design, origin);
  const size_t length =
      round_up(ceil_div(rows.size(), sample_parts(problem.features, rows.size())), hessian_depth);
  for (size_t begin = 0; begin < rows.size(); begin += length) {
    if (begin > 0) parts.assign(neurons.size(), none);
    const size_t end = std::min(begin + length, rows.size());
    for (size_t first = begin; first < end; first += hessian_depth) {
      checkpoint();
      banded.read(rows.subspan(first, std::min(hessian_depth, end - first)));
      for (size_t n = 0; n < neurons.size(); ++n) banded.add(neurons[n], (begin > 0 ? parts : totals)[n]);
    }
    for (size_t n = 0; n < parts.size(); ++n) totals[n].add(parts[n]);
  }
  return totals;
}

TETRODE_TARGET_END

#include "kernels/models/design/implicit.hpp"

#include "kernels/models/design/history_products.hpp"

TETRODE_TARGET_BEGIN
namespace {

constexpr size_t patch_rows = Patch::most_rows;

/// Chosen, from a profile: a multiply-add of `History::write` takes as long as this many
/// vector ones.
constexpr double write_slowness = 6;

/// Whether to multiply by a history without forming it. Forming it is work that all the neurons share.
bool is_worth_filtering(const History& history, size_t neurons) {
  const auto targets = static_cast<double>(std::max<size_t>(neurons, 1));
  const double filtered = 2 * history.product_cost() * std::ceil(targets / lanes);
  const double formed = write_slowness * history.write_cost() +
                        static_cast<double>(history.columns()) * (1 + 2 * targets / lanes);
  return filtered < formed;
}

}  // namespace

/// One task's buffers and sums.
class ImplicitDesign::ShareProducts {
 public:
  ShareProducts(const ImplicitDesign& design, const Pass& pass, const Share& share)
      : design_(design),
        pass_(pass),
        share_(share),
        groups_(ceil_div(share.neurons, lanes)),
        tiled_weights_(design.tiled_columns_.size(), share.neurons),
        tile_products_(tiled_weights_),
        tiles_(patch_rows / tile_rows, Tile(design.tiled_columns_.size())),
        tile_values_(tile_rows, design.tiled_columns_.size()),
        lane_coef_(design.filtered_.empty() ? 0 : groups_, design.features() * lanes),
        lane_gradient_(lane_coef_.rows(), lane_coef_.columns()),
        by_lane_(patch_rows * lanes),
        predictors_(groups_ * lanes, patch_rows),
        observed_(share.neurons, patch_rows) {
    for (const Placed& placed : design.filtered_)
      histories_.emplace_back(*placed.term->as_history(), patch_rows);
    const size_t all_neurons = pass.weights.neurons();
    for (size_t n = 0; n < share.neurons; ++n) {
      const double* const coef = &pass.weights.coef[share.first_neuron + n];
      tiled_weights_.intercept[n] = pass.weights.intercept[share.first_neuron + n];
      for (size_t k = 0; k < design.tiled_columns_.size(); ++k)
        tiled_weights_.coef[k * share.neurons + n] = coef[design.tiled_columns_[k] * all_neurons];
      for (size_t k = 0; !histories_.empty() && k < design.features(); ++k)
        lane_coef_[n / lanes][k * lanes + n % lanes] = coef[k * all_neurons];
    }
  }

  /// The rows must be at most `patch_rows` apart in the inputs.
  void multiply(size_t first_row, size_t rows) {
    const In<int32_t> input_rows = design_.input_rows_.subspan(first_row, rows);
    const size_t stride = predictors_.stride();
    for (size_t row = 0; row < rows; row += tile_rows) {
      Tile& tile = tiles_[row / tile_rows];
      load_tile(first_row + row, std::min(tile_rows, rows - row), tile);
      tile_products_.predict(tile, predictors_[0] + row, stride);
    }
    for (size_t group = 0; group < lane_coef_.rows(); ++group) add_history_predictors(group, input_rows);

    share_.observed.read(first_row, rows, observed_[0], stride);
    pass_.visitor.visit({share_.block, first_row, rows, share_.first_neuron, share_.neurons, stride,
                         predictors_[0], observed_[0]});
    if (!pass_.wants_gradient) return;

    for (size_t row = 0; !design_.tiled_.empty() && row < rows; row += tile_rows)
      tile_products_.add_gradient(tiles_[row / tile_rows], predictors_[0] + row, stride);
    for (size_t group = 0; group < lane_coef_.rows(); ++group) add_history_gradient(group, input_rows);
  }

  Matrix gradient() const {
    Matrix gradient(share_.neurons, design_.features());
    for (size_t n = 0; n < share_.neurons; ++n) {
      for (size_t k = 0; !histories_.empty() && k < design_.features(); ++k)
        gradient[n][k] = lane_gradient_[n / lanes][k * lanes + n % lanes];
      for (size_t k = 0; k < design_.tiled_columns_.size(); ++k)
        gradient[n][design_.tiled_columns_[k]] = tile_products_.gradient(n, k);
    }
    return gradient;
  }

 private:
  void load_tile(size_t first_row, size_t rows, Tile& tile) {
    if (design_.tiled_.empty()) return;
    tile.used_rows = 0;
    for (size_t r = 0; r < rows; ++r) tile.used_rows |= uint32_t{design_.uses(first_row + r)} << r;
    design_.write_tiled(first_row, rows, tile_values_[0], tile_values_.stride());
    tile.pack(tile_values_);
  }

  /// How many of the inputs' rows these span. It is more than their number where a fold leaves some out.
  static size_t extent_of(In<int32_t> input_rows) {
    return static_cast<size_t>(input_rows.back() - input_rows.front()) + 1;
  }

  void add_history_predictors(size_t group, In<int32_t> input_rows) {
    std::fill(by_lane_.begin(), by_lane_.end(), 0.0);
    for (size_t i = 0; i < histories_.size(); ++i) {
      histories_[i].add_predictors(lane_coef_[group] + design_.filtered_[i].first_column * lanes,
                                   input_rows[0], extent_of(input_rows), by_lane_.data());
    }
    double* const out = predictors_[group * lanes];
    const size_t stride = predictors_.stride();
    for (size_t row = 0; row < input_rows.size(); ++row) {
      const double* const values = &by_lane_[static_cast<size_t>(input_rows[row] - input_rows[0]) * lanes];
      TETRODE_UNROLL
      for (size_t lane = 0; lane < lanes; ++lane) out[lane * stride + row] += values[lane];
    }
  }

  void add_history_gradient(size_t group, In<int32_t> input_rows) {
    if (extent_of(input_rows) > input_rows.size()) std::fill(by_lane_.begin(), by_lane_.end(), 0.0);
    const double* const residuals = predictors_[group * lanes];
    const size_t stride = predictors_.stride();
    for (size_t row = 0; row < input_rows.size(); ++row) {
      double* const values = &by_lane_[static_cast<size_t>(input_rows[row] - input_rows[0]) * lanes];
      TETRODE_UNROLL
      for (size_t lane = 0; lane < lanes; ++lane) values[lane] = residuals[lane * stride + row];
    }
    for (size_t i = 0; i < histories_.size(); ++i) {
      histories_[i].add_gradient(by_lane_.data(), input_rows[0], extent_of(input_rows),
                                 lane_gradient_[group] + design_.filtered_[i].first_column * lanes);
    }
  }

  const ImplicitDesign& design_;
  const Pass& pass_;
  const Share& share_;
  size_t groups_;  // Of as many neurons as a vector has lanes.

  Weights tiled_weights_;
  TileProducts tile_products_;
  std::vector<Tile> tiles_;
  Matrix tile_values_;

  std::vector<HistoryProducts> histories_;
  Matrix lane_coef_;  // [group, feature, lane]
  Matrix lane_gradient_;
  AlignedVector by_lane_;  // [row of the inputs, lane]

  Matrix predictors_;  // [neuron, row]
  Matrix observed_;
};

ImplicitDesign::ImplicitDesign(Arrays x, size_t features, Arrays y, size_t neurons, Family family)
    : Design(x[0].size, features, y, neurons, family), input_rows_(x[0].as<int32_t>()) {
  for (size_t row = 0; row < rows(); ++row)
    require(input_rows_[row] > (row == 0 ? -1 : input_rows_[row - 1]), "a design's rows are out of order");
  size_t column = 0;
  for (ArrayQueue arrays({x.data() + 1, x.size() - 1}); !arrays.empty();) {
    Placed placed{Term::read(arrays), column};
    column += placed.term->columns();
    require(column <= features, "the terms do not match the design");
    const History* const history = placed.term->as_history();
    const bool filtered = history != nullptr && is_worth_filtering(*history, neurons);
    for (size_t k = placed.first_column; !filtered && k < column; ++k) tiled_columns_.push_back(k);
    (filtered ? filtered_ : tiled_).push_back(std::move(placed));
  }
  require(column == features, "the terms do not match the design");
}

double ImplicitDesign::pass_cost() const {
  auto cost = static_cast<double>(tiled_columns_.size());
  for (const Placed& placed : filtered_) cost += placed.term->as_history()->product_cost();
  return 2 * cost;
}

// Tiled terms are computed once for all the neurons. Without any, a task takes one vector of neurons, whose
// weights then stay in the cache.
size_t ImplicitDesign::neurons_per_task(size_t neurons) const { return tiled_.empty() ? lanes : neurons; }

Matrix ImplicitDesign::multiply_share(const Pass& pass, const Share& share) const {
  ShareProducts products(*this, pass, share);
  const size_t last = first_row_of(share.block + 1);
  for (size_t begin = first_row_of(share.block); begin < last;) {
    checkpoint();
    const In<int32_t> next = input_rows_.subspan(begin, std::min(patch_rows, last - begin));
    const auto end = std::lower_bound(next.begin(), next.end(), next[0] + int64_t{patch_rows});
    const auto count = static_cast<size_t>(end - next.begin());
    products.multiply(begin, count);
    begin += count;
  }
  return products.gradient();
}

void ImplicitDesign::write_rows(In<int32_t> input_rows, double* out, size_t stride) const {
  for (const auto* terms : {&filtered_, &tiled_}) {
    for (const auto& [term, first_column] : *terms) term->write(input_rows, out + first_column, stride);
  }
}

void ImplicitDesign::write_tiled(size_t first_row, size_t rows, double* out, size_t stride) const {
  for (const Placed& placed : tiled_) {
    placed.term->write(input_rows_.subspan(first_row, rows), out, stride);
    out += placed.term->columns();
  }
}

void ImplicitDesign::read_rows(std::span<const size_t> rows, double* out, size_t stride) const {
  std::vector<int32_t> input_rows(rows.size());
  for (size_t i = 0; i < rows.size(); ++i) input_rows[i] = input_rows_[rows[i]];
  if (!rows.empty()) write_rows(input_rows, out, stride);
}

void ImplicitDesign::load_tile(Tile& tile, Matrix& scratch) const {
  if (scratch.rows() == 0) scratch = Matrix(tile_rows, features());
  write_rows(input_rows_.subspan(tile.first_row, std::min(tile_rows, rows() - tile.first_row)), scratch[0],
             scratch.stride());
  tile.pack(scratch);
}

std::optional<Fault> ImplicitDesign::scan_tile(size_t first_row, size_t rows, uint32_t& used,
                                               Matrix& scratch) {
  for (const auto& [term, first_column] : filtered_) {
    const History& history = *term->as_history();
    for (size_t r = 0; r < rows; ++r) {
      const int32_t row = input_rows_[first_row + r];
      if (!history.window_fits(row)) {
        used &= ~(1U << r);
        continue;
      }
      for (const SparseRows::Entry& entry : history.non_finite_in_window(row)) {
        used &= ~(1U << r);
        if (std::isinf(entry.value))
          return Fault{FaultKind::infinite_feature, first_row + r,
                       first_column + entry.column * term->functions()};
      }
    }
  }
  const size_t width = tiled_columns_.size();
  if (scratch.rows() == 0) scratch = Matrix(tile_rows, width);
  write_tiled(first_row, rows, scratch[0], width);
  return scan_values(scratch[0], first_row, rows, width, used, [&](size_t k) { return tiled_columns_[k]; });
}

TETRODE_TARGET_END

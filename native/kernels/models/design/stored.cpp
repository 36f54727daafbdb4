#include "kernels/models/design/stored.hpp"

TETRODE_TARGET_BEGIN

StoredDesign::StoredDesign(AnyArray x, size_t features, Arrays y, size_t neurons, Family family)
    : Design(x.rows(features), features, y, neurons, family),
      x_(x),
      words_(ceil_div(features, 64 * strip)),
      occupied_(ceil_div(rows(), tile_rows) * words_) {}

double StoredDesign::pass_cost() const {
  double strips = 0;
  for (const uint64_t bits : occupied_) strips += __builtin_popcountll(bits);
  return 2 * strips * strip * tile_rows / static_cast<double>(rows());
}

void StoredDesign::read_rows(std::span<const size_t> rows, double* out, size_t stride) const {
  for (size_t i = 0; i < rows.size(); ++i) x_.read(rows[i] * features(), features(), out + i * stride);
}

Matrix StoredDesign::multiply_share(const Pass& pass, const Share& share) const {
  TileProducts products(pass.weights);
  AlignedVector predictors(share.neurons * tile_rows);
  AlignedVector observed(predictors.size());
  for_each_tile(share.block, [&](const Tile& tile) {
    const size_t count = std::min(tile_rows, rows() - tile.first_row);
    share.observed.read(tile.first_row, count, observed.data(), tile_rows);
    products.predict(tile, predictors.data(), tile_rows);
    pass.visitor.visit({share.block, tile.first_row, count, 0, share.neurons, tile_rows, predictors.data(),
                        observed.data()});
    if (pass.wants_gradient) products.add_gradient(tile, predictors.data(), tile_rows);
  });

  Matrix gradient(share.neurons, features());
  for (size_t n = 0; n < share.neurons; ++n) {
    for (size_t k = 0; k < features(); ++k) gradient[n][k] = products.gradient(n, k);
  }
  return gradient;
}

std::optional<Fault> StoredDesign::scan_tile(size_t first_row, size_t rows, uint32_t& used, Matrix& scratch) {
  const size_t width = features();
  if (scratch.rows() == 0) scratch = Matrix(rows, width);
  const double* const x = x_.view(first_row * width, rows * width, scratch[0]);
  if (auto fault = scan_values(x, first_row, rows, width, used, [](size_t k) { return k; })) return fault;

  for (size_t s = 0; s * strip < width; ++s) {
    const size_t columns = std::min(strip, width - s * strip);
    Vec magnitude{};
    for (size_t row = 0; row < rows; ++row) {
      const double* values = x + row * width + s * strip;
      if (columns == strip) {
        for (size_t c = 0; c < strip; c += lanes) magnitude = max(magnitude, abs(load(values + c)));
      } else {
        for (size_t c = 0; c < columns; ++c) magnitude = max(magnitude, abs(splat(values[c])));
      }
    }
    if (any(magnitude > 0)) occupied_[first_row / tile_rows * words_ + s / 64] |= uint64_t{1} << s % 64;
  }
  return std::nullopt;
}

void StoredDesign::load_tile(Tile& tile, Matrix& /*scratch*/) const {
  const size_t width = features();
  tile.row_bytes = static_cast<ptrdiff_t>(width * size_of(x_.dtype));
  tile.strip_bytes = static_cast<ptrdiff_t>(strip * size_of(x_.dtype));
  tile.following = static_cast<const char*>(x_.data) +
                   std::min(tile.first_row + tile_rows, rows()) * static_cast<size_t>(tile.row_bytes);
  tile.strips.clear();
  for (size_t word = 0; word < words_; ++word) {
    for (uint64_t bits = occupied_[tile.first_row / tile_rows * words_ + word]; bits != 0;) {
      tile.strips.push_back(static_cast<uint32_t>(word * 64 + pop_lowest_bit(bits)));
    }
  }
  const size_t count = tile.strips.size();
  const bool ragged = count > 0 && (tile.strips.back() + 1) * strip > width;
  const size_t in_place = x_.dtype == Dtype::float64 ? count - (ragged ? 1 : 0) : 0;
  const uint32_t* const strips = tile.strips.data();

  // Row by row, so that addresses rise and the hardware can fetch ahead.
  for (size_t row = 0; row < tile_rows; ++row) {
    const size_t first = (tile.first_row + row) * width;
    double* out = &tile.values[row * strip];
    size_t i = 0;
    if (tile.uses(row)) {
      for (; i < in_place; ++i, out += tile_rows * strip) {
        copy_strip(static_cast<const double*>(x_.data) + first + strips[i] * strip, out);
      }
    }
    for (; i < count; ++i, out += tile_rows * strip) {
      const size_t column = strips[i] * strip;
      std::fill_n(out, strip, 0.0);
      if (tile.uses(row)) x_.read(first + column, std::min(strip, width - column), out);
    }
  }
}

TETRODE_TARGET_END

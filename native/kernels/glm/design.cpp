#include "kernels/glm/design.hpp"

#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

constexpr uint32_t all_rows = (1U << tile_rows) - 1;
constexpr size_t most_blocks = 64;
constexpr size_t least_block_tiles = 32;

/// Whether all values pass a test of vectors.
template <class Test>
TETRODE_INLINE bool all_pass(const double* values, size_t count, const Test& test) {
  Mask good = Vec{} == 0;
  size_t i = 0;
  for (; i + lanes <= count; i += lanes) good &= test(load(values + i));
  for (; i < count; ++i) good &= test(splat(values[i]));
  return !any(~good);
}

}  // namespace

Design::Design(AnyArray x, size_t features, AnyArray y, size_t neurons, Family family)
    : x_(x),
      y_(y),
      family_(family),
      features_(features),
      neurons_(neurons),
      rows_(x.rows(features)),
      strips_(ceil_div(features, strip)),
      words_(ceil_div(strips_, 64)),
      tiles_(ceil_div(rows_, tile_rows)),
      block_tiles_(std::max(least_block_tiles, ceil_div(tiles_, most_blocks))),
      used_(tiles_),
      occupied_(tiles_ * words_) {
  require_indexable(rows_);
  require(neurons == 0 || y.rows(neurons) == rows_, "the design and the counts differ in length");

  std::vector<std::optional<Fault>> faults(blocks());
  parallel_for(blocks(), [&](size_t block) { faults[block] = scan(block); });
  for (const auto& fault : faults) {
    if (!fault_) fault_ = fault;
  }
  for (const uint16_t bits : used_) used_rows_ += static_cast<size_t>(__builtin_popcount(bits));
  if (!fault_ && neurons > 0 && used_rows_ == 0) fault_ = Fault{Fault::no_rows};
}

std::optional<Fault> Design::scan(size_t block) {
  std::vector<double> scratch(std::min(tile_rows, rows_) * std::max(features_, neurons_));
  const size_t end = std::min(tiles_, (block + 1) * block_tiles_);
  for (size_t index = block * block_tiles_; index < end; ++index) {
    if (auto fault = scan_tile(index, scratch.data())) return fault;
  }
  return std::nullopt;
}

std::optional<Fault> Design::scan_tile(size_t index, double* scratch) {
  const size_t first_row = index * tile_rows;
  const size_t rows = std::min(tile_rows, rows_ - first_row);
  uint32_t used = all_rows >> (tile_rows - rows);

  const double* y = y_.view(first_row * neurons_, rows * neurons_, scratch);
  if (!all_pass(y, rows * neurons_, [&](Vec v) { return family_.supports(v); })) {
    for (size_t i = 0; i < rows * neurons_; ++i) {
      if (std::isnan(y[i])) {
        used &= ~(1U << i / neurons_);
      } else if (!any(family_.supports(splat(y[i])))) {
        return Fault{Fault::unsupported_response, first_row + i / neurons_, i % neurons_};
      }
    }
  }

  const double* x = x_.view(first_row * features_, rows * features_, scratch);
  if (!all_pass(x, rows * features_, [](Vec v) { return abs(v) < infinity; })) {
    for (size_t i = 0; i < rows * features_; ++i) {
      if (std::isnan(x[i])) used &= ~(1U << i / features_);
      if (std::isinf(x[i])) {
        return Fault{Fault::infinite_feature, first_row + i / features_, i % features_};
      }
    }
  }
  used_[index] = static_cast<uint16_t>(used);

  for (size_t s = 0; s < strips_; ++s) {
    const size_t columns = std::min(strip, features_ - s * strip);
    Vec magnitude{};
    for (size_t row = 0; row < rows; ++row) {
      const double* values = x + row * features_ + s * strip;
      if (columns == strip) {
        for (size_t c = 0; c < strip; c += lanes) magnitude = max(magnitude, abs(load(values + c)));
      } else {
        for (size_t c = 0; c < columns; ++c) magnitude = max(magnitude, abs(splat(values[c])));
      }
    }
    if (any(magnitude > 0)) occupied_[index * words_ + s / 64] |= uint64_t{1} << s % 64;
  }
  return std::nullopt;
}

Tile Design::empty_tile() const {
  Tile tile;
  tile.strips.reserve(strips_);
  tile.values.resize(strips_ * tile_rows * strip);
  tile.row_bytes = static_cast<ptrdiff_t>(features_ * size_of(x_.dtype));
  tile.strip_bytes = static_cast<ptrdiff_t>(strip * size_of(x_.dtype));
  return tile;
}

void Design::load_tile(size_t index, Tile& tile) const {
  tile.first_row = index * tile_rows;
  tile.used_rows = used_[index];
  tile.following = static_cast<const char*>(x_.data) +
                   std::min(tile.first_row + tile_rows, rows_) * static_cast<size_t>(tile.row_bytes);
  tile.strips.clear();
  for (size_t word = 0; word < words_; ++word) {
    for (uint64_t bits = occupied_[index * words_ + word]; bits != 0;) {
      tile.strips.push_back(static_cast<uint32_t>(word * 64 + pop_lowest_bit(bits)));
    }
  }
  const size_t count = tile.strips.size();
  const bool ragged = count > 0 && (tile.strips.back() + 1) * strip > features_;
  const size_t in_place = x_.dtype == Dtype::float64 ? count - (ragged ? 1 : 0) : 0;
  const uint32_t* const strips = tile.strips.data();

  // Row by row, so that addresses rise and the hardware can fetch ahead.
  for (size_t row = 0; row < tile_rows; ++row) {
    const size_t first = (tile.first_row + row) * features_;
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
      if (tile.uses(row)) x_.read(first + column, std::min(strip, features_ - column), out);
    }
  }
}

void Design::read_counts(const Tile& tile, size_t neuron, double* out) const {
  const size_t rows = std::min(tile_rows, rows_ - tile.first_row);
  y_.read(tile.first_row * neurons_ + neuron, rows, out, neurons_);
  if (tile.used_rows == all_rows) return;
  for (size_t row = 0; row < tile_rows; ++row) {
    if (!tile.uses(row)) out[row] = 0;
  }
}

TETRODE_TARGET_END

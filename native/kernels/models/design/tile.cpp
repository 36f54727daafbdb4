#include "kernels/models/design/tile.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// The numbers in a strip of cells.
template <class T>
constexpr size_t line_size = strip * cell_rows<T>;

/// From [cell of rows, column] to [column, cell of rows].
template <class T>
TETRODE_INLINE void transpose_strip(const T* from, T* to) {
  for (size_t cell = 0; cell < tile_rows / cell_rows<T>; cell += lanes) {
    TETRODE_UNROLL
    for (size_t column = 0; column < strip; column += lanes) {
      Vec square[lanes];
      TETRODE_UNROLL
      for (size_t i = 0; i < lanes; ++i)
        square[i] = reinterpret_cast<Vec>(load(from + ((cell + i) * strip + column) * cell_rows<T>));
      transpose(square);
      TETRODE_UNROLL
      for (size_t i = 0; i < lanes; ++i)
        store(to + (column + i) * tile_rows + cell * cell_rows<T>, reinterpret_cast<VecOf<T>>(square[i]));
    }
  }
}

/// `to` may be the memory of `from`.
void narrow_strips(const double* from, size_t strips, float* to) {
  for (size_t i = 0; i < strips * tile_strip_size; i += 2 * strip) {
    TETRODE_UNROLL
    for (size_t c = 0; c < strip; c += lanes)
      store(to + i + 2 * c, to_cells({load(from + i + c), load(from + i + strip + c)}));
  }
}

}  // namespace

void Tile::pack(const Matrix& rows) {
  strips.clear();
  for (size_t column = 0; column < rows.columns(); column += strip) {
    double* const out = &values[strips.size() * tile_strip_size];
    Mask occupied{};
    for (size_t row = 0; row < tile_rows; ++row) {
      for (size_t c = 0; c < strip; c += lanes) {
        const Vec x = uses(row) ? load(rows[row] + column + c) : Vec{};
        store(out + row * strip + c, x);
        occupied |= x != 0;
      }
    }
    if (any(occupied)) strips.push_back(static_cast<uint32_t>(column / strip));
  }
}

void Tile::write(float* out) const { narrow_strips(values.data(), strips.size(), out); }

TileView<float> narrowed(const TileView<double>& tile, Tile& room) {
  auto* const cells = reinterpret_cast<float*>(room.values.data());
  narrow_strips(tile.values, tile.strips.size(), cells);
  return {tile.strips, cells, nullptr};
}

template <class T>
TileProducts<T>::TileProducts(const Weights& weights)
    : neurons_(weights.neurons()),
      coef_(weights.coef.begin(), weights.coef.end()),
      intercept_(weights.intercept.begin(), weights.intercept.end()),
      transposed_(coef_.size() / neurons_ * tile_rows),
      sums_(coef_.size() * cell_rows<T>) {}

template <class T>
void TileProducts<T>::predict(const TileView<T>& tile, T* out, size_t stride) {
  const std::span<const uint32_t> strips = tile.strips;
  T* const transposed = transposed_.data();
  for (size_t s = 0; s < strips.size(); ++s)
    transpose_strip(tile.values + s * tile_strip_size, transposed + s * tile_strip_size);

  const size_t neurons = neurons_;
  const T* const coef = coef_.data();
  for_each_panel(neurons, [&]<size_t Rows>(std::type_identity<Panel<Rows>>, size_t first) {
    for (size_t row = 0; row < tile_rows; row += line_size<T>) {
      Panel<Rows, T> panel;
      panel.fill(&intercept_[first], 1);
      for (size_t s = 0; s < strips.size(); ++s) {
        panel.accumulate(coef + strips[s] * strip * neurons + first, 1, neurons,
                         transposed + s * tile_strip_size + row, tile_rows, strip);
      }
      panel.write(out + first * stride + row, stride);
    }
  });
}

template <class T>
void TileProducts<T>::add_gradient(const TileView<T>& given, const T* residuals, size_t stride) {
  const TileView<T> tile = given;
  const size_t neurons = neurons_;
  if (tile.strips.empty()) return;
  for_each_panel(neurons, [&]<size_t Rows>(std::type_identity<Panel<Rows>>, size_t first) {
    // With a constant stride, the panel's rows need no registers for their addresses.
    alignas(Vec) T own[Rows][tile_rows];
    for (size_t i = 0; i < Rows; ++i) {
      for (size_t row = 0; row < tile_rows; row += lanes_of<T>)
        store(own[i] + row, load(residuals + (first + i) * stride + row));
    }
    T* const all_sums = sums_.data() + first * line_size<T>;
    for (size_t s = 0; s < tile.strips.size(); ++s) {
      for (size_t i = 0; first == 0 && tile.upcoming != nullptr && i < tile_strip_size; i += line_size<T>)
        prefetch(tile.upcoming, static_cast<ptrdiff_t>((s * tile_strip_size + i) * sizeof(T)));
      T* const sums = all_sums + tile.strips[s] * neurons * line_size<T>;
      Panel<Rows, T> panel;
      panel.read(sums, line_size<T>);
      panel.template accumulate<true>(own[0], tile_rows, cell_rows<T>, tile.values + s * tile_strip_size,
                                      line_size<T>, tile_rows / cell_rows<T>);
      panel.write(sums, line_size<T>);
    }
  });
}

template <class T>
void TileProducts<T>::flush(Matrix& gradient) {
  for (size_t line = 0; line * line_size<T> < sums_.size(); ++line) {
    Panel<1, T> sums;
    sums.read(&sums_[line * line_size<T>], 0);
    sums.add_cells_to(gradient[line % neurons_] + line / neurons_ * strip, 0);
  }
  std::fill(sums_.begin(), sums_.end(), T{});
}

template class TileProducts<float>;
template class TileProducts<double>;

TETRODE_TARGET_END

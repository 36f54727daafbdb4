// Turns the column-major arrays of MATLAB and Fortran into rows.
#include "simd/transpose.hpp"

#include <cstring>

#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// A tile of 8-byte items then reads and writes whole cache lines, and both sides fit in the first cache.
constexpr size_t tile_side = 32;
constexpr size_t bytes_per_task = size_t{1} << 21;

struct Tile {
  const uint8_t* from;
  size_t from_stride;
  uint8_t* to;
  size_t to_stride;
  size_t rows;
  size_t columns;
};

/// Strides count items. `Bytes` is the size of one, or 0 if only `any_bytes` knows it.
template <size_t Bytes>
void transpose_tile(const Tile& tile, size_t any_bytes) {
  if (Bytes == sizeof(double) && tile.rows == tile_side && tile.columns == tile_side) {
    // It only moves the bits, with memcpy, so they need not be doubles.
    transpose<tile_side, tile_side>(reinterpret_cast<const double*>(tile.from), tile.from_stride,
                                    reinterpret_cast<double*>(tile.to), tile.to_stride);
    return;
  }
  const size_t bytes = Bytes > 0 ? Bytes : any_bytes;
  for (size_t column = 0; column < tile.columns; ++column) {
    for (size_t row = 0; row < tile.rows; ++row) {
      std::memcpy(tile.to + (column * tile.to_stride + row) * bytes,
                  tile.from + (row * tile.from_stride + column) * bytes, bytes);
    }
  }
}

}  // namespace

void transpose_items(In<uint8_t> bytes, size_t rows, size_t item_bytes, Out<uint8_t> transposed) {
  require(
      rows > 0 && item_bytes > 0 && bytes.size() % item_bytes == 0 && bytes.size() / item_bytes % rows == 0,
      "the bytes are not whole rows of items");
  if (bytes.empty()) return;
  const size_t columns = bytes.size() / item_bytes / rows;
  const bool aligned = reinterpret_cast<uintptr_t>(bytes.data()) % alignof(double) == 0;
  const auto move = item_bytes == 8 && aligned ? transpose_tile<8>
                    : item_bytes == 4          ? transpose_tile<4>
                    : item_bytes == 2          ? transpose_tile<2>
                    : item_bytes == 1          ? transpose_tile<1>
                                               : transpose_tile<0>;
  const size_t line_bytes = rows * item_bytes;
  const Sink<uint8_t> sink = transposed.open(columns, line_bytes);
  parallel_blocks(columns, round_up(bytes_per_task / line_bytes + 1, tile_side),
                  [&](size_t begin, size_t end) {
                    sink.write(begin * line_bytes, (end - begin) * line_bytes, [&](uint8_t* out) {
                      for (size_t row = 0; row < rows; row += tile_side) {
                        for (size_t column = begin; column < end; column += tile_side) {
                          move({&bytes[(row * columns + column) * item_bytes], columns,
                                out + ((column - begin) * rows + row) * item_bytes, rows,
                                std::min(tile_side, rows - row), std::min(tile_side, end - column)},
                               item_bytes);
                        }
                      }
                    });
                  });
}

TETRODE_TARGET_END

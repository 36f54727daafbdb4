// The features of sums and products of bases.
#include "kernels/table.hpp"
#include "simd/parallel.hpp"
#include "simd/vec.hpp"

TETRODE_TARGET_BEGIN
namespace {

size_t width_of(In<double> part, size_t rows) {
  require(rows > 0 && part.size() % rows == 0, "an array's length is not a multiple of its rows");
  return part.size() / rows;
}

}  // namespace

void row_products(In<double> a, In<double> b, size_t rows, Out<double> products) {
  const size_t outer = width_of(a, rows);
  const size_t inner = width_of(b, rows);
  const Sink<double> sink = products.open(rows, outer, inner);
  parallel_blocks(rows, rows / 16 + 4096, [&](size_t begin, size_t end) {
    sink.write_rows(begin, end, outer * inner, [&](size_t first, size_t count, double* out) {
      for (size_t row = first; row < first + count; ++row) {
        const double* const from = b.data() + row * inner;
        for (size_t i = row * outer; i < (row + 1) * outer; ++i, out += inner) {
          size_t j = 0;
          for (; j + lanes <= inner; j += lanes) store(out + j, a[i] * load(from + j));
          for (; j < inner; ++j) out[j] = a[i] * from[j];
        }
      }
    });
  });
}

void join_columns(List<double> parts, size_t rows, Out<double> joined) {
  std::vector<size_t> widths;
  size_t total = 0;
  for (const In<double> part : parts) total += widths.emplace_back(width_of(part, rows));
  const Sink<double> sink = joined.open(rows, total);
  parallel_blocks(rows, rows / 16 + 4096, [&](size_t begin, size_t end) {
    sink.write_rows(begin, end, total, [&](size_t first, size_t count, double* next) {
      for (size_t row = first; row < first + count; ++row) {
        for (size_t p = 0; p < parts.size(); ++p)
          next = std::copy_n(parts[p].data() + row * widths[p], widths[p], next);
      }
    });
  });
}

TETRODE_TARGET_END

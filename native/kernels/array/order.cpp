// Sorting, and picking rows.
#include <cstring>

#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

template <size_t Bytes>
void copy_rows(In<uint8_t> from, size_t any_bytes, In<int32_t> rows, In<uint8_t> filler, uint8_t* to) {
  const size_t bytes = Bytes > 0 ? Bytes : any_bytes;
  for (const int32_t row : rows) {
    std::memcpy(to, row < 0 ? filler.data() : &from[row * bytes], bytes);
    to += bytes;
  }
}

}  // namespace

// A merge sort that starts from the runs already in order: a group's trains, laid end to end, are
// merged in a few passes.
void sort_order(In<double> values, Out<int32_t> order) {
  require_indexable(values.size());
  struct Item {
    double value;
    int32_t position;
  };
  std::vector<Item> items;
  std::vector<int32_t> missing;
  std::vector<size_t> borders;
  for (size_t i = 0; i < values.size(); ++i) {
    if (std::isnan(values[i])) {
      missing.push_back(static_cast<int32_t>(i));
      continue;
    }
    if (items.empty() || values[i] < items.back().value) borders.push_back(items.size());
    items.push_back({values[i], static_cast<int32_t>(i)});
  }

  std::vector<Item> merged(borders.size() > 1 ? items.size() : 0);
  for (size_t step = 1; step < borders.size(); step *= 2) {
    const auto border = [&](size_t run) { return run < borders.size() ? borders[run] : items.size(); };
    const size_t pairs = ceil_div(borders.size(), 2 * step);
    parallel_blocks(pairs, items.size() < 32768 ? pairs : pairs / 16 + 1, [&](size_t begin, size_t end) {
      for (size_t run = 2 * step * begin; run < 2 * step * end; run += 2 * step) {
        const Item* const middle = items.data() + border(run + step);
        const Item* const first = items.data() + border(run);
        std::merge(first, middle, middle, middle + (border(run + 2 * step) - border(run + step)),
                   merged.data() + border(run),
                   [](const Item& a, const Item& b) { return a.value < b.value; });
      }
    });
    items.swap(merged);
  }

  int32_t* next = order.allocate(values.size()).data();
  for (const Item& item : items) *next++ = item.position;
  std::copy(missing.begin(), missing.end(), next);
}

void take_rows(In<uint8_t> bytes, size_t row_bytes, In<int32_t> rows, In<uint8_t> filler,
               Out<uint8_t> taken) {
  require(row_bytes > 0, "rows have no size");
  const size_t count = bytes.size() / row_bytes;
  const auto valid = [&](int32_t row) {
    return row < 0 ? filler.size() == row_bytes : static_cast<size_t>(row) < count;
  };
  require(std::all_of(rows.begin(), rows.end(), valid), "a row is outside the array");
  const Sink<uint8_t> sink = taken.open(rows.size(), row_bytes);
  parallel_blocks(rows.size(), (size_t{1} << 21) / row_bytes + 1, [&](size_t begin, size_t end) {
    const auto copy = row_bytes == 8 ? copy_rows<8> : row_bytes == 4 ? copy_rows<4> : copy_rows<0>;
    sink.write_rows(begin, end, row_bytes, [&](size_t first, size_t height, uint8_t* out) {
      copy(bytes, row_bytes, rows.subspan(first, height), filler, out);
    });
  });
}

TETRODE_TARGET_END

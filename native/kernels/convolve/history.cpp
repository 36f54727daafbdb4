// Filters the recent past of many channels with a bank of filters.
#include "kernels/convolve/filter_bank.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

struct Piece {
  size_t begin;
  size_t rows;
};

/// Whether the first rows are mostly zero, as counts are. It only sets the size of the pieces.
bool looks_sparse(AnyArray x) {
  std::vector<double> sample(std::min<size_t>(x.size, 16384));
  x.read(0, sample.size(), sample.data());
  return 4 * static_cast<size_t>(std::count(sample.begin(), sample.end(), 0.0)) > 3 * sample.size();
}

}  // namespace

void convolve_history(AnyArray x, size_t channels, In<double> filters, size_t filter_count,
                      In<int32_t> ranges, Out<double> features) {
  const size_t rows = x.rows(channels);
  require_ranges(ranges, rows);
  const std::span<double> out = features.allocate(rows, channels, filter_count);
  const size_t width = channels * filter_count;
  const FilterBank bank(filters, filter_count, rows);
  const size_t window = bank.window();

  // Sparse pieces are short enough that all channels write to rows in cache.
  const size_t longest =
      std::min(bank.best_rows(), looks_sparse(x) ? std::max<size_t>(256, 2 * window) : rows);
  std::vector<Piece> pieces;
  size_t filled = 0;
  for (size_t i = 0; i < ranges.size(); i += 2) {
    const auto end = static_cast<size_t>(ranges[i + 1]);
    const size_t begin = std::min(static_cast<size_t>(ranges[i]) + window, end);
    std::fill(out.data() + filled * width, out.data() + begin * width, not_a_number);
    for (size_t row = begin; row < end; row += longest) pieces.push_back({row, std::min(longest, end - row)});
    filled = end;
  }
  std::fill(out.data() + filled * width, out.data() + out.size(), not_a_number);

  // Tasks of several megabytes, so that two threads seldom wait for the same huge page to be cleared.
  parallel_blocks(pieces.size(), pieces.size() / 16 + 1, [&](size_t begin, size_t end) {
    std::vector<double> past(longest + window + FilterBank::slack);
    std::vector<double> scratch;
    for (size_t p = begin; p < end; ++p) {
      const Piece piece = pieces[p];
      for (size_t channel = 0; channel < channels; ++channel) {
        x.read((piece.begin - window) * channels + channel, piece.rows + window - 1, past.data(), channels);
        bank.apply({past.data(), piece.rows, &out[piece.begin * width + channel * filter_count], width},
                   scratch);
      }
    }
  });
}

TETRODE_TARGET_END

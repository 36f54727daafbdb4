// Filters a window of many channels with a bank of filters.
#include <optional>

#include "kernels/convolve/filter_bank.hpp"
#include "kernels/convolve/sparse_channels.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

struct Piece {
  size_t begin;
  size_t rows;
};

/// Whether the first rows are mostly zero, as counts are. It only sets how the work is laid out.
bool looks_sparse(AnyArray x) {
  std::vector<double> sample(std::min<size_t>(x.size, 16384));
  x.read(0, sample.size(), sample.data());
  return 4 * static_cast<size_t>(std::count(sample.begin(), sample.end(), 0.0)) > 3 * sample.size();
}

/// What the identity matrix would give as filters, without the arithmetic or its rounding.
void copy_lags(const Stretch& stretch, size_t window) {
  size_t clean_from = 0;  // The first row whose window starts after the last NaN.
  for (size_t i = 0; i + 1 < stretch.rows + window; ++i) {
    if (std::isnan(stretch.past[i])) clean_from = i + 1;
    if (i + 1 < window) continue;
    const size_t row = i + 1 - window;
    double* const out = stretch.out + row * stretch.out_stride;
    std::reverse_copy(stretch.past + row, stretch.past + i + 1, out);
    if (row < clean_from) std::fill_n(out, window, not_a_number);
  }
}

}  // namespace

void convolve_history(AnyArray x, size_t channels, In<double> filters, size_t filter_count, double delay,
                      In<int32_t> ranges, Out<double> features) {
  const size_t rows = x.rows(channels);
  require_ranges(ranges, rows);
  const Sink<double> sink = features.open(rows, channels, filter_count);
  const size_t width = channels * filter_count;
  std::optional<FilterBank> bank;
  if (!filters.empty()) bank.emplace(filters, filter_count, rows);
  const size_t window = bank ? bank->window() : filter_count;
  require(window > 0 && delay == std::trunc(delay) && delay <= 1 && -delay <= static_cast<double>(window),
          "the window is too far from its row");
  // Row t's window starts at sample t - reach. Rows within these margins of a border have no whole one.
  const auto reach = static_cast<ptrdiff_t>(window) - 1 + static_cast<ptrdiff_t>(delay);
  const auto before = static_cast<size_t>(std::max<ptrdiff_t>(reach, 0));
  const auto after = static_cast<size_t>(std::max(-delay, 0.0));

  // Sparse pieces are short enough that all channels write to rows in cache.
  const bool counts = looks_sparse(x);
  const size_t wanted = !bank || counts ? std::max<size_t>(256, 2 * window) : bank->best_rows();
  const size_t longest = std::min({wanted, rows, bank ? bank->best_rows() : rows});
  std::vector<Piece> pieces;
  size_t filled = 0;
  for (size_t i = 0; i < ranges.size(); i += 2) {
    if (static_cast<size_t>(ranges[i + 1] - ranges[i]) <= before + after) continue;
    const size_t begin = static_cast<size_t>(ranges[i]) + before;
    const size_t end = static_cast<size_t>(ranges[i + 1]) - after;
    sink.fill(filled * width, begin * width, not_a_number);
    for (size_t row = begin; row < end; row += longest) pieces.push_back({row, std::min(longest, end - row)});
    filled = end;
  }
  sink.fill(filled * width, sink.size(), not_a_number);

  // Tasks of several megabytes, so that two threads seldom wait for the same huge page to be cleared.
  parallel_blocks(pieces.size(), pieces.size() / 16 + 1, [&](size_t begin, size_t end) {
    std::vector<double> past(longest + window + FilterBank::slack);
    AlignedVector scratch;
    std::optional<SparseChannels> sparse;
    for (size_t p = begin; p < end; ++p) {
      const Piece piece = pieces[p];
      sink.write(piece.begin * width, piece.rows * width, [&](double* out) {
        for (size_t channel = 0; channel < channels; ++channel) {
          x.read((piece.begin - static_cast<size_t>(reach)) * channels + channel, piece.rows + window - 1,
                 past.data(), channels);
          const Stretch stretch{past.data(), piece.rows, out + channel * filter_count, width};
          if (!bank) {
            copy_lags(stretch, window);
            continue;
          }
          const FilterBank::Way way = bank->way_for(stretch);
          if (!TETRODE_COMPACT && filter_count >= lanes &&
              (way == FilterBank::Way::scatter || (counts && way == FilterBank::Way::slide))) {
            if (!sparse) sparse.emplace(filters, filter_count);
            if (sparse->add({past.data(), piece.rows + window - 1}, channel * filter_count)) continue;
          }
          bank->apply(stretch, way, scratch);
        }
        if (!TETRODE_COMPACT && sparse) sparse->flush(out, piece.rows, width);
      });
    }
  });
}

TETRODE_TARGET_END

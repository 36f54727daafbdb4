// Filters the recent past of many channels with a bank of filters.
#include <utility>

#include "kernels/table.hpp"
#include "kernels/times.hpp"
#include "simd/panel.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

struct Bank {
  const double* taps;  // [lag, filter]
  size_t window;
  size_t filters;
};

/// One channel's outputs over consecutive rows. Row r draws on past[r .. r + window).
struct Stretch {
  const double* past;
  size_t rows;
  double* out;
  size_t out_stride;
};

/// Adds a copy of the bank for each non-zero sample: for counts, a few percent of the dense work.
void scatter(const Bank& bank, const Stretch& stretch, std::vector<double>& sums) {
  size_t done = 0;  // Rows before this one are final, or are still zero.
  size_t reached = 0;
  const auto flush = [&] {
    for (; done < reached; ++done) {
      double* const from = &sums[done * bank.filters];
      double* const to = stretch.out + done * stretch.out_stride;
      for (size_t f = 0; f < bank.filters; ++f) to[f] = std::exchange(from[f], 0);
    }
  };
  for (size_t i = 0; i < stretch.rows + bank.window - 1; ++i) {
    if (stretch.past[i] == 0) continue;
    const size_t first = i + 1 > bank.window ? i + 1 - bank.window : 0;
    if (first > reached) {
      flush();
      done = first;
    }
    reached = std::min(i + 1, stretch.rows);
    const size_t lag = first + bank.window - 1 - i;
    add_scaled(&sums[first * bank.filters], stretch.past[i], bank.taps + lag * bank.filters,
               (reached - first) * bank.filters);
  }
  flush();
}

/// Slides the time-reversed bank along the samples, `strip` rows at a time. The terms of each sum come
/// in the same order as in `scatter`, so the choice between the two never shows in the result.
void slide(const Bank& reversed, const Stretch& stretch) {
  for_each_panel(reversed.filters, [&]<size_t Rows>(std::type_identity<Panel<Rows>>, size_t first) {
    for (size_t row = 0; row < stretch.rows; row += strip) {
      Panel<Rows> panel{};
      panel.accumulate(reversed.taps + first, 1, reversed.filters, stretch.past + row, 1, reversed.window);
      double sums[Rows][strip];
      panel.write(sums[0], strip);
      for (size_t r = 0; r < std::min(strip, stretch.rows - row); ++r) {
        double* const to = stretch.out + (row + r) * stretch.out_stride + first;
        for (size_t f = 0; f < Rows; ++f) to[f] = sums[f][r];
      }
    }
  });
}

}  // namespace

void convolve_history(AnyArray x, size_t channels, In<double> filters, size_t filter_count,
                      In<int32_t> ranges, Out<double> features) {
  const size_t rows = x.rows(channels);
  require(filter_count > 0 && !filters.empty() && filters.size() % filter_count == 0,
          "the filters are not a matrix");
  require_ranges(ranges, rows);
  const std::span<double> out = features.allocate(rows, channels, filter_count);
  const size_t width = channels * filter_count;
  const size_t window = filters.size() / filter_count;

  std::vector<double> reversed_taps(filters.size());
  for (size_t lag = 0; lag < window; ++lag) {
    std::copy_n(&filters[lag * filter_count], filter_count,
                &reversed_taps[(window - 1 - lag) * filter_count]);
  }
  const Bank bank{filters.data(), window, filter_count};
  const Bank reversed{reversed_taps.data(), window, filter_count};

  // Pieces are short enough that all channels write to rows in cache, and are grouped into tasks of
  // several megabytes so that two threads seldom wait for the same huge page to be cleared.
  struct Piece {
    size_t begin;
    size_t rows;
  };
  const size_t longest = std::max<size_t>(256, 2 * window);
  std::vector<Piece> pieces;
  size_t filled = 0;
  for (size_t i = 0; i < ranges.size(); i += 2) {
    const auto end = static_cast<size_t>(ranges[i + 1]);
    const size_t begin = std::min(static_cast<size_t>(ranges[i]) + window, end);
    std::fill(out.data() + filled * width, out.data() + begin * width, not_a_number);
    for (size_t row = begin; row < end; row += longest) {
      pieces.push_back({row, std::min(longest, end - row)});
    }
    filled = end;
  }
  std::fill(out.data() + filled * width, out.data() + out.size(), not_a_number);

  parallel_blocks(pieces.size(), pieces.size() / 16 + 1, [&](size_t begin, size_t end) {
    std::vector<double> past(longest + window + strip);
    std::vector<double> sums(std::min(longest, rows) * filter_count);
    for (size_t p = begin; p < end; ++p) {
      const Piece piece = pieces[p];
      const size_t length = piece.rows + window - 1;
      for (size_t channel = 0; channel < channels; ++channel) {
        x.read((piece.begin - window) * channels + channel, length, past.data(), channels);
        const Stretch stretch{past.data(), piece.rows, &out[piece.begin * width + channel * filter_count],
                              width};
        // A scattered term costs a load and a store as well, about four times a sliding one.
        size_t nonzero = 0;
        for (size_t i = 0; i < length; ++i) nonzero += past[i] != 0 ? 1 : 0;
        if (4 * nonzero < length) {
          scatter(bank, stretch, sums);
        } else {
          slide(reversed, stretch);
        }
      }
    }
  });
}

TETRODE_TARGET_END

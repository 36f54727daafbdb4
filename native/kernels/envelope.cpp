// Curves that bound a signal from above and below.
#include <numeric>

#include "kernels/cubic_spline.hpp"
#include "kernels/fft/fft.hpp"
#include "kernels/peaks/maxima.hpp"
#include "kernels/sos.hpp"
#include "kernels/table.hpp"

TETRODE_TARGET_BEGIN
namespace {

constexpr size_t block = 65536;

double mean_of(In<double> x) {
  std::vector<double> sums(ceil_div(x.size(), block));
  parallel_blocks(x.size(), block, [&](size_t begin, size_t end) {
    Vec totals[2]{};
    for (; begin + 2 * lanes <= end; begin += 2 * lanes) {
      totals[0] += load(&x[begin]);
      totals[1] += load(&x[begin + lanes]);
    }
    sums[(end - 1) / block] = std::accumulate(x.data() + begin, x.data() + end, sum(totals[0] + totals[1]));
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0) / static_cast<double>(x.size());
}

bool has_infinity(In<double> x) {
  Mask found{};
  size_t i = 0;
  for (; i + lanes <= x.size(); i += lanes) found |= abs(load(&x[i])) == infinity;
  return any(found) ||
         std::any_of(x.data() + i, x.data() + x.size(), [](double value) { return std::isinf(value); });
}

/// An envelope that is symmetric about the mean.
struct Band {
  double mean;
  Sink<double> upper;
  Sink<double> lower;

  Band(In<double> x, Out<double> upper, Out<double> lower)
      : mean(mean_of(x)), upper(upper.open(x.size())), lower(lower.open(x.size())) {
    require(!x.empty(), "the signal is empty");
  }

  template <class Amplitude>
  void set(size_t begin, size_t end, const Amplitude& amplitude) const {
    upper.write_rows(begin, end, 1, [&, center = mean](size_t first, size_t count, double* above) {
      lower.write(first, count, [&](double* below) {
        for (size_t i = 0; i < count; ++i) {
          const double value = amplitude(first + i);
          above[i] = center + value;
          below[i] = center - value;
        }
      });
    });
  }

  template <class Amplitude>
  void set(const Amplitude& amplitude) const {
    parallel_blocks(upper.size(), block, [&](size_t begin, size_t end) { set(begin, end, amplitude); });
  }
};

void spline_through_extrema(In<double> x, Extremum kind, size_t distance, const Sink<double>& sink) {
  const Positions peaks = Extrema(x, kind).thinned(x, kind, distance);
  if (peaks.size() == 0) {
    sink.write_rows(0, x.size(), 1,
                    [&](size_t first, size_t count, double* out) { std::copy_n(&x[first], count, out); });
    return;
  }
  const std::vector<double> knots(peaks.begin(), peaks.end());
  std::vector<double> heights;
  for (const Position peak : peaks) heights.push_back(x[peak]);

  // Continued beyond its knots, a cubic soon runs far from the signal.
  const auto first_knot = static_cast<size_t>(knots.front());
  const auto last_knot = static_cast<size_t>(knots.back());
  sink.fill(0, first_knot, heights.front());
  sink.fill(last_knot, x.size(), heights.back());
  if (peaks.size() == 1) return;
  const std::vector<Cubic> cubics = fit_spline(knots, heights, SplineEnds::not_a_knot);
  size_t piece = 0;
  sink.write_rows(first_knot, last_knot, 1, [&](size_t first, size_t count, double* out) {
    const auto end = static_cast<Position>(first + count);
    for (auto at = static_cast<Position>(first); at < end;) {
      if (at == peaks[piece + 1]) ++piece;
      const Cubic cubic = cubics[piece];
      const Position from = at - peaks[piece];
      const Position width = std::min(peaks[piece + 1], end) - at;
      for (Position u = 0; u < width; ++u) out[u] = cubic.at(from + u);
      out += width;
      at += width;
    }
  });
}

}  // namespace

void analytic_envelope(In<double> x, Out<double> upper, Out<double> lower) {
  const Band band(x, upper, lower);
  const RealFft fft(x.size());
  const Buffer<double> transform(x.size());
  fft.hilbert(x.data(), transform.data(), Buffer<double>(fft.bins()).data());
  band.set([x, quadrature = transform.data(), mean = band.mean](size_t i) {
    return std::sqrt((x[i] - mean) * (x[i] - mean) + quadrature[i] * quadrature[i]);
  });
}

// A running sum that adds and subtracts would carry the rounding of a loud stretch into every quiet one
// after it. Instead the signal is cut every `window` samples. Each window spans one cut, so its sum is
// a suffix of one part plus a prefix of the next, and nothing is ever subtracted.
void rms_envelope(In<double> x, size_t window, Out<double> upper, Out<double> lower) {
  require(window > 0, "the window is empty");
  const Band band(x, upper, lower);
  const size_t before = window / 2;
  const size_t after = window - 1 - before;
  const double mean = band.mean;
  const double scale = 1 / static_cast<double>(window);
  // Positions before the start wrap around to large ones, and so count as beyond the end.
  const auto power = [=](size_t i) { return i < x.size() ? (x[i] - mean) * (x[i] - mean) : 0; };

  parallel_blocks(x.size(), round_up(block, window), [&](size_t begin, size_t end) {
    const Buffer<double> sums(end - begin);
    for (size_t first = begin; first < end; first += std::min(window, end - first)) {
      const size_t count = std::min(window, end - first);
      const size_t cut = first + after + 1;  // Just past the first row's window.
      double suffix = 0;
      for (size_t i = std::max(first + count, before) - before; i < std::min(cut, x.size()); ++i)
        suffix += power(i);
      for (size_t i = first + count; i-- > first;) sums[i - begin] = suffix += power(i - before);
      double prefix = 0;
      for (size_t i = 1; i < count; ++i) sums[first + i - begin] += prefix += power(cut + i - 1);
    }
    band.set(begin, end, [=, sums = sums.data()](size_t i) { return std::sqrt(sums[i - begin] * scale); });
  });
}

void linear_envelope(In<double> x, In<double> sos, size_t pad, Out<double> upper, Out<double> lower) {
  const Band band(x, upper, lower);
  const Buffer<double> smoothed(x.size());
  const std::span<double> level = smoothed.span();
  for (size_t i = 0; i < x.size(); ++i) level[i] = std::abs(x[i] - band.mean);
  const AnyArray rectified{level.data(), level.size(), Dtype::float64};
  filter_both_ways(sos, rectified, Lines(rectified, x.size(), 1), Padding::odd, pad, level);
  band.set([=](size_t i) { return level[i]; });
}

// An infinite sample leaves the outputs empty. A kernel of its own to look for one would cost WASM a second
// copy.
void peak_envelope(In<double> x, size_t distance, Out<double> upper, Out<double> lower) {
  if (has_infinity(x)) return;
  const Sink<double> curves[] = {upper.open(x.size()), lower.open(x.size())};
  parallel_blocks(2, x.size() > block ? 1 : 2, [&](size_t side, size_t end) {
    for (; side < end; ++side) {
      spline_through_extrema(x, side == 0 ? Extremum::maximum : Extremum::minimum, distance, curves[side]);
    }
  });
}

TETRODE_TARGET_END

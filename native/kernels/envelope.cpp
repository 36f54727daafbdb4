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

/// An envelope that is symmetric about the mean. Both curves serve as working memory first.
struct Band {
  double mean;
  std::span<double> upper;
  std::span<double> lower;

  Band(In<double> x, Out<double> upper, Out<double> lower)
      : mean(mean_of(x)), upper(upper.allocate(x.size())), lower(lower.allocate(x.size())) {
    require(!x.empty(), "the signal is empty");
  }

  template <class Amplitude>
  void set(size_t begin, size_t end, const Amplitude& amplitude) const {
    const double center = mean;
    for (size_t i = begin; i < end; ++i) {
      const double value = amplitude(i);
      upper[i] = center + value;
      lower[i] = center - value;
    }
  }

  template <class Amplitude>
  void set(const Amplitude& amplitude) const {
    parallel_blocks(upper.size(), block, [&](size_t begin, size_t end) { set(begin, end, amplitude); });
  }
};

void spline_through_extrema(In<double> x, Extremum kind, size_t distance, std::span<double> out) {
  Positions peaks = Extrema(x, kind).positions();
  thin_by_distance(x, kind, distance, peaks);
  if (peaks.size() == 0) {
    std::copy(x.begin(), x.end(), out.begin());
    return;
  }
  const std::vector<double> knots(peaks.begin(), peaks.end());
  std::vector<double> heights;
  for (const Position peak : peaks) heights.push_back(x[peak]);

  // Continued beyond its knots, a cubic soon runs far from the signal.
  std::fill_n(out.begin(), peaks[0], heights.front());
  std::fill(out.begin() + peaks[peaks.size() - 1], out.end(), heights.back());
  if (peaks.size() == 1) return;
  const std::vector<Cubic> cubics = fit_spline(knots, heights, SplineEnds::not_a_knot);
  for (size_t piece = 0; piece < cubics.size(); ++piece) {
    const Cubic cubic = cubics[piece];
    double* const to = &out[peaks[piece]];
    const Position width = peaks[piece + 1] - peaks[piece];
    for (Position u = 0; u < width; ++u) to[u] = cubic.at(u);
  }
}

}  // namespace

void analytic_envelope(In<double> x, Out<double> upper, Out<double> lower) {
  const Band band(x, upper, lower);
  double* const quadrature = band.upper.data();
  RealFft(x.size()).hilbert(x.data(), quadrature, band.lower.data());
  band.set([=, mean = band.mean](size_t i) {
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
  double* const sums = band.upper.data();
  // Positions before the start wrap around to large ones, and so count as beyond the end.
  const auto power = [=](size_t i) { return i < x.size() ? (x[i] - mean) * (x[i] - mean) : 0; };

  parallel_blocks(x.size(), round_up(block, window), [&](size_t begin, size_t end) {
    for (size_t first = begin; first < end; first += std::min(window, end - first)) {
      const size_t count = std::min(window, end - first);
      const size_t cut = first + after + 1;  // Just past the first row's window.
      double suffix = 0;
      for (size_t i = std::max(first + count, before) - before; i < std::min(cut, x.size()); ++i)
        suffix += power(i);
      for (size_t i = first + count; i-- > first;) sums[i] = suffix += power(i - before);
      double prefix = 0;
      for (size_t i = 1; i < count; ++i) sums[first + i] += prefix += power(cut + i - 1);
    }
    band.set(begin, end, [=](size_t i) { return std::sqrt(sums[i] * scale); });
  });
}

void linear_envelope(In<double> x, In<double> sos, size_t pad, Out<double> upper, Out<double> lower) {
  const Band band(x, upper, lower);
  const std::span<double> level = band.upper;
  for (size_t i = 0; i < x.size(); ++i) level[i] = std::abs(x[i] - band.mean);
  const AnyArray rectified{level.data(), level.size(), Dtype::float64};
  filter_both_ways(sos, rectified, Lines(rectified, x.size(), 1), Padding::odd, pad, level);
  band.set([=](size_t i) { return level[i]; });
}

void peak_envelope(In<double> x, size_t distance, Out<double> upper, Out<double> lower) {
  const std::span<double> curves[] = {upper.allocate(x.size()), lower.allocate(x.size())};
  parallel_blocks(2, x.size() > block ? 1 : 2, [&](size_t side, size_t end) {
    for (; side < end; ++side) {
      spline_through_extrema(x, side == 0 ? Extremum::maximum : Extremum::minimum, distance, curves[side]);
    }
  });
}

TETRODE_TARGET_END

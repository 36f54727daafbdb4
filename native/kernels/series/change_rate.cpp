// Resampling by any ratio: a Kaiser-windowed sinc, tabulated at fractions of a sample.
#include <numbers>
#include <numeric>

#include "kernels/series/times.hpp"
#include "kernels/table.hpp"
#include "simd/panel.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

// Derived from Kaiser's formulas, for 100 dB and a transition a fifth as wide as the lower Nyquist frequency:
// beta = 0.1102 (100 - 8.7), and (100 - 7.95) / (2.285 * 0.2 pi) = 64 taps at the lower rate.
constexpr double sinc_beta = 10.06;
constexpr double sinc_reach = 32;  // As `REACH` in ts/series/change-rate.ts.
/// Derived: with this cutoff the transition ends at the new Nyquist frequency, so nothing folds back.
constexpr double downward_cutoff = 0.9;
/// Derived: straight lines between so many phases of a sample err by (pi / 512)^2 / 8, or -106 dB.
constexpr double sinc_phases = 512;
/// Chosen, not tuned: a task makes the outputs for about so many samples, or at least `fewest_outputs`.
constexpr double samples_per_rate_task = 8192;
constexpr size_t fewest_outputs = 128;

/// The modified Bessel function of order 0, by its power series.
double bessel_i0(double x) {
  double total = 1;
  double term = 1;
  for (int k = 1; term > total * std::numeric_limits<double>::epsilon(); ++k) {
    term *= x * x / (4.0 * k * k);
    total += term;
  }
  return total;
}

/// The weights of the samples from `reach() - 1` before a position's floor to `reach()` after it.
class SincTable {
 public:
  explicit SincTable(double stretch)
      : reach_(round_up(static_cast<size_t>(std::ceil(sinc_reach * stretch)), strip)),
        phases_(static_cast<size_t>(std::ceil(sinc_phases / stretch))),
        weights_((phases_ + 1) * taps()) {
    // Going up, the sinc's zeros fall on the other samples, so the curve passes through each one.
    const double cutoff = stretch > 1 ? downward_cutoff : 1;
    for (size_t phase = 0; phase <= phases_; ++phase) {
      const std::span<double> row(&weights_[phase * taps()], taps());
      const double center =
          static_cast<double>(reach_ - 1) + static_cast<double>(phase) / static_cast<double>(phases_);
      std::vector<double> tilt(taps());
      double moment = 0;
      double tilt_moment = 0;
      for (size_t tap = 0; tap < taps(); ++tap) {
        const double distance = (static_cast<double>(tap) - center) / stretch;
        const double angle = std::numbers::pi * cutoff * distance;
        const double inside = 1 - distance * distance / (sinc_reach * sinc_reach);
        const double window = inside > 0 ? bessel_i0(sinc_beta * std::sqrt(inside)) : 0;
        row[tap] = (angle == 0 ? 1 : std::sin(angle) / angle) * window;
        tilt[tap] = window * distance;
        moment += row[tap] * distance;
        tilt_moment += tilt[tap] * distance;
      }
      // Cutting the sinc off moves its centre of mass by up to 3e-5 samples, which would delay a slope.
      add_scaled(row.data(), -moment / tilt_moment, tilt.data(), taps());
      const double total = std::accumulate(row.begin(), row.end(), 0.0);
      for (double& weight : row) weight /= total;
    }
  }

  size_t reach() const { return reach_; }
  size_t taps() const { return 2 * reach_; }

  void blend(double fraction, double* out) const {
    const double place = fraction * static_cast<double>(phases_);
    const size_t phase = std::min(static_cast<size_t>(place), phases_ - 1);
    const Vec share = splat(place - static_cast<double>(phase));
    const double* const row = &weights_[phase * taps()];
    for (size_t tap = 0; tap < taps(); tap += lanes) {
      const Vec before = load(row + tap);
      store(out + tap, mul_add(share, load(row + taps() + tap) - before, before));
    }
  }

  /// The weights sum to 1, so they can be applied to differences from one sample. A constant stays exact.
  double apply(const double* weights, const double* samples) const {
    const double level = samples[reach_ - 1];
    Vec sums[2 * strip_vectors] = {};
    for (size_t tap = 0; tap < taps(); tap += 2 * strip) {
      TETRODE_UNROLL
      for (size_t v = 0; v < 2 * strip_vectors; ++v) {
        sums[v] = mul_add(load(weights + tap + v * lanes), load(samples + tap + v * lanes) - level, sums[v]);
      }
    }
    for (size_t v = 1; v < 2 * strip_vectors; ++v) sums[0] += sums[v];
    return level + sum(sums[0]);
  }

 private:
  size_t reach_;
  size_t phases_;
  std::vector<double> weights_;
};

/// One column of a range. Beyond each end it goes on by point reflection, which keeps levels and slopes.
struct ReflectedColumn {
  AnyArray values;
  size_t first;
  size_t stride;
  size_t length;
  size_t fitted;  // The samples in one step of the output.

  double at(size_t row) const {
    double value = 0;
    values.read(first + row * stride, 1, &value);
    return value;
  }

  /// Where the line through the outermost samples ends. The last sample itself would let its noise through.
  double pivot(bool at_end) const {
    const size_t count = std::min(fitted, length);
    const auto n = static_cast<double>(count);
    const double outermost = at(at_end ? length - 1 : 0);
    double change = 0;
    for (size_t i = 1; i < count; ++i) {
      change += (at(at_end ? length - 1 - i : i) - outermost) * (4 * n - 2 - 6 * static_cast<double>(i));
    }
    return outermost + change / (n * (n + 1));
  }

  void read(int64_t begin, int64_t end, double* out) const {
    const auto last = static_cast<int64_t>(length) - 1;
    const int64_t low = std::max<int64_t>(begin, 0);
    const int64_t high = std::min(end, last + 1);
    values.read(first + static_cast<size_t>(low) * stride, static_cast<size_t>(high - low),
                out + (low - begin), stride);
    if (low == begin && high == end) return;
    const double left = pivot(false);
    const double right = pivot(true);
    // Two reflections move a sample by twice the range's length, and raise it by twice the range's rise.
    const auto beyond = [&](int64_t distance, bool at_end) {
      if (last == 0) return left;
      const double near = at_end ? right : left;
      const double far = at_end ? left : right;
      const int64_t laps = (distance - 1) / (2 * last);
      const int64_t rest = distance - laps * 2 * last;
      const int64_t inward = rest <= last ? rest : 2 * last - rest;
      const double sample = at(static_cast<size_t>(at_end ? last - inward : inward));
      const double value = rest <= last ? 2 * near - sample : sample + 2 * (near - far);
      return laps == 0 ? value : value + 2 * static_cast<double>(laps) * (near - far);
    };
    for (int64_t row = begin; row < low; ++row) out[row - begin] = beyond(-row, false);
    for (int64_t row = high; row < end; ++row) out[row - begin] = beyond(row - last, true);
  }
};

/// Where moments fall among the samples of a range.
class SampleClock {
 public:
  /// Times within half a step of a steady clock are taken for its jitter. Those that wander are followed.
  explicit SampleClock(In<double> times) : times_(times), last_(static_cast<double>(times.size() - 1)) {
    const double span = times.back() - times[0];
    rate_ = span > 0 ? last_ / span : 0;
    for (size_t i = 0; i < times.size() && steady_; ++i) {
      steady_ = std::abs((times[i] - times[0]) * rate_ - static_cast<double>(i)) < 0.5;
    }
  }

  In<double> times() const { return times_; }

  double position(double elapsed) const {
    double place = elapsed * rate_;
    if (!steady_ && times_.size() > 1) {
      const size_t after =
          std::clamp<size_t>(first_after(times_, 0, times_[0] + elapsed), 1, times_.size() - 1);
      const double since = elapsed - (times_[after - 1] - times_[0]);
      place = static_cast<double>(after - 1) + std::min(1.0, since / (times_[after] - times_[after - 1]));
    }
    return place > 0 ? std::min(place, last_) : 0;
  }

 private:
  In<double> times_;
  double last_;
  double rate_;
  bool steady_ = true;
};

/// Consecutive outputs of one range.
struct OutputRun {
  size_t range;
  size_t offset;  // Of its first output, in the range.
  size_t first;   // Of its first output, among all.
  size_t count;
};

}  // namespace

void change_rate(In<double> times, AnyArray values, size_t width, In<int32_t> ranges, In<int32_t> counts,
                 double rate, double stretch, Out<double> at, Out<double> y) {
  require(values.rows(width) == times.size(), "the times and values differ in length");
  require_ranges(ranges, times.size());
  require(ranges.size() == 2 * counts.size(), "each range needs a count");
  require(rate > 0 && stretch >= 1 && stretch * sinc_reach * 8 < INT32_MAX,
          "the ratio of the rates is out of range");
  double total = 0;
  for (size_t range = 0; range < counts.size(); ++range) {
    require(counts[range] > 0 && ranges[2 * range] < ranges[2 * range + 1], "a range is empty");
    total += counts[range];
  }
  const std::span<double> out = y.allocate(total, width);
  const std::span<double> moments = at.allocate(total);

  const size_t longest = std::max(fewest_outputs, static_cast<size_t>(samples_per_rate_task / stretch));
  std::vector<SampleClock> clocks;
  std::vector<OutputRun> runs;
  for (size_t range = 0, first = 0; range < counts.size(); ++range) {
    const auto begin = static_cast<size_t>(ranges[2 * range]);
    clocks.emplace_back(times.subspan(begin, static_cast<size_t>(ranges[2 * range + 1]) - begin));
    const auto count = static_cast<size_t>(counts[range]);
    for (size_t k = 0; k < count; k += longest)
      runs.push_back({range, k, first + k, std::min(longest, count - k)});
    first += count;
  }

  const SincTable table(stretch);
  const size_t groups = ceil_div(width, strip);
  parallel_for(runs.size() * groups, [&](size_t task) {
    const OutputRun& run = runs[task / groups];
    const In<double> t = clocks[run.range].times();
    const size_t first_column = task % groups * strip;
    const size_t columns = std::min(strip, width - first_column);
    std::vector<double> places(run.count);
    for (size_t k = 0; k < run.count; ++k) {
      const double elapsed = static_cast<double>(run.offset + k) / rate;
      places[k] = clocks[run.range].position(elapsed);
      if (first_column == 0) moments[run.first + k] = std::min(round_time(t[0] + elapsed), t.back());
    }

    const auto [least, most] = std::minmax_element(places.begin(), places.end());
    const auto low = static_cast<size_t>(*least);
    const size_t span = static_cast<size_t>(*most) - low + table.taps();
    const int64_t begin = static_cast<int64_t>(low) + 1 - static_cast<int64_t>(table.reach());
    require(span <= PTRDIFF_MAX / sizeof(double) / columns, "the filter is too long");
    std::vector<double> samples(columns * span);
    for (size_t c = 0; c < columns; ++c) {
      const size_t first = static_cast<size_t>(ranges[2 * run.range]) * width + first_column + c;
      const ReflectedColumn column{values, first, width, t.size(), static_cast<size_t>(std::rint(stretch))};
      column.read(begin, begin + static_cast<int64_t>(span), &samples[c * span]);
    }

    std::vector<double> weights(table.taps());
    for (size_t k = 0; k < run.count; ++k) {
      const auto whole = static_cast<size_t>(places[k]);
      table.blend(places[k] - static_cast<double>(whole), weights.data());
      double* const row = &out[(run.first + k) * width + first_column];
      for (size_t c = 0; c < columns; ++c)
        row[c] = table.apply(weights.data(), &samples[c * span + whole - low]);
    }
  });
}

TETRODE_TARGET_END

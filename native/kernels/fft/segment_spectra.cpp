// The power spectra of windowed segments: a spectrogram, or their average by Welch's method.
#include <optional>

#include "kernels/bundle.hpp"
#include "kernels/fft/fft.hpp"
#include "kernels/lines.hpp"
#include "kernels/table.hpp"
#include "simd/transpose.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Derived: a batch works in 96 bytes for each sample, so this is 3 MB. Longer segments go one at a time.
constexpr size_t longest_batched_segment = 32768;

// Chosen, not tuned. A task takes at most so many lines and at least so many samples, and a large input
// makes about so many tasks, each of which keeps sums of its own.
constexpr size_t lines_per_spectra_task = 8 * strip;
constexpr size_t samples_per_spectra_task = 65536;
constexpr size_t spectra_tasks = 32;

/// Takes the trend from `Count` segments that lie side by side, and applies the window. A segment's samples
/// are `stride` apart. `T` is a double, or a Vec of as many segments as it has lanes.
template <class T, size_t Count>
void taper(double* samples, size_t stride, In<double> window, Trend trend) {
  const auto for_each_sample = [&](const auto& body) {
    for (size_t i = 0; i < window.size(); ++i) {
      TETRODE_UNROLL
      for (size_t part = 0; part < Count; ++part) {
        double* const at = samples + i * stride + part * lanes;
        T value;
        std::memcpy(&value, at, sizeof value);
        body(i, part, value, at);
      }
    }
  };
  const auto count = static_cast<double>(window.size());
  const double middle = (count - 1) / 2;
  T mean[Count]{};
  T slope[Count]{};
  if (trend != Trend::none) {
    for_each_sample([&](size_t, size_t part, T value, double*) { mean[part] += value; });
    for (T& total : mean) total /= count;
  }
  if (trend == Trend::linear && window.size() > 1) {
    const auto from_middle = [&](size_t i) { return static_cast<double>(i) - middle; };
    for_each_sample([&](size_t i, size_t part, T value, double*) {
      slope[part] += (value - mean[part]) * from_middle(i);
    });
    for (T& total : slope) total /= count * (count * count - 1) / 12;  // The sum of (i - middle)^2.
    for_each_sample([&](size_t i, size_t part, T value, double* at) {
      value = (value - mean[part] - slope[part] * from_middle(i)) * window[i];
      std::memcpy(at, &value, sizeof value);
    });
    return;
  }
  for_each_sample([&](size_t i, size_t part, T value, double* at) {
    value = (value - mean[part]) * window[i];
    std::memcpy(at, &value, sizeof value);
  });
}

/// The power in the bins 0 to n / 2, for up to `strip` segments at a time. Each has a lane to itself, so that
/// neither a NaN nor the rounding of a loud channel reaches another.
class Periodograms {
 public:
  /// `gains` multiply the bins' squared magnitudes.
  Periodograms(AnyArray x, size_t stride, In<double> window, size_t n, Trend trend, In<double> gains)
      : x_(x), stride_(stride), window_(window), n_(n), trend_(trend), gains_(gains) {
    if (n > longest_batched_segment || !BatchFft::is_smooth(n)) {
      single_.emplace(n);
      return;
    }
    batch_.emplace(n % 2 == 0 ? n / 2 : n);
    for (size_t k = 0; k <= n / 4; ++k) roots_.push_back(root_of_unity(k, n));
  }

  /// How many segments to pass at a time.
  size_t batch_size() const { return batch_ ? strip : 1; }

  size_t work_size() const {
    return batch_ ? (batch_->size() + 1) * cell + pitch() * strip : n_ + 2 * bins();
  }

  /// The distance between the spectra that `run` gives.
  size_t pitch() const { return round_up(bins(), 2); }

  /// The segments' spectra, which lie in `work`. The caller will next read `in` and write `out`.
  const double* run(const Bundle& segments, double* work, Wanted in, Wanted out) const {
    if (!batch_) return alone(segments.first(0), work);
    double* const power = work + (batch_->size() + 1) * cell;
    lay_out(segments, work);
    batch_->run(work, in, out);
    square(work, power);
    for (size_t k = 0; k < pitch(); k += 2) transpose<2, strip>(power + k * strip, strip, work + k, pitch());
    return work;
  }

 private:
  size_t bins() const { return gains_.size(); }

  const double* alone(size_t start, double* samples) const {
    double* const re = samples + n_;
    double* const im = re + bins();
    x_.read(start, window_.size(), samples, stride_);
    taper<double, 1>(samples, 1, window_, trend_);
    std::fill(samples + window_.size(), samples + n_, 0.0);
    if (single_) single_->forward(samples, re, im);
    for (size_t k = 0; k < bins(); ++k) re[k] = gains_[k] * (re[k] * re[k] + im[k] * im[k]);
    return re;
  }

  // At an even length, the even and odd samples are the two parts of a complex signal of half the length.
  void lay_out(const Bundle& segments, double* data) const {
    const bool halved = n_ % 2 == 0;
    const size_t step = halved ? strip : cell;
    const size_t overwritten = halved && segments.size() == strip ? window_.size() : 0;
    std::fill(data + overwritten * step, data + n_ * step, 0.0);
    segments.read(x_, 0, window_.size(), data, step);
    taper<Vec, strip_vectors>(data, step, window_, trend_);
  }

  /// The transform's power, as [bin, lane].
  void square(const double* data, double* power) const {
    if (!batch_) return;
    const bool halved = n_ % 2 == 0;
    const size_t half = n_ / 2;
    for (size_t k = 0; k <= (halved ? half / 2 : half); ++k) {
      const double* const bin = data + batch_->place(k);
      const double* const mirror = data + batch_->place(k == 0 ? 0 : half - k);
      const ComplexVec root = splat(roots_[halved ? k : 0]);
      const Vec gain = splat(gains_[k]);
      const Vec mirror_gain = splat(gains_[half - k]);
      for (size_t lane = 0; lane < strip; lane += lanes) {
        const auto put = [&](size_t to, Vec factor, ComplexVec z) {
          store(power + to * strip + lane, factor * mul_add(z.re, z.re, z.im * z.im));
        };
        const ComplexVec a = load_complex(bin + lane);
        if (!halved) {
          put(k, gain, a);
          continue;
        }
        const ComplexVec b = load_complex(mirror + lane);
        const ComplexVec even{(a.re + b.re) * 0.5, (a.im - b.im) * 0.5};
        const ComplexVec odd = ComplexVec{(a.im + b.im) * 0.5, (b.re - a.re) * 0.5} * root;
        put(k, gain, even + odd);
        put(half - k, mirror_gain, even - odd);
      }
    }
  }

  AnyArray x_;
  size_t stride_;
  In<double> window_;
  size_t n_;
  Trend trend_;
  In<double> gains_;
  std::optional<BatchFft> batch_;
  std::optional<RealFft> single_;
  std::vector<Complex> roots_;
};

/// Reorders the values. It is NaN if any of them is.
double median_power(std::span<double> values) {
  if (std::any_of(values.begin(), values.end(), [](double v) { return std::isnan(v); })) return not_a_number;
  const auto upper = values.begin() + static_cast<ptrdiff_t>(values.size() / 2);
  std::nth_element(values.begin(), upper, values.end());
  return values.size() % 2 != 0 ? *upper : (*upper + *std::max_element(values.begin(), upper)) / 2;
}

/// The mean or median over `segments` of spectra held as [layer, line, bin]. A mean's layers are sums.
void summarize_spectra(In<double> layers, const Lines& lines, size_t segments, Summary summary,
                       std::span<double> out) {
  const size_t bins = out.size() / lines.count;
  lines.for_each([&](size_t line) {
    std::vector<double> column(layers.size() / out.size());
    std::vector<double> spectrum(bins);
    for (size_t k = 0; k < bins; ++k) {
      double total = 0;
      for (size_t i = 0; i < column.size(); ++i) {
        column[i] = layers[i * out.size() + line * bins + k];
        total += column[i];
      }
      spectrum[k] = summary == Summary::mean ? total / static_cast<double>(segments) : median_power(column);
    }
    lines.write(out, line, spectrum.data());
  });
}

}  // namespace

void segment_spectra(AnyArray x, size_t length, size_t inner, In<int32_t> firsts, In<double> window, size_t n,
                     size_t trend, double scale, bool one_sided, size_t summary, Out<double> power) {
  const Lines lines(x, length, inner);
  require(!window.empty() && window.size() <= std::min(n, length) && trend <= 2 && summary <= 2,
          "the window does not fit the signal or the transform");
  require(lines.count > 0 && !firsts.empty(), "there are no segments");
  for (const int32_t first : firsts) {
    require(first >= 0 && static_cast<size_t>(first) <= length - window.size(), "a segment is out of bounds");
  }
  const auto chosen = static_cast<Summary>(summary);
  const bool summed = chosen == Summary::mean;
  const size_t bins = one_sided ? n / 2 + 1 : n;
  const size_t groups = ceil_div(lines.count, lines_per_spectra_task);
  const size_t fewest = samples_per_spectra_task / n / std::min(lines.count, lines_per_spectra_task);
  const size_t block =
      round_up(std::max(fewest, ceil_div(firsts.size(), ceil_div(spectra_tasks, groups))), strip);
  const size_t blocks = ceil_div(firsts.size(), block);

  // Without a summary, each spectrum goes straight to the output.
  std::optional<Sink<double>> sink;
  if (chosen == Summary::none) sink = power.open(firsts.size(), lines.count, bins);
  const std::span<double> out = sink ? std::span<double>() : power.allocate(lines.count, bins);
  const size_t held = summed ? blocks : firsts.size();
  const double held_bytes = static_cast<double>(held) * static_cast<double>(out.size_bytes());
  if (held_bytes > static_cast<double>(PTRDIFF_MAX)) fail_to_allocate(held_bytes);
  const Buffer<double> layers(held * out.size());
  if (summed) std::fill(layers.begin(), layers.end(), 0.0);

  // One side of a spectrum takes the other's share, which 0 Hz and the Nyquist frequency do not have.
  std::vector<double> gains(n / 2 + 1, scale);
  if (one_sided) std::fill_n(gains.begin() + 1, (n - 1) / 2, 2 * scale);
  const Periodograms periodograms(x, inner, window, n, static_cast<Trend>(trend), gains);
  const auto put = [&](const double* spectra, size_t count, double* row) {
    for (size_t i = 0; i < count; ++i, row += bins, spectra += periodograms.pitch()) {
      if (summed) {
        for (size_t k = 0; k < gains.size(); ++k) row[k] += spectra[k];
      } else {
        std::copy_n(spectra, gains.size(), row);
      }
      for (size_t k = gains.size(); k < bins; ++k) row[k] = row[n - k];
    }
  };

  const size_t hop =
      std::min(window.size(), static_cast<size_t>(firsts[firsts.size() > 1 ? 1 : 0] - firsts[0]));
  parallel_for(blocks * groups, [&](size_t task) {
    const size_t first_segment = task / groups * block;
    const size_t first_line = task % groups * lines_per_spectra_task;
    const size_t width = std::min(lines_per_spectra_task, lines.count - first_line);
    const size_t jobs = std::min(block, firsts.size() - first_segment) * width;
    AlignedVector work(periodograms.work_size());
    Wanted next_rows;
    for (size_t job = 0; job < jobs;) {
      Bundle segments(inner);
      size_t rows[strip];
      for (; job < jobs && segments.size() < periodograms.batch_size(); ++job) {
        const size_t segment = first_segment + job / width;
        const size_t line = first_line + job % width;
        rows[segments.size()] = ((summed ? task / groups : segment) * lines.count + line) * bins;
        segments.add(lines.first(line, length) + static_cast<size_t>(firsts[segment]) * inner);
      }
      // The next segments' new samples follow the last of these.
      const size_t beyond = (segments.first(segments.size() - 1) + window.size() * inner) * size_of(x.dtype);
      const size_t step = std::max(inner, strip) * size_of(x.dtype);
      const Wanted next_samples{x.data, beyond, beyond + hop * step, step};
      const double* const spectra = periodograms.run(segments, work.data(), next_samples, next_rows);
      // Spectra that follow each other in the output leave as one piece.
      for (size_t begin = 0, end = 1; begin < segments.size(); begin = end++) {
        while (end < segments.size() && rows[end] == rows[end - 1] + bins) ++end;
        const auto fill = [&](double* row) {
          put(spectra + begin * periodograms.pitch(), end - begin, row);
          next_rows = {row + (end - begin) * bins, 0, strip * bins * sizeof(double)};
        };
        sink ? sink->write(rows[begin], (end - begin) * bins, fill) : fill(&layers[rows[begin]]);
      }
      checkpoint();
    }
  });
  if (!sink) summarize_spectra(layers.span(), lines, firsts.size(), chosen, out);
}

TETRODE_TARGET_END

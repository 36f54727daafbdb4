// The power spectra of windowed segments: a spectrogram, or their average by Welch's method.
#include <optional>

#include "kernels/array/matrix.hpp"
#include "kernels/fft/fft.hpp"
#include "kernels/lines.hpp"
#include "kernels/table.hpp"
#include "simd/transpose.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Derived: a batch works in 128 bytes for each sample, so this is 4 MB. Longer segments go one at a time.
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

/// The squared magnitudes of the bins 0 to n / 2, for up to `strip` segments at a time. Each has a lane to
/// itself, so that neither a NaN nor the rounding of a loud channel reaches another.
class Periodograms {
 public:
  Periodograms(AnyArray x, size_t stride, In<double> window, size_t n, Trend trend)
      : x_(x), stride_(stride), window_(window), n_(n), trend_(trend) {
    if (n > longest_batched_segment || !BatchFft::is_smooth(n)) {
      single_.emplace(n);
      return;
    }
    batch_.emplace(n % 2 == 0 ? n / 2 : n);
    for (size_t k = 0; k <= n / 4; ++k) roots_.push_back(root_of_unity(k, n));
  }

  size_t work_size() const { return batch_ ? 2 * (batch_->size() + 1) * cell : n_ + 2 * bins(); }

  /// Calls `take(i, power)` for the segment that starts at element `starts[i]`.
  template <class Take>
  void run(In<size_t> starts, double* work, const Take& take) const {
    if (batch_) {
      const double* const power = together(starts, work, work + work_size() / 2);
      double* const rows = power == work ? work + work_size() / 2 : work;
      const size_t padded = round_up(bins(), 2);
      for (size_t k = 0; k < padded; k += 2) transpose<2, strip>(power + k * strip, strip, rows + k, padded);
      for (size_t i = 0; i < starts.size(); ++i) take(i, rows + i * padded);
    } else {
      for (size_t i = 0; i < starts.size(); ++i) take(i, alone(starts[i], work));
    }
  }

 private:
  size_t bins() const { return n_ / 2 + 1; }

  const double* alone(size_t start, double* samples) const {
    double* const re = samples + n_;
    double* const im = re + bins();
    x_.read(start, window_.size(), samples, stride_);
    taper<double, 1>(samples, 1, window_, trend_);
    std::fill(samples + window_.size(), samples + n_, 0.0);
    if (single_) single_->forward(samples, re, im);
    for (size_t k = 0; k < bins(); ++k) re[k] = re[k] * re[k] + im[k] * im[k];
    return re;
  }

  /// Lays the segments side by side, with `step` between one sample's strip and the next one's.
  void gather(In<size_t> starts, size_t step, double* to, double* scratch) const {
    bool neighbours = starts.size() == strip;
    for (size_t i = 1; i < starts.size(); ++i) neighbours = neighbours && starts[i] == starts[0] + i;
    if (neighbours && x_.dtype == Dtype::float64) {
      const double* const from = static_cast<const double*>(x_.data) + starts[0];
      const size_t stride = stride_;
      for (size_t i = 0, count = window_.size(); i < count; ++i) copy_strip(from + i * stride, to + i * step);
      return;
    }
    if (neighbours) {
      for (size_t i = 0; i < window_.size(); ++i) x_.read(starts[0] + i * stride_, strip, to + i * step);
      return;
    }
    for (size_t lane = 0; lane < starts.size(); ++lane) {
      x_.read(starts[lane], window_.size(), scratch, stride_);
      for (size_t i = 0; i < window_.size(); ++i) to[i * step + lane] = scratch[i];
    }
  }

  // At an even length, the even and odd samples are the two parts of a complex signal of half the length.
  const double* together(In<size_t> starts, double* data, double* spare) const {
    if (!batch_) return data;
    const bool halved = n_ % 2 == 0;
    const size_t step = halved ? strip : cell;
    const size_t overwritten = halved && starts.size() == strip ? window_.size() : 0;
    std::fill(data + overwritten * step, data + n_ * step, 0.0);
    gather(starts, step, data, spare);
    taper<Vec, strip_vectors>(data, step, window_, trend_);

    const double* const z = batch_->run(data, spare);
    double* const power = z == data ? spare : data;
    const auto put = [&](size_t k, size_t lane, ComplexVec bin) {
      store(power + k * strip + lane, mul_add(bin.re, bin.re, bin.im * bin.im));
    };
    const size_t half = n_ / 2;
    for (size_t k = 0; k <= (halved ? half / 2 : half); ++k) {
      for (size_t lane = 0; lane < strip; lane += lanes) {
        const ComplexVec a = load_complex(z + k * cell + lane);
        if (!halved) {
          put(k, lane, a);
          continue;
        }
        const ComplexVec b = load_complex(z + (k == 0 ? 0 : half - k) * cell + lane);
        const ComplexVec even{(a.re + b.re) * 0.5, (a.im - b.im) * 0.5};
        const ComplexVec odd = ComplexVec{(a.im + b.im) * 0.5, (b.re - a.re) * 0.5} * splat(roots_[k]);
        put(k, lane, even + odd);
        put(half - k, lane, even - odd);
      }
    }
    return power;
  }

  AnyArray x_;
  size_t stride_;
  In<double> window_;
  size_t n_;
  Trend trend_;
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
  const auto put = [&](const double* squares, double* row) {
    if (summed) {
      for (size_t k = 0; k < gains.size(); ++k) row[k] += gains[k] * squares[k];
    } else {
      for (size_t k = 0; k < gains.size(); ++k) row[k] = gains[k] * squares[k];
    }
    for (size_t k = gains.size(); k < bins; ++k) row[k] = row[n - k];
  };

  const Periodograms periodograms(x, inner, window, n, static_cast<Trend>(trend));
  parallel_for(blocks * groups, [&](size_t task) {
    const size_t first_segment = task / groups * block;
    const size_t first_line = task % groups * lines_per_spectra_task;
    const size_t width = std::min(lines_per_spectra_task, lines.count - first_line);
    const size_t jobs = std::min(block, firsts.size() - first_segment) * width;
    AlignedVector work(periodograms.work_size());
    for (size_t job = 0; job < jobs; job += strip) {
      const size_t count = std::min(strip, jobs - job);
      size_t starts[strip];
      size_t rows[strip];
      for (size_t i = 0; i < count; ++i) {
        const size_t segment = first_segment + (job + i) / width;
        const size_t line = first_line + (job + i) % width;
        starts[i] = lines.first(line, length) + static_cast<size_t>(firsts[segment]) * inner;
        rows[i] = ((summed ? task / groups : segment) * lines.count + line) * bins;
      }
      periodograms.run({starts, count}, work.data(), [&](size_t i, const double* squares) {
        if (sink) {
          sink->write(rows[i], bins, [&](double* row) { put(squares, row); });
        } else {
          put(squares, &layers[rows[i]]);
        }
      });
      checkpoint();
    }
  });
  if (!sink) summarize_spectra(layers.span(), lines, firsts.size(), chosen, out);
}

TETRODE_TARGET_END

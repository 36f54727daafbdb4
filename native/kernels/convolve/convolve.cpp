// The convolution of signals with one kernel.
#include "kernels/convolve/filter_bank.hpp"
#include "kernels/fft/fft.hpp"
#include "kernels/lines.hpp"
#include "kernels/table.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Beyond this, a batch of blocks is too large for cache, and one transform of everything is better.
constexpr size_t longest_blocked_kernel = 4096;

/// Some terms of the full convolution of one signal with the kernel.
struct Job {
  size_t from;  // The signal's first element.
  size_t length;
  size_t first;  // The first term wanted.
  size_t count;
  size_t to;  // Where that goes.
};

void zero_non_finite(std::span<double> values) {
  for (double& value : values) value = std::abs(value) < infinity ? value : 0;
}

struct Convolution {
  AnyArray x;
  size_t stride;
  In<double> kernel;  // With zeros for values that are not finite.
  std::span<double> out;

  std::vector<double> signal(const Job& job) const {
    std::vector<double> values(job.length);
    x.read(job.from, job.length, values.data(), stride);
    return values;
  }

  void in_blocks(const FilterBank& bank, const Job& job) const {
    const size_t lead = kernel.size() - 1;
    const size_t longest = std::min(bank.best_rows(), job.count);
    parallel_blocks(job.count, longest * (job.count / longest / 16 + 1), [&](size_t begin, size_t end) {
      std::vector<double> past(longest + lead + FilterBank::slack);
      AlignedVector scratch;
      for (size_t row = begin; row < end; row += longest) {
        // past[i] is sample term + i - lead, or zero outside the signal.
        const size_t term = job.first + row;
        const size_t rows = std::min(longest, end - row);
        const size_t low = term - std::min(term, lead);
        const size_t high = std::min(term + rows, job.length);
        if (term < lead || high < term + rows) std::fill(past.begin(), past.end(), 0.0);
        x.read(job.from + low * stride, high - low, &past[low + lead - term], stride);
        const Stretch stretch{past.data(), rows, &out[job.to + row * stride], stride};
        bank.apply(stretch, bank.way_for(stretch), scratch);
      }
    });
  }

  void at_once(const Job& job) const {
    const size_t size = fast_length(job.length + kernel.size() - 1);
    const RealFft fft(size);
    const std::vector<double> original = signal(job);
    std::vector<double> re[2] = {original, {kernel.begin(), kernel.end()}};
    std::vector<double> im[2];
    zero_non_finite(re[0]);
    for (size_t i = 0; i < 2; ++i) {
      re[i].resize(size);
      im[i].resize(fft.bins());
      fft.forward(re[i].data(), re[i].data(), im[i].data());
    }
    for (size_t k = 0; k < fft.bins(); ++k) {
      const Complex z = Complex{re[0][k], im[0][k]} * Complex{re[1][k], im[1][k]};
      re[0][k] = z.re / static_cast<double>(size);
      im[0][k] = z.im / static_cast<double>(size);
    }
    fft.inverse(re[0].data(), im[0].data(), re[0].data());
    for (size_t k = 0; k < job.count; ++k) out[job.to + k * stride] = re[0][job.first + k];
    add_non_finite_terms(original, kernel.data(), kernel.size(), 1, job.first, job.count, &out[job.to],
                         stride);
  }
};

}  // namespace

void convolve(AnyArray x, size_t length, size_t inner, In<double> kernel, size_t first, size_t count,
              size_t method, Out<double> y) {
  const Lines lines(x, length, inner);
  require(!kernel.empty() && count > 0 && first + count < length + kernel.size() && method <= 2,
          "those terms are not part of the convolution");
  std::vector<double> taps(kernel.begin(), kernel.end());
  zero_non_finite(taps);
  const bool finite_kernel = std::equal(taps.begin(), taps.end(), kernel.begin());
  const Convolution convolution{x, inner, taps, y.allocate(lines.count, count)};

  const auto chosen = static_cast<ConvolutionMethod>(method);
  const bool long_kernel = kernel.size() > longest_blocked_kernel;
  // One transform costs about as much for each sample as 500 taps do.
  const bool at_once =
      long_kernel && chosen != ConvolutionMethod::direct &&
      (chosen == ConvolutionMethod::fft || static_cast<double>(count) * static_cast<double>(kernel.size()) >
                                               500.0 * static_cast<double>(length + kernel.size()));
  const FilterBank bank(taps, 1, count, long_kernel ? ConvolutionMethod::direct : chosen);

  lines.for_each([&](size_t line) {
    const Job job{lines.first(line, length), length, first, count, lines.first(line, count)};
    at_once ? convolution.at_once(job) : convolution.in_blocks(bank, job);
    if (finite_kernel) return;
    // The product of two infinities was taken as infinity times zero, so start those terms again.
    const std::vector<double> signal = convolution.signal(job);
    double* const out = &convolution.out[job.to];
    for (size_t k = 0; k < count; ++k) out[k * inner] = std::isfinite(out[k * inner]) ? out[k * inner] : 0;
    add_non_finite_terms(signal, kernel.data(), kernel.size(), 1, first, count, out, inner);
    add_non_finite_terms(kernel, signal.data(), length, 1, first, count, out, inner);
  });
}

TETRODE_TARGET_END

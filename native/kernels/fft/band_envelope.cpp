// The envelope of a band of Fourier bins, and the signal outside that band.
#include "kernels/fft/fft.hpp"
#include "kernels/lines.hpp"
#include "kernels/table.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// A spectrum by signed frequency, from -(n / 2) up to but not including (n + 1) / 2.
struct Spectrum {
  std::vector<double> re;
  std::vector<double> im;

  explicit Spectrum(size_t n) : re(n), im(n) {}

  size_t bin(int64_t frequency) const {
    return static_cast<size_t>(frequency < 0 ? frequency + static_cast<int64_t>(re.size()) : frequency);
  }

  void add(int64_t to, const Spectrum& other, int64_t from, double weight) {
    re[bin(to)] += weight * other.re[other.bin(from)];
    im[bin(to)] += weight * other.im[other.bin(from)];
  }
};

}  // namespace

void band_envelope(AnyArray real_in, AnyArray imag_in, size_t length, size_t inner, double band_start,
                   double band_stop, size_t n_out, bool squared, bool keep_below, bool keep_above,
                   Out<double> envelope, Out<double> residual_real, Out<double> residual_imag) {
  const Lines lines(real_in, imag_in, length, inner);
  const auto lowest = -static_cast<int64_t>(length / 2);
  const auto past_highest = lowest + static_cast<int64_t>(length);
  require(band_start >= static_cast<double>(lowest) && band_start < band_stop &&
              band_stop <= static_cast<double>(past_highest),
          "the band is outside the spectrum");
  const auto start = static_cast<int64_t>(band_start);
  const auto stop = static_cast<int64_t>(band_stop);
  const bool is_real = imag_in.size == 0;
  const auto magnitudes = envelope.allocate(lines.count, n_out);
  const auto rest_re = residual_real.allocate(keep_below ? lines.count : 0, n_out);
  const auto rest_im = residual_imag.allocate(keep_below && !is_real ? lines.count : 0, n_out);
  const Fft forward(length);
  const Fft backward(n_out);
  const double scale = 1 / static_cast<double>(length);

  // A real signal is taken as its analytic signal: the positive frequencies count twice.
  const auto weight = [&](int64_t frequency) {
    const bool own_mirror = frequency == 0 || -2 * frequency == static_cast<int64_t>(length);
    return scale * (!is_real || own_mirror ? 1 : frequency > 0 ? 2 : 0);
  };

  lines.for_each([&](size_t line) {
    Spectrum whole(length);
    forward.run({lines.read(real_in, line, length).data(), lines.read(imag_in, line, length).data()},
                {whole.re.data(), whole.im.data()});

    // Moving the band down to zero changes only the phase.
    Spectrum band(n_out);
    for (int64_t k = 0; k < std::min(stop - start, static_cast<int64_t>(n_out)); ++k) {
      band.add(k, whole, start + k, weight(start + k));
    }
    backward.inverse(band.re.data(), band.im.data());
    for (size_t i = 0; i < n_out; ++i) {
      const double power = band.re[i] * band.re[i] + band.im[i] * band.im[i];
      band.re[i] = squared ? power : std::sqrt(power);
    }
    lines.write(magnitudes, line, band.re.data());
    if (!keep_below) return;

    // Resampling keeps the frequencies that both lengths have. When lengthening, the old Nyquist bin is
    // shared between its two signs; when shortening, both signs land in the new one.
    Spectrum rest(n_out);
    const auto reach = static_cast<int64_t>(std::min(length, n_out) / 2);
    for (int64_t k = std::max(lowest, -reach); k < std::min(past_highest, reach + 1); ++k) {
      if (k >= start && (k < stop || !keep_above)) continue;
      const bool shared = n_out > length && -2 * k == static_cast<int64_t>(length);
      rest.add(k, whole, k, shared ? weight(k) / 2 : weight(k));
      if (shared) rest.add(-k, whole, k, weight(k) / 2);
    }
    backward.inverse(rest.re.data(), rest.im.data());
    lines.write(rest_re, line, rest.re.data());
    if (!is_real) lines.write(rest_im, line, rest.im.data());
  });
}

TETRODE_TARGET_END

// The Fourier and Hilbert transforms of arrays, along an axis.
#include "kernels/fft/fft.hpp"
#include "kernels/lines.hpp"
#include "kernels/table.hpp"

TETRODE_TARGET_BEGIN

void fourier(AnyArray real_in, AnyArray imag_in, size_t length, size_t inner, size_t n, bool inverse,
             Out<double> real, Out<double> imag) {
  const Lines lines(real_in, imag_in, length, inner);
  const auto out_re = real.allocate(lines.count, n);
  const auto out_im = imag.allocate(lines.count, n);
  const Fft fft(n);
  const double scale = inverse ? 1 / static_cast<double>(n) : 1;
  lines.for_each([&](size_t line) {
    const Buffer<double> re = lines.read(real_in, line, n);
    const Buffer<double> im = lines.read(imag_in, line, n);
    inverse ? fft.inverse(re.data(), im.data()) : fft.forward(re.data(), im.data());
    lines.write(out_re, line, re.data(), scale);
    lines.write(out_im, line, im.data(), scale);
  });
}

void real_fourier(AnyArray x, size_t length, size_t inner, size_t n, Out<double> real, Out<double> imag) {
  const Lines lines(x, length, inner);
  const auto out_re = real.allocate(lines.count, n / 2 + 1);
  const auto out_im = imag.allocate(lines.count, n / 2 + 1);
  const RealFft fft(n);
  lines.for_each([&](size_t line) {
    const Buffer<double> values = lines.read(x, line, n);
    const Buffer<double> im(fft.bins());
    fft.forward(values.data(), values.data(), im.data());
    lines.write(out_re, line, values.data());
    lines.write(out_im, line, im.data());
  });
}

void inverse_real_fourier(AnyArray real_in, AnyArray imag_in, size_t length, size_t inner, size_t n,
                          Out<double> x) {
  const Lines lines(real_in, imag_in, length, inner);
  const auto out = x.allocate(lines.count, n);
  const RealFft fft(n);
  lines.for_each([&](size_t line) {
    const Buffer<double> values = lines.read(real_in, line, n);
    const Buffer<double> im = lines.read(imag_in, line, fft.bins());
    fft.inverse(values.data(), im.data(), values.data());
    lines.write(out, line, values.data(), 1 / static_cast<double>(n));
  });
}

void analytic_signal(AnyArray x, size_t length, size_t inner, size_t n, Out<double> real, Out<double> imag) {
  const Lines lines(x, length, inner);
  const auto out_re = real.allocate(lines.count, n);
  const auto out_im = imag.allocate(lines.count, n);
  const RealFft fft(n);
  lines.for_each([&](size_t line) {
    const Buffer<double> values = lines.read(x, line, n);
    const Buffer<double> spare(fft.bins());
    lines.write(out_re, line, values.data());
    fft.hilbert(values.data(), values.data(), spare.data());
    lines.write(out_im, line, values.data());
  });
}

TETRODE_TARGET_END

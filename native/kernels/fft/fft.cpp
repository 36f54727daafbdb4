#include "kernels/fft/fft.hpp"

#include "simd/parallel.hpp"
#include "simd/transpose.hpp"

TETRODE_TARGET_BEGIN
namespace {

size_t divisor_near_root(size_t n) {
  auto divisor = static_cast<size_t>(std::sqrt(static_cast<double>(n)));
  while (n % divisor != 0) --divisor;
  return divisor;
}

size_t working_length(size_t n) {
  require(n > 0 && n <= INT32_MAX / 2, "the length of a transform must be from 1 to 2^30 - 1");
  return BatchFft::is_smooth(n) ? n : fast_length(2 * n - 1);
}

/// Small transforms stay on one thread.
size_t strips_per_task(size_t strips, size_t n) { return n < 16384 ? strips : ceil_div(strips, 16); }

/// Chosen, not tuned: how many cells ahead of a strided copy to fetch.
constexpr size_t cells_ahead = 8;

/// Fills a cell from `count` consecutive numbers, and zeros.
TETRODE_INLINE void read_cell(Split<const double> in, size_t first, size_t count, double* to) {
  const double* const re = in.re + first * in.stride;
  const double* const im = in.im + first * in.stride;
  if (!TETRODE_COMPACT && count == strip && in.stride == 1) {
    copy_strip(re, to);
    copy_strip(im, to + strip);
  } else if (!TETRODE_COMPACT && count == strip && in.stride == 2 && im == re + 1) {
    transpose<strip, 2>(re, 2, to, strip);
  } else {
    if (count < strip) std::fill_n(to, cell, 0.0);
    for (size_t lane = 0; lane < count; ++lane) {
      to[lane] = re[lane * in.stride];
      to[strip + lane] = im[lane * in.stride];
    }
  }
}

TETRODE_INLINE void write_cell(const double* from, Split<double> out, size_t first, size_t count) {
  double* const re = out.re + first * out.stride;
  double* const im = out.im + first * out.stride;
  if (!TETRODE_COMPACT && count == strip && out.stride == 1) {
    copy_strip(from, re);
    copy_strip(from + strip, im);
  } else {
    for (size_t lane = 0; lane < count; ++lane) {
      re[lane * out.stride] = from[lane];
      im[lane * out.stride] = from[strip + lane];
    }
  }
}

/// Fetches the strip of numbers from `first` on, which may lie across two cache lines of each part.
template <class T>
TETRODE_INLINE void prefetch_cell(Split<T> numbers, size_t first) {
  for (const size_t at : {first, first + strip - 1}) {
    prefetch(numbers.re, static_cast<ptrdiff_t>(at * numbers.stride * sizeof(double)));
    prefetch(numbers.im, static_cast<ptrdiff_t>(at * numbers.stride * sizeof(double)));
  }
}

}  // namespace

size_t fast_length(size_t n) {
  require(n <= INT32_MAX, "the transform is too long");
  uint64_t best = UINT64_MAX;
  for (uint64_t fives = 2; fives < best && fives <= 10 * uint64_t{n} + 2; fives *= 5) {
    for (uint64_t threes = fives; threes < best; threes *= 3) {
      uint64_t length = threes;
      while (length < n) length *= 2;
      best = std::min(best, length);
    }
  }
  return static_cast<size_t>(best);
}

SmoothFft::SmoothFft(size_t n)
    : columns_(divisor_near_root(n)),
      rows_(n / columns_.size()),
      roots_(n),
      lane_twiddles_(columns_.size() * cell) {
  for (size_t k = 0; k < columns_.size(); ++k) {
    for (size_t lane = 0; lane < std::min(strip, rows_.size()); ++lane) {
      const Complex w = roots_[k * lane];
      lane_twiddles_[k * cell + lane] = w.re;
      lane_twiddles_[k * cell + strip + lane] = w.im;
    }
  }
}

// Transforms `strip` columns from `first` on, and leaves them in `middle` as [strip of rows][column],
// where each strip of rows is a batch.
void SmoothFft::transform_columns(Split<const double> in, size_t first, double* work, double* middle) const {
  const size_t height = columns_.size();
  const size_t width = rows_.size();
  for (size_t row = 0; row < height; ++row) {
    prefetch_cell(in, (row + cells_ahead) * width + first);
    read_cell(in, row * width + first, std::min(strip, width - first), work + row * cell);
  }
  columns_.run(work);

  for (size_t top = 0; top < height; top += strip) {
    double tile[strip * cell];
    if (top + strip > height) std::fill_n(tile, strip * cell, 0.0);
    for (size_t k = top; k < std::min(top + strip, height); ++k) {
      const ComplexVec common = splat(roots_[k * first]);
      const double* const bin = work + columns_.place(k);
      for (size_t lane = 0; lane < strip; lane += lanes) {
        store_complex(tile + (k - top) * cell + lane,
                      load_complex(bin + lane) * (load_complex(&lane_twiddles_[k * cell + lane]) * common));
      }
    }
    double* const to = middle + (top / strip * round_up(width, strip) + first) * cell;
    transpose<strip, strip>(tile, cell, to, cell);
    transpose<strip, strip>(tile + strip, cell, to + strip, cell);
  }
}

void SmoothFft::run(Split<const double> in, Split<double> out) const {
  const size_t height = columns_.size();
  const size_t width = rows_.size();
  const size_t column_strips = ceil_div(width, strip);
  const size_t row_strips = ceil_div(height, strip);
  // It starts on a cache line, as an AlignedVector would, but is not zeroed.
  const Buffer<double> room(row_strips * column_strips * strip * cell + strip);
  double* const middle = room.data() + -reinterpret_cast<uintptr_t>(room.data()) / sizeof(double) % strip;

  parallel_blocks(column_strips, strips_per_task(column_strips, size()), [&](size_t begin, size_t end) {
    AlignedVector work(height * cell);
    for (size_t s = begin; s < end; ++s) transform_columns(in, s * strip, work.data(), middle);
  });

  parallel_blocks(row_strips, strips_per_task(row_strips, size()), [&](size_t begin, size_t end) {
    for (size_t s = begin; s < end; ++s) {
      double* const batch = middle + s * column_strips * strip * cell;
      rows_.run(batch);
      for (size_t k = 0; k < width; ++k) {
        prefetch_cell(out, (k + cells_ahead) * height + s * strip);
        write_cell(batch + rows_.place(k), out, k * height + s * strip, std::min(strip, height - s * strip));
      }
    }
  });
}

Fft::Fft(size_t n) : n_(n), smooth_(working_length(n)) {
  const size_t m = smooth_.size();
  if (m == n) return;
  const Roots roots(2 * uint64_t{n});
  chirp_.resize(n);
  filter_re_.resize(m);
  filter_im_.resize(m);
  for (size_t j = 0; j < n; ++j) {
    chirp_[j] = roots[uint64_t{j} * j % (2 * uint64_t{n})];
    filter_re_[j] = filter_re_[(m - j) % m] = chirp_[j].re / static_cast<double>(m);
    filter_im_[j] = filter_im_[(m - j) % m] = -chirp_[j].im / static_cast<double>(m);
  }
  smooth_.run({filter_re_.data(), filter_im_.data()}, {filter_re_.data(), filter_im_.data()});
}

void Fft::run(Split<const double> in, Split<double> out) const {
  if (chirp_.empty()) {
    smooth_.run(in, out);
    return;
  }
  const size_t m = smooth_.size();
  const Buffer<double> re(m);
  const Buffer<double> im(m);
  const auto set = [&](size_t j, Complex z) {
    re[j] = z.re;
    im[j] = z.im;
  };
  for (size_t j = 0; j < n_; ++j) set(j, Complex{in.re[j * in.stride], in.im[j * in.stride]} * chirp_[j]);
  for (size_t j = n_; j < m; ++j) set(j, {0, 0});
  smooth_.run({re.data(), im.data()}, {re.data(), im.data()});
  for (size_t j = 0; j < m; ++j) set(j, Complex{re[j], im[j]} * Complex{filter_re_[j], filter_im_[j]});
  smooth_.run({im.data(), re.data()}, {im.data(), re.data()});
  for (size_t j = 0; j < n_; ++j) {
    const Complex z = Complex{re[j], im[j]} * chirp_[j];
    out.re[j * out.stride] = z.re;
    out.im[j * out.stride] = z.im;
  }
}

// A real signal's even and odd samples are transformed as one complex signal. Bins k and n / 2 - k of
// that and of the real spectrum determine each other, by the same steps in either direction.
void RealFft::untangle(double* re, double* im, double direction, double scale) const {
  const size_t half = n_ / 2;
  parallel_blocks(half / 2, 32768, [&](size_t begin, size_t end) {
    for (size_t k = begin + 1; k <= end; ++k) {
      const size_t mirror = half - k;
      const Complex w = roots_[k];
      const Complex even{re[k] + re[mirror], im[k] - im[mirror]};
      const Complex odd = Complex{im[k] + im[mirror], re[mirror] - re[k]} * Complex{direction * w.re, w.im};
      re[k] = scale * (even.re + odd.re);
      im[k] = scale * (even.im + odd.im);
      re[mirror] = scale * (even.re - odd.re);
      im[mirror] = scale * (odd.im - even.im);
    }
  });
}

void RealFft::forward(const double* x, double* re, double* im) const {
  if (n_ % 2 != 0) {
    std::vector<double> all_re(n_);
    std::vector<double> all_im(n_);
    fft_.run({x, all_im.data()}, {all_re.data(), all_im.data()});
    std::copy_n(all_re.begin(), bins(), re);
    std::copy_n(all_im.begin(), bins(), im);
    im[0] = 0;
    return;
  }
  fft_.run({x, x + 1, 2}, {re, im});
  untangle(re, im, 1, 0.5);
  re[n_ / 2] = re[0] - im[0];
  re[0] += im[0];
  im[0] = im[n_ / 2] = 0;
}

void RealFft::inverse(double* re, double* im, double* x) const {
  if (n_ % 2 != 0) {
    std::vector<double> all_re(n_, re[0]);
    std::vector<double> all_im(n_);
    for (size_t k = 1; k < bins(); ++k) {
      all_re[k] = all_re[n_ - k] = re[k];
      all_im[k] = im[k];
      all_im[n_ - k] = -im[k];
    }
    fft_.run({all_im.data(), all_re.data()}, {all_im.data(), x});
    return;
  }
  im[0] = re[0] - re[n_ / 2];
  re[0] += re[n_ / 2];
  untangle(re, im, -1, 1);
  fft_.run({im, re}, {x + 1, x, 2});
}

void RealFft::hilbert(const double* x, double* out, double* spare) const {
  // Multiplying by -i exchanges the parts, which only needs the arrays to change roles.
  forward(x, out, spare);
  const double scale = 1 / static_cast<double>(n_);
  for (size_t k = 0; k < bins(); ++k) {
    spare[k] *= scale;
    out[k] *= -scale;
  }
  inverse(spare, out, out);  // This ignores what is left of the mean and the Nyquist bin.
}

TETRODE_TARGET_END

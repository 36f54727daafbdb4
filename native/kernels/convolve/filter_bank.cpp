#include "kernels/convolve/filter_bank.hpp"

#include <numbers>
#include <utility>

TETRODE_TARGET_BEGIN
namespace {

// Costs are in terms of the sliding loop's multiply-adds.
constexpr double scatter_cost = 4;    // Of a term, which is also loaded and stored.
constexpr double butterfly_cost = 4;  // Of a real sample in one level of a transform.

double transform_cost(size_t size, size_t filters) {
  const auto n = static_cast<double>(size);
  return butterfly_cost * cell * n * (std::log(n) / std::numbers::ln2 + 3) * static_cast<double>(filters + 1);
}

/// Lays blocks of `size` samples, `step` apart, side by side in cells. What is not finite, or lies beyond the
/// end, becomes 0. Returns whether all samples were finite.
bool deal_blocks(In<double> x, size_t step, size_t size, double* cells) {
  for (size_t i = 0; i < size; ++i) {
    for (size_t block = 0; block < cell; ++block) {
      cells[i * cell + block] = block * step + i < x.size() ? x[block * step + i] : 0;
    }
  }
  Mask all_finite = Vec{} == 0;
  for (size_t i = 0; i < size * cell; i += lanes) {
    const Mask finite = abs(load(cells + i)) < infinity;
    store(cells + i, finite ? load(cells + i) : Vec{});
    all_finite &= finite;
  }
  return !any(~all_finite);
}

}  // namespace

FilterBank::FilterBank(In<double> taps, size_t filters, size_t rows, ConvolutionMethod method)
    : taps_(taps), filters_(filters), window_(filters > 0 ? taps.size() / filters : 0), method_(method) {
  require(window_ > 0 && taps.size() % filters == 0, "the filters are not a matrix");
  for (size_t lag = window_; lag-- > 0;) {
    reversed_.insert(reversed_.end(), &taps[lag * filters], &taps[lag * filters] + filters);
  }
  if (method == ConvolutionMethod::direct) return;

  // Blocks of about four windows waste little on overlap; a short signal needs no more than it fills.
  size_t size = 16;
  while (size < 4 * window_ && size < window_ + rows / cell + 1) size *= 2;
  step_ = size - window_ + 1;
  const double sliding = static_cast<double>(std::min(rows, cell * step_)) * static_cast<double>(taps.size());
  if (method == ConvolutionMethod::cheapest && sliding <= transform_cost(size, filters)) return;
  fft_ = std::make_unique<BatchFft>(size);
  transform_taps();
}

void FilterBank::transform_taps() {
  const size_t size = fft_->size();
  AlignedVector work(size * cell);
  spectra_.resize(ceil_div(filters_, strip) * size * cell);
  for (size_t first = 0; first < filters_; first += strip) {
    const size_t count = std::min(strip, filters_ - first);
    std::fill(work.begin(), work.end(), 0.0);
    for (size_t lag = 0; lag < window_; ++lag)
      std::copy_n(&taps_[lag * filters_ + first], count, &work[lag * cell]);
    fft_->run(work.data());
    for (size_t i = 0; i < size * cell; ++i) {
      spectra_[first / strip * size * cell + i] =
          work[fft_->place(i / cell) + i % cell] / static_cast<double>(size);
    }
  }
}

FilterBank::Way FilterBank::way_for(const Stretch& stretch) const {
  const size_t length = stretch.rows + window_ - 1;
  size_t nonzero = 0;
  size_t i = 0;
  if constexpr (!TETRODE_COMPACT) {
    Mask counts{};  // A true lane is -1.
    for (; i + lanes <= length; i += lanes) counts -= load(stretch.past + i) != 0;
    for (size_t lane = 0; lane < lanes; ++lane) nonzero += static_cast<size_t>(counts[lane]);
  }
  for (; i < length; ++i) nonzero += stretch.past[i] != 0 ? 1 : 0;
  const double terms = static_cast<double>(taps_.size());
  const double scattering = scatter_cost * terms * static_cast<double>(nonzero);
  const double sliding = terms * static_cast<double>(stretch.rows);
  const double transforming = fft_ ? transform_cost(fft_->size(), filters_) : infinity;

  // Counts stay off the FFT even where it is a little cheaper: its rounding would fill in their exact
  // zeros, which a fit skips.
  if (method_ == ConvolutionMethod::fft) return Way::transform;
  if (scattering < std::min(sliding, 4 * transforming)) return Way::scatter;
  return sliding <= transforming ? Way::slide : Way::transform;
}

void FilterBank::apply(const Stretch& stretch, Way way, AlignedVector& scratch) const {
  if (way == Way::scatter) {
    scatter(stretch, scratch);
  } else if (way == Way::slide) {
    slide(stretch);
  } else {
    overlap_save(stretch, scratch);
  }
}

// Adds a copy of the bank for each non-zero sample: for counts, a few percent of the dense work.
void FilterBank::scatter(const Stretch& stretch, AlignedVector& scratch) const {
  scratch.resize(std::max(scratch.size(), stretch.rows * filters_));
  size_t begin = 0;  // Rows from `begin` to `reached` have sums in the scratch.
  size_t reached = 0;
  const auto flush = [&] {
    for (size_t row = begin; row < reached; ++row) {
      double* const to = stretch.out + row * stretch.out_stride;
      size_t f = 0;
      for (; f + strip <= filters_; f += strip) copy_strip(&scratch[row * filters_ + f], to + f);
      for (; f < filters_; ++f) to[f] = scratch[row * filters_ + f];
    }
  };
  for (size_t i = 0; i < stretch.rows + window_ - 1; ++i) {
    if (stretch.past[i] == 0) continue;
    const size_t first = i + 1 > window_ ? i + 1 - window_ : 0;
    const size_t end = std::min(i + 1, stretch.rows);
    if (first > reached) {
      flush();
      begin = reached = first;
    }
    for (size_t row = reached; row < end; ++row)
      prefetch(stretch.out + row * stretch.out_stride + filters_ - 1);
    std::fill(scratch.data() + reached * filters_, scratch.data() + end * filters_, 0.0);
    reached = end;
    add_scaled(&scratch[first * filters_], stretch.past[i], &taps_[(first + window_ - 1 - i) * filters_],
               (end - first) * filters_);
  }
  flush();
}

void FilterBank::slide(const Stretch& stretch) const {
  if (filters_ == 1) {
    // With no other filters to share a sample, the sums in flight are neighbouring rows.
    constexpr size_t vectors = std::min<size_t>(8, slack / lanes);
    for (size_t row = 0; row < stretch.rows; row += vectors * lanes) {
      Vec sums[vectors]{};
      for (size_t k = 0; k < window_; ++k) {
        const Vec tap = splat(reversed_[k]);
        TETRODE_UNROLL
        for (size_t v = 0; v < vectors; ++v)
          sums[v] = mul_add(tap, load(stretch.past + row + k + v * lanes), sums[v]);
      }
      double values[vectors * lanes];
      TETRODE_UNROLL
      for (size_t v = 0; v < vectors; ++v) store(values + v * lanes, sums[v]);
      for (size_t r = 0; r < std::min(vectors * lanes, stretch.rows - row); ++r) {
        stretch.out[(row + r) * stretch.out_stride] = values[r];
      }
    }
    return;
  }
  // Whole strips of filters are laid out as the output is. For the rest, vectors run along time.
  const size_t whole = filters_ / strip * strip;
  for_each_panel(stretch.rows, [&]<size_t Rows>(std::type_identity<Panel<Rows>>, size_t row) {
    for (size_t first = 0; first < whole; first += strip) {
      Panel<Rows> panel{};
      panel.accumulate(stretch.past + row, 1, 1, &reversed_[first], filters_, window_);
      panel.write(stretch.out + row * stretch.out_stride + first, stretch.out_stride);
    }
  });
  for_each_panel(filters_ - whole, [&]<size_t Rows>(std::type_identity<Panel<Rows>>, size_t offset) {
    const size_t first = whole + offset;
    for (size_t row = 0; row < stretch.rows; row += strip) {
      Panel<Rows> panel{};
      panel.accumulate(&reversed_[first], 1, filters_, stretch.past + row, 1, window_);
      double sums[Rows][strip];
      panel.write(sums[0], strip);
      for (size_t r = 0; r < std::min(strip, stretch.rows - row); ++r) {
        double* const to = stretch.out + (row + r) * stretch.out_stride + first;
        for (size_t f = 0; f < Rows; ++f) to[f] = sums[f][r];
      }
    }
  });
}

// The filters are real, so the real and imaginary parts of a batch are `cell` independent blocks.
void FilterBank::overlap_save(const Stretch& stretch, AlignedVector& scratch) const {
  const size_t size = fft_->size();
  const size_t length = stretch.rows + window_ - 1;
  require(stretch.rows <= cell * step_, "the stretch is too long");
  scratch.resize(std::max(scratch.size(), 2 * size * cell));
  double* const spectrum = scratch.data();
  double* const product = spectrum + size * cell;

  const bool all_finite = deal_blocks({stretch.past, length}, step_, size, spectrum);
  fft_->run(spectrum);

  // With the parts exchanged on the way in and out, the forward transform is the inverse.
  const auto invert = [&](const auto& product_at, Wanted one = {}, Wanted other = {}) {
    for (size_t k = 0; k < size; ++k) {
      const double* const bin = spectrum + fft_->place(k);
      for (size_t lane = 0; lane < strip; lane += lanes) {
        const ComplexVec z = product_at(bin, k * cell, lane);
        store_complex(product + k * cell + lane, {z.im, z.re});
      }
    }
    fft_->run(product, one, other);
  };
  const auto for_each_row = [&](size_t block, const auto& body) {
    const size_t first = block * step_;
    for (size_t row = first, end = std::min(first + step_, stretch.rows); row < end; ++row) {
      body(product + fft_->place(row - first + window_ - 1), stretch.out + row * stretch.out_stride);
    }
  };

  // A whole strip of filters shares one batch for each pair of blocks, and comes out as rows.
  size_t f = 0;
  const auto rows_of = [&](size_t block) {
    const size_t row_bytes = stretch.out_stride * sizeof(double);
    return Wanted{stretch.out + f + strip - 1, block * step_ * row_bytes,
                  std::min((block + 1) * step_, stretch.rows) * row_bytes, row_bytes};
  };
  for (; f + strip <= filters_; f += strip) {
    const double* const gains = &spectra_[f / strip * size * cell];
    for (size_t block = 0; block < strip && block * step_ < stretch.rows; ++block) {
      invert(
          [&](const double* bin, size_t at, size_t lane) {
            return splat(Complex{bin[block], bin[strip + block]}) * load_complex(gains + at + lane);
          },
          rows_of(block), rows_of(block + strip));
      for_each_row(block, [&](const double* result, double* out) { copy_strip(result + strip, out + f); });
      for_each_row(block + strip, [&](const double* result, double* out) { copy_strip(result, out + f); });
    }
  }
  // Each of the rest takes one batch for all blocks.
  for (; f < filters_; ++f) {
    const double* const gains = &spectra_[f / strip * size * cell + f % strip];
    invert([&](const double* bin, size_t at, size_t lane) {
      return load_complex(bin + lane) * splat(Complex{gains[at], gains[at + strip]});
    });
    for (size_t i = 0; i < step_; ++i) {
      const double* const result = product + fft_->place(i + window_ - 1);
      for (size_t block = 0, row = i; row < stretch.rows; ++block, row += step_) {
        stretch.out[row * stretch.out_stride + f] = result[block ^ strip];
      }
    }
  }

  for (f = 0; !all_finite && f < filters_; ++f) {
    add_non_finite_terms({stretch.past, length}, &taps_[f], window_, filters_, window_ - 1, stretch.rows,
                         stretch.out + f, stretch.out_stride);
  }
}

void add_non_finite_terms(In<double> a, const double* b, size_t b_size, size_t b_stride, size_t first,
                          size_t count, double* out, size_t out_stride) {
  size_t spoiled = first;  // Terms before this are NaN already, or are not wanted.
  for (size_t i = 0; i < a.size(); ++i) {
    if (std::isfinite(a[i])) continue;
    const size_t end = std::min(i + b_size, first + count);
    for (size_t k = std::max(i, spoiled); k < end; ++k)
      out[(k - first) * out_stride] += a[i] * b[(k - i) * b_stride];
    if (std::isnan(a[i])) spoiled = std::max(spoiled, end);
  }
}

TETRODE_TARGET_END

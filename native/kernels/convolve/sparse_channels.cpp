#include "kernels/convolve/sparse_channels.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Derived: a vector of sums for each row, with registers left for the operands.
constexpr size_t summed_rows = 12;

}  // namespace

// The last vector of filters ends at the last filter, and so may repeat some of the one before.
SparseChannels::SparseChannels(In<double> taps, size_t filters)
    : filters_(filters),
      window_(taps.size() / filters),
      lags_(window_ + 2 * summed_rows),
      taps_(round_up(filters, lanes) * lags_) {
  for (size_t f = 0; f < filters; f += lanes) {
    for (size_t lag = 0; lag < window_; ++lag) {
      store(&taps_[f * lags_ + (summed_rows + lag) * lanes],
            load(&taps[lag * filters + std::min(f, filters - lanes)]));
    }
  }
}

bool SparseChannels::add(In<double> past, size_t column) {
  constexpr size_t word = 64;
  const size_t first = samples_.size();
  bool finite = true;
  for (size_t begin = 0; begin < past.size(); begin += word) {
    const size_t count = std::min(word, past.size() - begin);
    uint64_t nonzero = 0;
    for (size_t i = 0; i < count; i += lanes)
      nonzero |= uint64_t{bitmask(load(past.data() + begin + i) != 0)} << i;
    nonzero &= UINT64_MAX >> (word - count);
    while (nonzero != 0) {
      const size_t position = begin + pop_lowest_bit(nonzero);
      samples_.push_back({position, past[position]});
      finite = finite && std::isfinite(past[position]);
    }
  }
  // It would spread to the rows for which it meets the margin's zeros.
  if (!finite) {
    samples_.resize(first);
    return false;
  }
  samples_.push_back({SIZE_MAX, 0});  // No window reaches this one, which ends the channel.
  channels_.push_back({column, first, first});
  return true;
}

template <bool Whole>
TETRODE_INLINE void SparseChannels::write_rows(const Channel& channel, size_t row, size_t rows, double* out,
                                               size_t width) const {
  const Sample* const first = &samples_[channel.first];
  const Sample* const end = &samples_[channel.end];
  const size_t latest = summed_rows + row + window_ - 1;
  for (size_t f = 0, filters = filters_; f < filters; f += lanes) {
    const double* const taps = &taps_[f * lags_];
    Vec sums[summed_rows]{};
    for (const Sample* sample = first; sample != end; ++sample) {
      const Vec value = splat(sample->value);
      const double* const met = taps + (latest - sample->position) * lanes;
      TETRODE_UNROLL
      for (size_t r = 0; r < summed_rows; ++r) sums[r] = mul_add(value, load(met + r * lanes), sums[r]);
    }
    double* to = out + channel.column + std::min(f, filters - lanes);
    TETRODE_UNROLL
    for (size_t r = 0; r < summed_rows; ++r) {
      if (Whole || r < rows) store(to + r * width, sums[r]);
    }
  }
}

void SparseChannels::flush(double* out, size_t rows, size_t width) {
  for (size_t row = 0; row < rows; row += summed_rows) {
    double* const top = out + row * width;
    for (Channel& channel : channels_) {
      while (samples_[channel.first].position < row) ++channel.first;
      while (samples_[channel.end].position < row + summed_rows + window_ - 1) ++channel.end;
      if (channel.first == channel.end) continue;
      // Between them the channels fetch the next rows, in the order of memory.
      for (size_t i = 0; i < summed_rows * filters_; i += strip) {
        prefetch(top, static_cast<ptrdiff_t>((summed_rows * (width + channel.column) + i) * sizeof(double)));
      }
      if (row + summed_rows <= rows) {
        write_rows<true>(channel, row, summed_rows, top, width);
      } else {
        write_rows<false>(channel, row, rows - row, top, width);
      }
    }
  }
  samples_.clear();
  channels_.clear();
}

TETRODE_TARGET_END

#include "kernels/sos.hpp"

#include "kernels/table.hpp"
#include "simd/panel.hpp"

TETRODE_TARGET_BEGIN
namespace {

constexpr size_t filtered_rows = 64;

/// Two streams of memory, of which a line each is fetched for every row that is filtered.
struct Lookahead {
  const void* in = nullptr;
  const void* out = nullptr;
  ptrdiff_t first = 0;
  ptrdiff_t step = 0;
};

/// A recursion cannot be vectorized along time, so each lane filters another line. Samples come as
/// [time, strip].
class Cascade {
 public:
  Cascade(In<double> sos, size_t lines) : sos_(sos), used_(lines), state_(sos.size() / 6 * 2 * strip) {}

  size_t sections() const { return sos_.size() / 6; }
  double& state(size_t section, size_t delay, size_t lane) {
    return state_[(2 * section + delay) * strip + lane];
  }

  /// Sets the state that a constant input, equal to this sample, would have led to.
  void settle(const double* sample) {
    for (size_t lane = 0; lane < used_; ++lane) {
      double x = sample[lane];
      for (size_t s = 0; s < sections(); ++s) {
        const double* const c = &sos_[6 * s];
        const double y = x * ((c[0] + c[1] + c[2]) / (1 + c[4] + c[5]));
        state(s, 0, lane) = y - c[0] * x;
        state(s, 1, lane) = c[2] * x - c[5] * y;
        x = y;
      }
    }
  }

  /// Filters in place, from the last row to the first if `backward`.
  void run(double* samples, size_t rows, bool backward, Lookahead ahead = {}) {
    if (rows == 0) return;
    ahead_ = ahead;
    double* const first = backward ? samples + (rows - 1) * strip : samples;
    const ptrdiff_t step = backward ? -ptrdiff_t{strip} : ptrdiff_t{strip};
    for (size_t lane = 0; lane < used_; lane += lanes) {
      for (size_t s = 0; s < sections(); s += 4) {
        switch (sections() - s) {
          case 1: sweep<1>(s, lane, first, step, rows); break;
          case 2: sweep<2>(s, lane, first, step, rows); break;
          case 3: sweep<3>(s, lane, first, step, rows); break;
          default:
            if (monic(s + 1) && monic(s + 2) && monic(s + 3)) {
              sweep<4, true>(s, lane, first, step, rows);
            } else {
              sweep<4>(s, lane, first, step, rows);
            }
        }
      }
    }
  }

 private:
  /// The classic designs put their gain in the first section, and leave b0 = b2 = 1 in the others.
  bool monic(size_t section) const { return sos_[6 * section] == 1 && sos_[6 * section + 2] == 1; }

  // Transposed direct form II. Each section waits on its own last output, so several run together.
  template <size_t Count, bool MonicAfterFirst = false>
  void sweep(size_t section, size_t lane, double* samples, ptrdiff_t step, size_t rows) {
    Vec c[Count][6];
    Vec near[Count];
    Vec far[Count];
    TETRODE_UNROLL
    for (size_t s = 0; s < Count; ++s) {
      for (size_t i = 0; i < 6; ++i) c[s][i] = splat(sos_[6 * (section + s) + i] * (i < 3 ? 1 : -1));
      near[s] = load(&state(section + s, 0, lane));
      far[s] = load(&state(section + s, 1, lane));
    }
    const Lookahead ahead = ahead_;
    for (size_t row = 0; row < rows; ++row) {
      const ptrdiff_t coming =
          ahead.first + static_cast<ptrdiff_t>(row) * ahead.step + static_cast<ptrdiff_t>(lane == 0 ? 0 : 56);
      prefetch(ahead.in, coming);
      prefetch(ahead.out, coming);
      double* const sample = samples + static_cast<ptrdiff_t>(row) * step + lane;
      Vec x = load(sample);
      TETRODE_UNROLL
      for (size_t s = 0; s < Count; ++s) {
        const bool ones = MonicAfterFirst && s > 0;
        const Vec y = ones ? x + near[s] : mul_add(c[s][0], x, near[s]);
        near[s] = mul_add(c[s][4], y, mul_add(c[s][1], x, far[s]));
        far[s] = mul_add(c[s][5], y, ones ? x : c[s][2] * x);
        x = y;
      }
      store(sample, x);
    }
    TETRODE_UNROLL
    for (size_t s = 0; s < Count; ++s) {
      store(&state(section + s, 0, lane), near[s]);
      store(&state(section + s, 1, lane), far[s]);
    }
  }

  In<double> sos_;
  size_t used_;
  std::vector<double> state_;
  Lookahead ahead_;
};

/// Up to `strip` lines, and the moving of their samples to and from [time, strip].
class Bundle {
 public:
  Bundle(const Lines& lines, size_t begin, size_t end) : lines_(lines), size_(end - begin) {
    for (size_t lane = 0; lane < size_; ++lane) first_[lane] = lines.first(begin + lane, lines.length);
    adjacent_ = size_ == strip && first_[strip - 1] - first_[0] == strip - 1;
  }

  void read(AnyArray x, size_t row, size_t rows, double* samples) const {
    if (adjacent_ && x.dtype == Dtype::float64) {
      const double* const from = static_cast<const double*>(x.data) + first_[0];
      for (size_t r = 0; r < rows; ++r) copy_strip(from + (row + r) * lines_.inner, samples + r * strip);
      return;
    }
    double line[filtered_rows];
    for (size_t lane = 0; lane < size_; ++lane) {
      x.read(first_[lane] + row * lines_.inner, rows, line, lines_.inner);
      for (size_t r = 0; r < rows; ++r) samples[r * strip + lane] = line[r];
    }
  }

  /// Runs the cascade over the lines of `x`, a chunk at a time, into `out`.
  void filter(Cascade& cascade, AnyArray x, std::span<double> out, bool backward) const {
    double samples[filtered_rows * strip]{};
    for (size_t done = 0; done < lines_.length; done += filtered_rows) {
      const size_t rows = std::min(filtered_rows, lines_.length - done);
      const size_t row = backward ? lines_.length - done - rows : done;
      read(x, row, rows, samples);
      const auto row_bytes = static_cast<ptrdiff_t>(lines_.inner * sizeof(double));
      const auto next = static_cast<ptrdiff_t>(backward ? row - 1 : row + rows);
      const Lookahead ahead{x.data, out.data(),
                            static_cast<ptrdiff_t>(first_[0] * sizeof(double)) + next * row_bytes,
                            backward ? -row_bytes : row_bytes};
      cascade.run(samples, rows, backward, x.dtype == Dtype::float64 ? ahead : Lookahead{});
      write(samples, row, rows, out);
    }
  }

 private:
  void write(const double* samples, size_t row, size_t rows, std::span<double> out) const {
    if (adjacent_) {
      for (size_t r = 0; r < rows; ++r)
        copy_strip(samples + r * strip, &out[first_[0] + (row + r) * lines_.inner]);
      return;
    }
    for (size_t lane = 0; lane < size_; ++lane) {
      for (size_t r = 0; r < rows; ++r)
        out[first_[lane] + (row + r) * lines_.inner] = samples[r * strip + lane];
    }
  }

  const Lines& lines_;
  size_t size_;
  size_t first_[strip]{};
  bool adjacent_;
};

/// The sample at one end, then `pad` samples that continue outward from it.
std::vector<double> margin(const Bundle& bundle, AnyArray x, size_t end_row, Padding padding, size_t pad) {
  std::vector<double> samples((pad + 1) * strip);
  for (size_t i = 0; i <= pad; ++i) {
    const size_t inward = padding == Padding::constant ? 0 : i;
    bundle.read(x, end_row == 0 ? inward : end_row - inward, 1, &samples[i * strip]);
  }
  if (padding == Padding::odd) {
    for (size_t i = strip; i < samples.size(); ++i) samples[i] = 2 * samples[i % strip] - samples[i];
  }
  return samples;
}

void require_sections(In<double> sos) {
  require(!sos.empty() && sos.size() % 6 == 0, "each section needs six coefficients");
}

}  // namespace

void filter_both_ways(In<double> sos, AnyArray x, const Lines& lines, Padding padding, size_t pad,
                      std::span<double> out) {
  require_sections(sos);
  require(pad < lines.length, "the padding is longer than the signal");
  if (lines.count > strip && out.data() != x.data) touch_pages(out);
  const AnyArray filtered{out.data(), out.size(), Dtype::float64};
  parallel_blocks(lines.count, strip, [&](size_t begin, size_t end) {
    const Bundle bundle(lines, begin, end);
    Cascade cascade(sos, end - begin);
    std::vector<double> before = margin(bundle, x, 0, padding, pad);
    std::vector<double> after = margin(bundle, x, lines.length - 1, padding, pad);

    cascade.settle(&before[pad * strip]);
    cascade.run(before.data() + strip, pad, true);
    bundle.filter(cascade, x, out, false);
    cascade.run(after.data() + strip, pad, false);

    bundle.read(filtered, lines.length - 1, 1, after.data());
    cascade.settle(&after[pad * strip]);
    cascade.run(after.data() + strip, pad, true);
    bundle.filter(cascade, filtered, out, true);
  });
}

void sos_filter_both_ways(In<double> sos, AnyArray x, size_t length, size_t inner, size_t padding, size_t pad,
                          Out<double> y) {
  filter_both_ways(sos, x, Lines(x, length, inner), static_cast<Padding>(std::min<size_t>(padding, 2)), pad,
                   y.replace(x));
}

void sos_filter(In<double> sos, AnyArray x, size_t length, size_t inner, In<double> initial, Out<double> y,
                Out<double> last) {
  require_sections(sos);
  const Lines lines(x, length, inner);
  const std::span<double> out = y.replace(x);
  const std::span<double> states = last.allocate(sos.size() / 6, initial.empty() ? 0 : 2, lines.count);
  require(states.size() == initial.size(), "the initial state has the wrong size");

  parallel_blocks(lines.count, strip, [&](size_t begin, size_t end) {
    Cascade cascade(sos, end - begin);
    const auto for_each_state = [&](const auto& body) {
      for (size_t s = 0; s < (initial.empty() ? 0 : cascade.sections()); ++s) {
        for (size_t line = begin; line < end; ++line) {
          const size_t at = 2 * s * lines.count + lines.first(line, 2);
          body(cascade.state(s, 0, line - begin), at);
          body(cascade.state(s, 1, line - begin), at + inner);
        }
      }
    };
    for_each_state([&](double& state, size_t at) { state = initial[at]; });
    Bundle(lines, begin, end).filter(cascade, x, out, false);
    for_each_state([&](const double& state, size_t at) { states[at] = state; });
  });
}

TETRODE_TARGET_END

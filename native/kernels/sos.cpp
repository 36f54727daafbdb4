#include "kernels/sos.hpp"

#include "kernels/bundle.hpp"
#include "kernels/table.hpp"

TETRODE_TARGET_BEGIN
namespace {

// The rows that are filtered at a time. Tuned on 1 to 384 channels.
constexpr size_t rows_in_place = 32;  // Memory is fetched as far ahead.
constexpr size_t copied_rows = 128;

/// Strips of samples in the order of filtering, each `step` doubles after the one before.
template <class T>
struct Strips {
  T* first;
  ptrdiff_t step;
};

/// Rows that are `stride` apart, from the last to the first if `backward`.
template <class T>
Strips<T> strips_of(T* samples, size_t rows, size_t stride, bool backward) {
  const auto step = static_cast<ptrdiff_t>(stride);
  return backward ? Strips<T>{samples + (rows - 1) * stride, -step} : Strips<T>{samples, step};
}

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

  /// `in` and `out` may be the same strips.
  void run(Strips<const double> in, Strips<double> out, size_t rows) {
    for (size_t lane = 0; lane < used_; lane += lanes) {
      for (size_t s = 0; s < sections(); s += 4) {
        const Strips<const double> from = s == 0 ? in : Strips<const double>{out.first, out.step};
        switch (sections() - s) {
          case 1: sweep<1>(s, lane, from, out, rows); break;
          case 2: sweep<2>(s, lane, from, out, rows); break;
          case 3: sweep<3>(s, lane, from, out, rows); break;
          default:
            if (monic(s + 1) && monic(s + 2) && monic(s + 3)) {
              sweep<4, true>(s, lane, from, out, rows);
            } else {
              sweep<4>(s, lane, from, out, rows);
            }
        }
      }
    }
  }

  /// Filters consecutive strips in place, from the last to the first if `backward`.
  void run(double* samples, size_t rows, bool backward) {
    if (rows == 0) return;
    const Strips<double> strips = strips_of(samples, rows, strip, backward);
    run({strips.first, strips.step}, strips, rows);
  }

 private:
  /// The classic designs put their gain in the first section, and leave b0 = b2 = 1 in the others.
  bool monic(size_t section) const { return sos_[6 * section] == 1 && sos_[6 * section + 2] == 1; }

  // Transposed direct form II. Each section waits on its own last output, so several run together.
  template <size_t Count, bool MonicAfterFirst = false>
  void sweep(size_t section, size_t lane, Strips<const double> in, Strips<double> out, size_t rows) {
    Vec c[Count][6];
    Vec near[Count];
    Vec far[Count];
    TETRODE_UNROLL
    for (size_t s = 0; s < Count; ++s) {
      for (size_t i = 0; i < 6; ++i) c[s][i] = splat(sos_[6 * (section + s) + i] * (i < 3 ? 1 : -1));
      near[s] = load(&state(section + s, 0, lane));
      far[s] = load(&state(section + s, 1, lane));
    }
    // A strip may lie across two cache lines. Its first vector fetches the one, and the others the other.
    const auto ahead = [lane](ptrdiff_t step) {
      return (step * ptrdiff_t{rows_in_place} + (lane == 0 ? 0 : ptrdiff_t{strip - 1})) *
             ptrdiff_t{sizeof(double)};
    };
    for (ptrdiff_t row = 0; row < static_cast<ptrdiff_t>(rows); ++row) {
      const double* const from = in.first + row * in.step;
      double* const to = out.first + row * out.step;
      prefetch(from, ahead(in.step));
      prefetch(to, ahead(out.step));
      Vec x = load(from + lane);
      TETRODE_UNROLL
      for (size_t s = 0; s < Count; ++s) {
        const bool ones = MonicAfterFirst && s > 0;
        const Vec y = ones ? x + near[s] : mul_add(c[s][0], x, near[s]);
        near[s] = mul_add(c[s][4], y, mul_add(c[s][1], x, far[s]));
        far[s] = mul_add(c[s][5], y, ones ? x : c[s][2] * x);
        x = y;
      }
      store(to + lane, x);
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
};

Bundle bundle_of(const Lines& lines, size_t begin, size_t end) {
  Bundle bundle(lines.inner);
  for (size_t line = begin; line < end; ++line) bundle.add(lines.first(line, lines.length));
  return bundle;
}

/// Runs the cascade over a bundle's lines of `x`, into `out`. Whole strips of float64 are read and written
/// where they lie, so that the wait for memory overlaps with the arithmetic.
void filter_bundle(Cascade& cascade, const Bundle& bundle, const Lines& lines, AnyArray x, double* out,
                   bool backward) {
  alignas(strip * sizeof(double)) double samples[copied_rows * strip]{};
  const bool direct = !TETRODE_COMPACT && bundle.is_strip();
  const size_t filtered_rows = direct ? rows_in_place : copied_rows;
  for (size_t done = 0; done < lines.length; done += filtered_rows) {
    const size_t rows = std::min(filtered_rows, lines.length - done);
    const size_t row = backward ? lines.length - done - rows : done;
    if (!direct) {
      // The next rows, which take few cache lines if they are narrow.
      const size_t next = bundle.first(0) + (backward ? row - rows : row + rows) * lines.inner;
      for (size_t i = 0; !TETRODE_COMPACT && lines.inner < strip && i < rows * lines.inner; i += strip) {
        prefetch(x.data, static_cast<ptrdiff_t>((next + i) * size_of(x.dtype)));
        prefetch(out, static_cast<ptrdiff_t>((next + i) * sizeof(double)));
      }
      bundle.read(x, row, rows, samples);
      cascade.run(samples, rows, backward);
      bundle.write(samples, row, rows, out);
      continue;
    }
    const size_t first = bundle.first(0) + row * lines.inner;
    const Strips<double> to = strips_of(out + first, rows, lines.inner, backward);
    if (x.dtype == Dtype::float64) {
      cascade.run(strips_of(static_cast<const double*>(x.data) + first, rows, lines.inner, backward), to,
                  rows);
    } else {
      bundle.read(x, row, rows, samples);
      cascade.run(strips_of<const double>(samples, rows, strip, backward), to, rows);
    }
  }
}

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
    const Bundle bundle = bundle_of(lines, begin, end);
    Cascade cascade(sos, end - begin);
    std::vector<double> before = margin(bundle, x, 0, padding, pad);
    std::vector<double> after = margin(bundle, x, lines.length - 1, padding, pad);

    cascade.settle(&before[pad * strip]);
    cascade.run(before.data() + strip, pad, true);
    filter_bundle(cascade, bundle, lines, x, out.data(), false);
    cascade.run(after.data() + strip, pad, false);

    bundle.read(filtered, lines.length - 1, 1, after.data());
    cascade.settle(&after[pad * strip]);
    cascade.run(after.data() + strip, pad, true);
    filter_bundle(cascade, bundle, lines, filtered, out.data(), true);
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
    filter_bundle(cascade, bundle_of(lines, begin, end), lines, x, out.data(), false);
    for_each_state([&](const double& state, size_t at) { states[at] = state; });
  });
}

TETRODE_TARGET_END

// A family of basis functions is a function from points in [0, 1] to values. Vectors run along points.
#include "kernels/table.hpp"
#include "simd/math.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// In the order of `SHAPES` in ts/basis/curves.ts.
enum class Shape : uint8_t { b_spline, m_spline, cyclic_spline, raised_cosine, decays, identity, one_hot };

/// What a sample beyond the bounds gets: `fill`; `fill` in every channel of its row; or the values at
/// the nearer bound. In the order of `OUTSIDE` in ts/basis/curves.ts.
enum class Outside : uint8_t { fill, fill_row, clamp };

constexpr size_t highest_order = 64;

/// Points of one channel, and where their zeroed rows of values are.
struct Run {
  const double* points;  // Padded to whole vectors.
  size_t count;
  size_t channel;
  double* out;
  size_t stride;

  void put(size_t first, size_t function, Vec values) const {
    for (size_t i = 0; i < lanes && first + i < count; ++i) out[(first + i) * stride + function] = values[i];
  }
};

/// The Cox-de Boor recurrence on evenly spaced knots, which repeat at the ends unless it is cyclic. In
/// units of their spacing the knots are integers, so no lane has to look one up. `FixedOrder` is 0 for any.
template <size_t FixedOrder>
void splines(const Run& run, size_t functions, size_t any_order, bool cyclic, const double* heights) {
  const size_t order = FixedOrder > 0 ? FixedOrder : any_order;
  const Vec spans = splat(static_cast<double>(cyclic ? functions : functions - order + 1));
  const Vec first_knot = cyclic ? splat(-infinity) : Vec{};
  const Vec last_knot = cyclic ? splat(infinity) : spans;
  for (size_t first = 0; first < run.count; first += lanes) {
    // A span holds its right end, as in NeMoS. It matters to the steps of order 1 alone.
    const Vec place = load(run.points + first) * spans;
    const Vec nearest = round(place);
    const Vec span = max(place > nearest ? nearest : nearest - 1, Vec{});

    Vec values[FixedOrder > 0 ? FixedOrder : highest_order];
    values[0] = splat(1);
    TETRODE_PRAGMA(GCC unroll 4)
    for (size_t degree = 1; degree < order; ++degree) {
      Vec carried{};
      TETRODE_PRAGMA(GCC unroll 4)
      for (size_t j = 0; j < degree; ++j) {
        const Vec right = min(span + static_cast<double>(j + 1), last_knot);
        const Vec left = max(span - static_cast<double>(degree - 1 - j), first_knot);
        const Vec share = degree == 1 ? values[j] : values[j] / (right - left);
        values[j] = carried + (right - place) * share;
        carried = (place - left) * share;
      }
      values[degree] = carried;
    }

    for (size_t i = 0; i < lanes && first + i < run.count; ++i) {
      double* const row = run.out + (first + i) * run.stride;
      auto function = static_cast<size_t>(static_cast<int32_t>(span[i]));
      TETRODE_PRAGMA(GCC unroll 4)
      for (size_t j = 0; j < order; ++j, ++function) {
        if (function == functions) function = 0;
        row[function] = values[j][i] * heights[function];
      }
    }
  }
}

/// `settings` are the width, the last peak, and s for a stretch by log(1 + s * point), or 0 for none.
void raised_cosines(const Run& run, size_t functions, In<double> settings) {
  const double width = settings[0];
  const double spacing = settings[1] / static_cast<double>(functions - 1);
  const double scaling = settings[2];
  const Vec full_stretch = log1p(splat(scaling));
  for (size_t first = 0; first < run.count; first += lanes) {
    const Vec point = load(run.points + first);
    const Vec place = (scaling > 0 ? log1p(scaling * point) / full_stretch : point) / spacing;
    for (size_t f = 0; f < functions; ++f) {
      const Vec offset = (place - static_cast<double>(f)) / width;
      const Mask inside = abs(offset) < 1;
      if (any(inside)) run.put(first, f, inside ? (1 + rotation(offset / 2).cos) / 2 : Vec{});
    }
  }
}

/// `settings` are the rates, then each channel's [rate, function] mixing.
void mixed_decays(const Run& run, size_t functions, In<double> settings) {
  const double* const mixing = &settings[functions + run.channel * functions * functions];
  std::vector<double> decays(functions * lanes);
  for (size_t first = 0; first < run.count; first += lanes) {
    for (size_t r = 0; r < functions; ++r)
      store(&decays[r * lanes], exp(-settings[r] * load(run.points + first)));
    for (size_t f = 0; f < functions; ++f) {
      Vec total{};
      for (size_t r = 0; r < functions; ++r) total += load(&decays[r * lanes]) * mixing[r * functions + f];
      run.put(first, f, total);
    }
  }
}

/// `categories` are sorted. Any other value leaves its row 0.
void one_hot(const Run& run, const double* samples, In<double> categories) {
  for (size_t i = 0; i < run.count; ++i) {
    const auto found = std::lower_bound(categories.begin(), categories.end(), samples[i]);
    if (found != categories.end() && *found == samples[i]) {
      run.out[i * run.stride + static_cast<size_t>(found - categories.begin())] = 1;
    }
  }
}

struct Curves {
  Shape shape;
  size_t functions;
  In<double> settings;

  bool is_spline() const { return shape <= Shape::cyclic_spline; }
  size_t order() const { return static_cast<size_t>(settings[0]); }

  bool valid(size_t channels) const {
    const auto count = static_cast<double>(functions);
    const auto given = static_cast<double>(settings.size());
    if (is_spline())
      return given == 1 && settings[0] >= 1 && settings[0] <= std::min<double>(count, highest_order);
    if (shape == Shape::raised_cosine) return given == 3 && functions >= 2;
    if (shape == Shape::decays)
      return functions > 0 && given == count * (1 + count * static_cast<double>(channels));
    return shape == Shape::identity ? functions == 1 : given == count;
  }

  /// `samples` are the points in their own units, in which the bounds are `extent` apart.
  void write(const Run& run, const double* samples, double extent) const {
    if (is_spline()) {
      const std::vector<double> heights = spline_heights(extent);
      (order() == 4 ? splines<4> : splines<0>)(run, functions, order(), shape == Shape::cyclic_spline,
                                               heights.data());
    } else if (shape == Shape::raised_cosine) {
      raised_cosines(run, functions, settings);
    } else if (shape == Shape::decays) {
      mixed_decays(run, functions, settings);
    } else if (shape == Shape::one_hot) {
      one_hot(run, samples, settings);
    } else {
      for (size_t i = 0; i < run.count; ++i) run.out[i * run.stride] = samples[i];
    }
  }

  /// An M-spline is a B-spline with an area of 1.
  std::vector<double> spline_heights(double extent) const {
    std::vector<double> heights(functions, 1);
    const size_t spans = functions - order() + 1;
    for (size_t f = 0; shape == Shape::m_spline && f < functions; ++f) {
      const size_t covered = std::min(f + 1, spans) - (std::max(f + 1, order()) - order());
      heights[f] =
          static_cast<double>(order()) * static_cast<double>(spans) / static_cast<double>(covered) / extent;
    }
    return heights;
  }
};

constexpr size_t run_length = 256;

/// Maps samples to [0, 1], and NaN to 0. Returns whether all were within the bounds.
bool to_unit_interval(const double* samples, size_t count, double low, double high, double extent,
                      double* points) {
  Mask inside = Vec{} == 0;
  for (size_t i = 0; i < count; i += lanes) {
    const Vec sample = load(samples + i);
    inside &= (sample >= low) & (sample <= high);
    store(points + i, min(max(Vec{}, (sample - low) / extent), splat(1)));
  }
  return !any(~inside);
}

}  // namespace

void basis_values(AnyArray x, In<double> lows, In<double> highs, size_t outside, double fill, size_t shape,
                  size_t functions, In<double> settings, Out<double> values) {
  const size_t channels = lows.size();
  const size_t rows = x.rows(channels);
  const Curves curves{static_cast<Shape>(shape), functions, settings};
  const auto rule = static_cast<Outside>(outside);
  require(highs.size() == channels && shape <= static_cast<size_t>(Shape::one_hot) && curves.valid(channels),
          "the settings do not suit the basis");
  const std::span<double> out = values.allocate(rows, channels, functions);
  const size_t width = channels * functions;

  // Tasks of several megabytes, so that two threads seldom wait for the same huge page to be cleared.
  parallel_blocks(rows, round_up(rows / 16 + 4096, run_length), [&](size_t begin, size_t end) {
    double samples[run_length];
    double points[run_length];
    for (size_t first = begin; first < end; first += run_length) {
      const size_t count = std::min(run_length, end - first);
      std::vector<size_t> filled_rows;
      for (size_t channel = 0; channel < channels; ++channel) {
        const double low = lows[channel];
        const double high = highs[channel];
        const double extent = high > low ? high - low : 1;
        x.read(first * channels + channel, count, samples, channels);
        std::fill(samples + count, samples + round_up(count, lanes), samples[0]);
        const bool inside = to_unit_interval(samples, count, low, high, extent, points);
        const Run run{points, count, channel, out.data() + first * width + channel * functions, width};
        curves.write(run, samples, extent);

        for (size_t i = 0; !inside && i < count; ++i) {
          const bool beyond = (samples[i] < low || samples[i] > high) && rule != Outside::clamp;
          if (beyond && rule == Outside::fill_row) filled_rows.push_back(first + i);
          if (beyond || std::isnan(samples[i]))
            std::fill_n(run.out + i * width, functions, beyond ? fill : not_a_number);
        }
      }
      for (const size_t row : filled_rows) std::fill_n(out.data() + row * width, width, fill);
    }
  });
}

TETRODE_TARGET_END

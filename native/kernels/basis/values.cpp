// A family of basis functions is a function from points in [0, 1] to values. Vectors run along points.
#include <optional>

#include "kernels/basis/splines.hpp"
#include "kernels/table.hpp"
#include "simd/math.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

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
  std::optional<Splines> splines = {};

  bool is_spline() const { return shape <= Shape::cyclic_spline; }
  size_t order() const { return static_cast<size_t>(settings[0]); }

  bool valid(size_t channels) const {
    const auto count = static_cast<double>(functions);
    const auto given = static_cast<double>(settings.size());
    if (is_spline())
      return given == 1 && settings[0] >= 1 && settings[0] <= std::min<double>(count, Splines::highest_order);
    if (shape == Shape::raised_cosine) return given == 3 && functions >= 2;
    if (shape == Shape::decays)
      return functions > 0 && given == count * (1 + count * static_cast<double>(channels));
    return shape == Shape::identity ? functions == 1 : given == count;
  }

  /// `samples` are the points in their own units, in which the bounds are `extent` apart.
  void write(const Run& run, const double* samples, double extent) const {
    if (splines) {
      splines->write(run, shape == Shape::m_spline ? splines->unit_area_heights(extent)
                                                   : std::vector<double>(functions, 1));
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
};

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
  Curves curves{static_cast<Shape>(shape), functions, settings};
  const auto rule = static_cast<Outside>(outside);
  require(highs.size() == channels && shape <= static_cast<size_t>(Shape::one_hot) && curves.valid(channels),
          "the settings do not suit the basis");
  if (curves.is_spline())
    curves.splines.emplace(functions, curves.order(), curves.shape == Shape::cyclic_spline);
  const Sink<double> sink = values.open(rows, channels, functions);
  const size_t width = channels * functions;

  const auto write_run = [&](size_t first, size_t count, double* out) {
    double samples[Run::longest];
    double points[Run::longest];
    std::vector<size_t> filled_rows;
    for (size_t channel = 0; channel < channels; ++channel) {
      const double low = lows[channel];
      const double high = highs[channel];
      const double extent = high > low ? high - low : 1;
      x.read(first * channels + channel, count, samples, channels);
      std::fill(samples + count, samples + round_up(count, lanes), samples[0]);
      const bool inside = to_unit_interval(samples, count, low, high, extent, points);
      const Run run{points, count, channel, out + channel * functions, width};
      curves.write(run, samples, extent);

      for (size_t i = 0; !inside && i < count; ++i) {
        const bool beyond = (samples[i] < low || samples[i] > high) && rule != Outside::clamp;
        if (beyond && rule == Outside::fill_row) filled_rows.push_back(i);
        if (beyond || std::isnan(samples[i]))
          std::fill_n(run.out + i * width, functions, beyond ? fill : not_a_number);
      }
    }
    for (const size_t row : filled_rows) std::fill_n(out + row * width, width, fill);
  };

  // Tasks of several megabytes, so that two threads seldom wait for the same huge page to be cleared.
  parallel_blocks(rows, round_up(rows / 16 + 4096, Run::longest), [&](size_t begin, size_t end) {
    for (size_t first = begin; first < end; first += Run::longest) {
      const size_t count = std::min(Run::longest, end - first);
      sink.write(first * width, count * width, [&](double* out) { write_run(first, count, out); });
    }
  });
}

TETRODE_TARGET_END

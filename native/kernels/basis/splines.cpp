#include "kernels/basis/splines.hpp"

#include "simd/math.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// A span holds its right end, as in NeMoS. It matters to the steps of order 1 alone.
TETRODE_INLINE Vec span_of(Vec place) {
  const Vec nearest = round(place);
  return max(place > nearest ? nearest : nearest - 1, Vec{});
}

TETRODE_INLINE size_t to_index(double whole) { return static_cast<size_t>(static_cast<int32_t>(whole)); }

/// As many of a cubic piece's four functions as a vector holds.
constexpr size_t part_lanes = std::min<size_t>(lanes, 4);
using Part = double __attribute__((vector_size(part_lanes * sizeof(double))));

TETRODE_INLINE Part load_part(const double* from) {
  Part part;
  std::memcpy(&part, from, sizeof part);
  return part;
}

TETRODE_INLINE void store_part(double* to, Part part) { std::memcpy(to, &part, sizeof part); }

}  // namespace

/// The functions that live on a span, by the Cox-de Boor recurrence. The step to each degree is taken at
/// `place(degree)`.
template <class Place>
void Splines::recur(Vec span, const Place& place, Vec* values) const {
  const Vec first_knot = cyclic_ ? splat(-infinity) : Vec{};
  const Vec last_knot = splat(cyclic_ ? infinity : static_cast<double>(spans_));
  values[0] = splat(1);
  for (size_t degree = 1; degree < order_; ++degree) {
    Vec carried{};
    for (size_t j = 0; j < degree; ++j) {
      const Vec right = min(span + static_cast<double>(j + 1), last_knot);
      const Vec left = max(span - static_cast<double>(degree - 1 - j), first_knot);
      const Vec share = values[j] / (right - left);
      values[j] = carried + (right - place(degree)) * share;
      carried = (place(degree) - left) * share;
    }
    values[degree] = carried;
  }
}

Splines::Splines(size_t functions, size_t order, bool cyclic)
    : functions_(functions),
      order_(order),
      cyclic_(cyclic),
      spans_(cyclic ? functions : functions - order + 1),
      repeats_(spans_ - std::min(spans_, piece_kinds)) {
  // Control point k is the recurrence with k steps at the span's right end, and the rest at its left.
  for (size_t first = 0; order == 4 && first < 4 * (spans_ - repeats_); first += lanes) {
    Vec span{};
    Vec control{};
    for (size_t i = 0; i < lanes; ++i) {
      const size_t kind = (first + i) / 4;
      span[i] = static_cast<double>(kind > 3 ? kind + repeats_ : kind);
      control[i] = static_cast<double>((first + i) % 4);
    }
    Vec values[4]{};
    recur(
        span, [&](size_t degree) { return control < static_cast<double>(degree) ? span : span + 1; }, values);
    for (size_t i = first; i < std::min(first + lanes, 4 * piece_kinds); ++i) {
      for (size_t j = 0; j < 4; ++j) controls_[i / 4][i % 4][j] = values[j][i - first];
    }
  }
}

void Splines::place_row(double* row, size_t span, const double* values, In<double> heights) const {
  for (size_t j = 0, function = span; j < order_; ++j, ++function) {
    if (function == functions_) function = 0;
    row[function] = values[j] * heights[function];
  }
}

void Splines::write(const Run& run, In<double> heights) const {
  if (order_ == 4) {
    write_cubic(run, heights);
    return;
  }
  for (size_t first = 0; first < run.count; first += lanes) {
    const Vec place = load(run.points + first) * static_cast<double>(spans_);
    const Vec span = span_of(place);
    Vec values[highest_order];
    recur(span, [&](size_t) { return place; }, values);
    for (size_t i = 0; i < lanes && first + i < run.count; ++i) {
      double own[highest_order];
      for (size_t j = 0; j < order_; ++j) own[j] = values[j][i];
      place_row(run.out + (first + i) * run.stride, to_index(span[i]), own, heights);
    }
  }
}

// The Bézier form has no division, and only terms that are not negative, so zeros stay exact. Its weights are
// made along the points, and its sums along the four functions, which is how a row holds them.
void Splines::write_cubic(Run run, In<double> heights) const {
  double spans[Run::longest];
  double kinds[Run::longest];
  double weights[4][Run::longest];
  for (size_t i = 0; i < run.count; i += lanes) {
    const Vec place = load(run.points + i) * static_cast<double>(spans_);
    const Vec span = span_of(place);
    const Vec after = place - span;
    const Vec before = 1 - after;
    store(spans + i, span);
    store(kinds + i, max(min(span, splat(3)), span - static_cast<double>(repeats_)));
    store(weights[0] + i, before * before * before);
    store(weights[1] + i, 3 * before * after * before);
    store(weights[2] + i, 3 * before * after * after);
    store(weights[3] + i, after * after * after);
  }

  for (size_t i = 0; i < run.count; ++i) {
    double* const row = run.out + i * run.stride;
    const size_t span = to_index(spans[i]);
    const auto& controls = controls_[to_index(kinds[i])];
    const auto sum = [&](size_t j) {
      return (weights[0][i] * load_part(controls[0] + j) + weights[1][i] * load_part(controls[1] + j)) +
             (weights[2][i] * load_part(controls[2] + j) + weights[3][i] * load_part(controls[3] + j));
    };
    if (span + 4 <= functions_) {
      for (size_t j = 0; j < 4; j += part_lanes)
        store_part(row + span + j, sum(j) * load_part(&heights[span + j]));
    } else {
      double values[4];
      for (size_t j = 0; j < 4; j += part_lanes) store_part(values + j, sum(j));
      place_row(row, span, values, heights);
    }
  }
}

std::vector<double> Splines::unit_area_heights(double extent) const {
  std::vector<double> heights(functions_);
  for (size_t f = 0; f < functions_; ++f) {
    const size_t covered = std::min(f + 1, spans_) - (std::max(f + 1, order_) - order_);
    heights[f] =
        static_cast<double>(order_) * static_cast<double>(spans_) / static_cast<double>(covered) / extent;
  }
  return heights;
}

TETRODE_TARGET_END

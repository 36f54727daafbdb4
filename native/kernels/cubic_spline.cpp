#include "kernels/cubic_spline.hpp"

#include <cstring>

#include "kernels/lines.hpp"
#include "kernels/series/times.hpp"
#include "kernels/table.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// own * (slope at an end) + next * (slope at its neighbour) = value
struct EndEquation {
  double own;
  double next;
  double value;
};

/// From the widths and chord slopes of the outermost piece and the one inside it.
EndEquation end_equation(SplineEnds ends, size_t pieces, double h0, double d0, double h1, double d1) {
  if (ends == SplineEnds::clamped) return {1, 0, 0};
  if (ends == SplineEnds::natural) return {2, 1, 3 * d0};
  // With too few knots to leave one out, the lowest degree that fits: a line, or a parabola.
  if (pieces == 1) return {1, 0, d0};
  if (pieces == 2) return {1, 1, 2 * d0};
  return {h1, h0 + h1, ((3 * h0 + 2 * h1) * h1 * d0 + h0 * h0 * d1) / (h0 + h1)};
}

}  // namespace

std::vector<Cubic> fit_spline(In<double> x, In<double> y, SplineEnds ends) {
  require(x.size() >= 2 && x.size() == y.size(), "a spline needs two points");
  const size_t pieces = x.size() - 1;
  const auto width = [&](size_t i) { return x[i + 1] - x[i]; };
  const auto chord = [&](size_t i) { return (y[i + 1] - y[i]) / width(i); };
  const auto equation = [&](size_t outer, size_t inner) {
    return end_equation(ends, pieces, width(outer), chord(outer), width(inner), chord(inner));
  };
  const size_t inward = pieces > 1 ? 1 : 0;
  const EndEquation first = equation(0, inward);
  const EndEquation last = equation(pieces - 1, pieces - 1 - inward);

  // Equal curvature on both sides of each knot makes a tridiagonal system for the slopes. After
  // elimination, slope[i] + coupling[i] * slope[i + 1] is known.
  std::vector<double> coupling{first.next / first.own};
  std::vector<double> slope{first.value / first.own};
  for (size_t i = 1; i < pieces; ++i) {
    const double pivot = 2 * (width(i - 1) + width(i)) - width(i) * coupling.back();
    const double value = 3 * (width(i) * chord(i - 1) + width(i - 1) * chord(i));
    slope.push_back((value - width(i) * slope.back()) / pivot);
    coupling.push_back(width(i - 1) / pivot);
  }
  slope.push_back((last.value - last.next * slope.back()) / (last.own - last.next * coupling.back()));

  std::vector<Cubic> cubics(pieces);
  for (size_t i = pieces; i-- > 0;) {
    slope[i] -= coupling[i] * slope[i + 1];
    const double excess = (slope[i] + slope[i + 1] - 2 * chord(i)) / width(i);
    cubics[i] = {{y[i], slope[i], (chord(i) - slope[i]) / width(i) - excess, excess / width(i)}};
  }
  return cubics;
}

void cubic_spline_fit(In<double> x, AnyArray y, size_t columns, size_t ends, Out<double> coefficients) {
  const Lines lines(y, x.size(), columns);
  require(ends <= 2 && x.size() >= 2 && lines.count == columns, "the points do not make a spline");
  const auto out = coefficients.allocate(x.size() - 1, columns, 4);
  lines.for_each([&](size_t column) {
    const auto cubics = fit_spline(x, lines.read(y, column, x.size()).span(), static_cast<SplineEnds>(ends));
    for (size_t i = 0; i < cubics.size(); ++i) std::copy_n(cubics[i].c, 4, &out[(i * columns + column) * 4]);
  });
}

void cubic_spline_values(In<double> x, In<double> coefficients, In<double> points, size_t derivative,
                         bool extrapolate, Out<double> values) {
  require(x.size() >= 2 && coefficients.size() % (4 * (x.size() - 1)) == 0, "the coefficients do not fit");
  const size_t columns = coefficients.size() / (4 * (x.size() - 1));
  const auto out = values.allocate(points.size(), columns);
  const In<double> inner_knots = x.subspan(1, x.size() - 2);

  parallel_blocks(points.size(), 16384, [&](size_t begin, size_t end) {
    size_t piece = 0;
    for (size_t i = begin; i < end; ++i) {
      const double point = points[i];
      // Points usually ascend, and stay in one piece for a while.
      if (!(x[piece] <= point && point < x[piece + 1])) {
        piece = first_after(inner_knots, x[piece] <= point ? piece : 0, point);
      }
      const bool defined = extrapolate ? !std::isnan(point) : x.front() <= point && point <= x.back();
      for (size_t column = 0; column < columns; ++column) {
        Cubic cubic{};
        std::memcpy(cubic.c, &coefficients[(piece * columns + column) * 4], sizeof cubic.c);
        for (size_t order = 0; order < std::min<size_t>(derivative, 4); ++order) {
          cubic = {{cubic.c[1], 2 * cubic.c[2], 3 * cubic.c[3], 0}};
        }
        out[i * columns + column] = defined ? cubic.at(point - x[piece]) : not_a_number;
      }
    }
  });
}

TETRODE_TARGET_END

#include <cmath>
#include <iterator>

#include "kernels/peaks/shape.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"
#include "simd/vec.hpp"

TETRODE_TARGET_BEGIN
namespace {

constexpr size_t peaks_per_task = 2048;

using namespace peak_property;

/// Limits on a property. Each is open (empty), one number, or one number for each sample.
struct Condition {
  bool asked;
  In<double> least;
  In<double> most;

  bool allows(size_t peak, double value) const {
    bool allowed = true;
    if (!least.empty()) allowed &= least[least.size() > 1 ? peak : 0] <= value;
    if (!most.empty()) allowed &= value <= most[most.size() > 1 ? peak : 0];
    return allowed;
  }
};

Bases flat_top(In<double> x, size_t peak) {
  Bases edges{peak, peak};
  while (edges.left > 0 && x[edges.left - 1] == x[peak]) --edges.left;
  while (edges.right + 1 < x.size() && x[edges.right + 1] == x[peak]) ++edges.right;
  return edges;
}

template <class T, class Keep>
void keep_if(Buffer<T>& items, const Keep& keep) {
  size_t kept = 0;
  for (const T item : items) {
    items[kept] = item;
    kept += keep(item) ? 1 : 0;
  }
  items.shrink(kept);
}

/// Fills an output with one value for each item.
template <class T, class Items, class Value>
void report(Out<T> out, const Items& items, const Value& value) {
  T* next = out.allocate(items.size()).data();
  for (const auto& item : items) *next++ = static_cast<T>(value(item));
}

struct Measured {
  size_t peak;
  Bases bases;
  double prominence;
  Crossings crossings;
};

struct ShapeRules {
  Condition prominence;
  Condition width;
  size_t reach;
  double rel_height;
  double origin;
};

/// Measured peaks, in the pieces that the threads made.
struct Measurements {
  std::vector<std::vector<Measured>> pieces;
  std::vector<size_t> offsets{0};

  template <class T, class Value>
  void write(T* out, const Value& value) const {
    parallel_for(pieces.size(), [&](size_t piece) {
      T* next = out + offsets[piece];
      for (const Measured& measured : pieces[piece]) *next++ = static_cast<T>(value(measured));
    });
  }

  template <class T, class Value>
  void report(Out<T> out, const Value& value) const {
    write(out.allocate(offsets.back()).data(), value);
  }
};

bool is_before(const Node& node, Position position) { return node.peak < position; }

/// Measures the `peaks`, which are some of the `maxima`, and returns those that the rules allow.
Measurements select_by_shape(In<double> x, const PeakShapes& shapes, const Extrema& maxima,
                             In<Position> peaks, const ShapeRules& rules) {
  // A peak that a condition has removed still ends the search for its neighbours' bases.
  const bool all_kept = peaks.size() == maxima.size();
  const double least = rules.prominence.least.size() == 1 ? rules.prominence.least[0] : 0;
  Buffer<Node> nodes = shapes.find_bases(maxima, all_kept ? peaks : maxima.positions().span(), least);
  if (!all_kept) {
    auto next = peaks.begin();
    keep_if(nodes, [&](const Node& node) {
      while (next != peaks.end() && *next < node.peak) ++next;
      return next != peaks.end() && *next == node.peak;
    });
  }

  Measurements result{std::vector<std::vector<Measured>>(ceil_div(nodes.size(), peaks_per_task))};
  parallel_blocks(nodes.size(), peaks_per_task, [&](size_t begin, size_t end) {
    std::vector<Measured>& found = result.pieces[begin / peaks_per_task];
    found.reserve(end - begin);
    for (size_t i = begin; i < end; ++i) {
      const Node& coming = nodes[std::min(i + 8, end - 1)];
      for (const Position at : {coming.peak, coming.left, coming.right}) prefetch(&x[at]);
      const auto peak = static_cast<size_t>(nodes[i].peak);
      // A reach can only lower a prominence, and costs a search.
      const Bases farthest{static_cast<size_t>(nodes[i].left), static_cast<size_t>(nodes[i].right)};
      if (shapes.prominence(peak, farthest) < least) continue;
      Measured m{peak, shapes.bases(nodes[i], rules.reach), 0, {}};
      m.prominence = shapes.prominence(peak, m.bases);
      if (!rules.prominence.allows(peak, m.prominence)) continue;
      if (rules.width.asked)
        m.crossings = shapes.crossings(peak, m.bases, m.prominence * rules.rel_height, rules.origin);
      if (rules.width.allows(peak, m.crossings.right - m.crossings.left)) found.push_back(m);
    }
    if (2 * found.size() < found.capacity()) found.shrink_to_fit();
  });
  for (const auto& piece : result.pieces) result.offsets.push_back(result.offsets.back() + piece.size());
  return result;
}

void require_within(In<Position> positions, In<double> x) {
  const auto inside = [&](Position at) { return at >= 0 && static_cast<size_t>(at) < x.size(); };
  require(std::all_of(positions.begin(), positions.end(), inside), "a position is outside the signal");
}

}  // namespace

void find_peaks(In<double> x, size_t asked, List<double> limits, size_t distance, size_t reach,
                double rel_height, double origin, Out<int32_t> peaks, Out<int32_t> plateau_sizes,
                Out<int32_t> left_edges, Out<int32_t> right_edges, Out<double> peak_heights,
                Out<double> left_thresholds, Out<double> right_thresholds, Out<double> prominences,
                Out<int32_t> left_bases, Out<int32_t> right_bases, Out<double> widths,
                Out<double> width_heights, Out<double> left_ips, Out<double> right_ips) {
  Condition when[property_count]{};
  size_t next_limit = 0;
  for (size_t property = 0; property < property_count; ++property) {
    if ((asked >> property & 1) == 0) continue;
    require(next_limit + 2 <= limits.size(), "a condition has no limits");
    when[property] = {true, limits[next_limit], limits[next_limit + 1]};
    next_limit += 2;
  }
  for (const In<double> limit : limits) {
    require(limit.size() <= 1 || limit.size() == x.size(), "a limit is not as long as the signal");
  }
  const bool shaped = when[prominence].asked || when[width].asked;

  PeakShapes shapes(x);
  const Extrema maxima = shapes.find_maxima(when[width].asked || (shaped && reach < x.size()));
  if (asked == 0 && distance <= 1) {
    maxima.write(peaks.allocate(maxima.size()).data());
    return;
  }
  Positions kept = maxima.positions();
  const auto size_of_top = [&](size_t peak) {
    const Bases edges = flat_top(x, peak);
    return static_cast<double>(edges.right - edges.left + 1);
  };
  const auto left_drop = [&](size_t peak) { return x[peak] - x[peak - 1]; };
  const auto right_drop = [&](size_t peak) { return x[peak] - x[peak + 1]; };

  if (when[plateau_size].asked) {
    keep_if(kept, [&](size_t peak) { return when[plateau_size].allows(peak, size_of_top(peak)); });
  }
  if (when[height].asked) keep_if(kept, [&](size_t peak) { return when[height].allows(peak, x[peak]); });
  if (when[threshold].asked) {
    keep_if(kept, [&](size_t peak) {
      return when[threshold].allows(peak, left_drop(peak)) && when[threshold].allows(peak, right_drop(peak));
    });
  }
  if (distance > 1) thin_by_distance(x, Extremum::maximum, distance, kept);

  if (shaped) {
    const Measurements found = select_by_shape(x, shapes, maxima, kept.span(),
                                               {when[prominence], when[width], reach, rel_height, origin});
    kept.shrink(found.offsets.back());
    found.write(kept.data(), [](const Measured& m) { return m.peak; });
    found.report(prominences, [](const Measured& m) { return m.prominence; });
    found.report(left_bases, [](const Measured& m) { return m.bases.left; });
    found.report(right_bases, [](const Measured& m) { return m.bases.right; });
    if (when[width].asked) {
      found.report(widths, [](const Measured& m) { return m.crossings.right - m.crossings.left; });
      found.report(width_heights, [](const Measured& m) { return m.crossings.level; });
      found.report(left_ips, [](const Measured& m) { return m.crossings.left; });
      found.report(right_ips, [](const Measured& m) { return m.crossings.right; });
    }
  }

  std::copy(kept.begin(), kept.end(), peaks.allocate(kept.size()).begin());
  if (when[plateau_size].asked) {
    report(plateau_sizes, kept, size_of_top);
    report(left_edges, kept, [&](size_t peak) { return flat_top(x, peak).left; });
    report(right_edges, kept, [&](size_t peak) { return flat_top(x, peak).right; });
  }
  if (when[height].asked) report(peak_heights, kept, [&](size_t peak) { return x[peak]; });
  if (when[threshold].asked) {
    report(left_thresholds, kept, left_drop);
    report(right_thresholds, kept, right_drop);
  }
}

void peak_prominences(In<double> x, In<int32_t> peaks, size_t reach, Out<double> prominences,
                      Out<int32_t> left_bases, Out<int32_t> right_bases) {
  require_within(peaks, x);
  // The positions may come in any order, and need not be maxima.
  std::vector<Position> wanted(peaks.begin(), peaks.end());
  if (!std::is_sorted(wanted.begin(), wanted.end())) std::sort(wanted.begin(), wanted.end());
  PeakShapes shapes(x);
  const Extrema extrema = shapes.find_maxima(reach < x.size());
  const Positions maxima = extrema.positions();
  std::vector<Position> all;
  std::set_union(wanted.begin(), std::unique(wanted.begin(), wanted.end()), maxima.begin(), maxima.end(),
                 std::back_inserter(all));

  const Buffer<Node> nodes = shapes.find_bases(extrema, all);
  const auto heights = prominences.allocate(peaks.size());
  const auto lefts = left_bases.allocate(peaks.size());
  const auto rights = right_bases.allocate(peaks.size());
  parallel_blocks(peaks.size(), peaks_per_task, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      const Bases bases =
          shapes.bases(*std::lower_bound(nodes.begin(), nodes.end(), peaks[i], is_before), reach);
      heights[i] = shapes.prominence(peaks[i], bases);
      lefts[i] = static_cast<Position>(bases.left);
      rights[i] = static_cast<Position>(bases.right);
    }
  });
}

void peak_widths(In<double> x, In<int32_t> peaks, double rel_height, In<double> prominences,
                 In<int32_t> left_bases, In<int32_t> right_bases, Out<double> widths,
                 Out<double> width_heights, Out<double> left_ips, Out<double> right_ips) {
  require(prominences.size() == peaks.size() && left_bases.size() == peaks.size() &&
              right_bases.size() == peaks.size(),
          "the prominence data do not match the peaks");
  for (const In<Position> positions : {peaks, left_bases, right_bases}) require_within(positions, x);
  PeakShapes shapes(x);
  shapes.build_tree();
  std::vector<Crossings> found(peaks.size());
  parallel_blocks(peaks.size(), peaks_per_task, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      const Bases bases{static_cast<size_t>(left_bases[i]), static_cast<size_t>(right_bases[i])};
      found[i] = shapes.crossings(peaks[i], bases, prominences[i] * rel_height, 0);
    }
  });
  report(widths, found, [](const Crossings& c) { return c.right - c.left; });
  report(width_heights, found, [](const Crossings& c) { return c.level; });
  report(left_ips, found, [](const Crossings& c) { return c.left; });
  report(right_ips, found, [](const Crossings& c) { return c.right; });
}

TETRODE_TARGET_END

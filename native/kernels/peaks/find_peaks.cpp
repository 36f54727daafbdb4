#include <cmath>

#include "kernels/peaks/shape.hpp"
#include "kernels/peaks/sieve.hpp"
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

  /// A number that no allowed value is below.
  double floor() const { return least.size() == 1 ? least[0] : -infinity; }
};

struct TopEdges {
  size_t left;
  size_t right;
};

TopEdges flat_top(In<double> x, size_t peak) {
  TopEdges edges{peak, peak};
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
  Position peak;
  Verdict verdict = Verdict::unknown;
  Bases bases{};
  double prominence = 0;
  Crossings crossings{};
};

struct ShapeRules {
  Condition prominence;
  Condition width;
  size_t reach;
  double rel_height;
  double origin;

  TETRODE_INLINE_NATIVELY Measured measure(const PeakShapes& shapes, Position peak) const {
    Measured m{peak};
    m.verdict = shapes.find_bases(peak, reach, prominence.floor(), m.bases);
    if (m.verdict != Verdict::kept) return m;
    m.prominence = shapes.prominence(peak, m.bases);
    bool allowed = prominence.allows(peak, m.prominence);
    if (allowed && width.asked) {
      m.crossings = shapes.crossings(peak, m.bases, m.prominence * rel_height, origin);
      allowed = width.allows(peak, m.crossings.right - m.crossings.left);
    }
    if (!allowed) m.verdict = Verdict::dropped;
    return m;
  }

  /// The `peaks` that are not dropped.
  std::vector<Measured> select(const PeakShapes& shapes, In<Position> peaks) const {
    std::vector<Measured> found;
    found.reserve(peaks.size());
    for (const Position peak : peaks) {
      const Measured m = measure(shapes, peak);
      if (m.verdict != Verdict::dropped) found.push_back(m);
    }
    if (2 * found.size() < found.capacity()) found.shrink_to_fit();
    return found;
  }
};

/// Measured peaks, in the pieces that the threads made.
struct Measurements {
  std::vector<std::vector<Measured>> pieces;
  std::vector<size_t> offsets{0};

  /// Measures the peaks that their own piece of the signal left unknown, and counts those that stay.
  void settle(const ShapeRules& rules, const PeakShapes& whole) {
    parallel_for(pieces.size(), [&](size_t piece) {
      for (Measured& m : pieces[piece]) {
        if (m.verdict == Verdict::unknown) m = rules.measure(whole, m.peak);
      }
      std::erase_if(pieces[piece], [](const Measured& m) { return m.verdict == Verdict::dropped; });
    });
    for (const auto& piece : pieces) offsets.push_back(offsets.back() + piece.size());
  }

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

Positions joined(const std::vector<std::vector<Position>>& pieces) {
  size_t count = 0;
  for (const auto& piece : pieces) count += piece.size();
  Positions all(count);
  Position* next = all.data();
  for (const auto& piece : pieces) next = std::copy(piece.begin(), piece.end(), next);
  return all;
}

PeakShapes read_whole(const RangeTree& tree) {
  parallel_for(tree.pieces(), [&](size_t piece) { tree.read(piece); });
  return {tree, tree.finish()};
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

  if (asked == 0 && distance <= 1) {
    const Extrema maxima(x, Extremum::maximum);
    maxima.write(peaks.allocate(maxima.size()).data());
    return;
  }
  const auto size_of_top = [&](size_t peak) {
    const TopEdges edges = flat_top(x, peak);
    return static_cast<double>(edges.right - edges.left + 1);
  };
  const auto left_drop = [&](size_t peak) { return x[peak] - x[peak - 1]; };
  const auto right_drop = [&](size_t peak) { return x[peak] - x[peak + 1]; };

  const auto keep_by_top = [&](Positions& some) {
    if (when[plateau_size].asked) {
      keep_if(some, [&](size_t peak) { return when[plateau_size].allows(peak, size_of_top(peak)); });
    }
    if (when[height].asked) keep_if(some, [&](size_t peak) { return when[height].allows(peak, x[peak]); });
    if (when[threshold].asked) {
      keep_if(some, [&](size_t peak) {
        return when[threshold].allows(peak, left_drop(peak)) &&
               when[threshold].allows(peak, right_drop(peak));
      });
    }
  };

  // A piece's peaks are measured while it is in the cache, unless they must all be thinned first. Then the
  // sieve may not go by prominence either, since a peak that lacks it can still remove another.
  const bool at_once = shaped && distance <= 1;
  const ShapeRules rules{when[prominence], when[width], reach, rel_height, origin};
  const bool sieved = at_once || when[plateau_size].asked || when[height].asked || when[threshold].asked;
  const RangeTree tree(asked == 0 ? In<double>() : x);
  std::vector<std::vector<Position>> candidates(tree.pieces());
  Measurements found{std::vector<std::vector<Measured>>(at_once ? tree.pieces() : 0)};
  parallel_for(tree.pieces(), [&](size_t piece) {
    const SampleRange known = tree.read(piece);
    if (!sieved) return;
    Positions some = sieve_maxima(tree, known, when[height].floor(), at_once ? rules.prominence.floor() : 0);
    keep_by_top(some);
    if (at_once) {
      found.pieces[piece] = rules.select({tree, known}, some.span());
    } else {
      candidates[piece].assign(some.begin(), some.end());
    }
  });
  Positions kept = sieved ? joined(candidates) : Extrema(x, Extremum::maximum).positions();
  if (distance > 1) thin_by_distance(x, Extremum::maximum, distance, kept);

  if (shaped) {
    const PeakShapes whole(tree, tree.finish());
    if (!at_once) found.pieces.resize(ceil_div(kept.size(), peaks_per_task));
    parallel_blocks(kept.size(), peaks_per_task, [&](size_t begin, size_t end) {
      found.pieces[begin / peaks_per_task] = rules.select(whole, kept.span().subspan(begin, end - begin));
    });
    found.settle(rules, whole);
    kept = Positions(found.offsets.back());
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
  const RangeTree tree(x);
  const PeakShapes shapes = read_whole(tree);
  const auto heights = prominences.allocate(peaks.size());
  const auto lefts = left_bases.allocate(peaks.size());
  const auto rights = right_bases.allocate(peaks.size());
  parallel_blocks(peaks.size(), peaks_per_task, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      Bases bases{};
      shapes.find_bases(peaks[i], reach, -infinity, bases);
      heights[i] = shapes.prominence(peaks[i], bases);
      lefts[i] = bases.left;
      rights[i] = bases.right;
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
  const RangeTree tree(x);
  const PeakShapes shapes = read_whole(tree);
  std::vector<Crossings> found(peaks.size());
  parallel_blocks(peaks.size(), peaks_per_task, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      found[i] = shapes.crossings(peaks[i], {left_bases[i], right_bases[i]}, prominences[i] * rel_height, 0);
    }
  });
  report(widths, found, [](const Crossings& c) { return c.right - c.left; });
  report(width_heights, found, [](const Crossings& c) { return c.level; });
  report(left_ips, found, [](const Crossings& c) { return c.left; });
  report(right_ips, found, [](const Crossings& c) { return c.right; });
}

TETRODE_TARGET_END

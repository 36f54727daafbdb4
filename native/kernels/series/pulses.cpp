// Matching the sync pulses that two devices recorded. ts/analysis/clock/ chooses among the matches.
#include "kernels/series/times.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

// Chosen, and checked on the simulated trains of test/analysis/clock.test.ts.
/// The pulses after an anchor that are compared: enough to span a barcode.
constexpr size_t compared_pulses = 32;
/// A pulse without a partner multiplies the odds of a match by this, and five in a row end the comparison.
constexpr double odds_of_a_miss = 0.5;
constexpr double hopeless_odds = 1.0 / 32;
/// A line is given up once so many pulses of each train are in reach, and under a quarter are paired.
constexpr size_t pulses_to_give_up = 256;
/// The jitter that is assumed, as a share of the gate, until enough pulses are paired to show the drift.
constexpr double assumed_jitter = 0.25;

/// Derived: 8 median residuals are 5.4 standard deviations of Gaussian jitter, which 1 pulse in 1e7 exceeds.
constexpr double medians_tolerated = 8;

/// Moves `row` forward to the pulse that is nearest to `elapsed` after `origin`, and gives how late that is.
double approach(In<double> pulses, double origin, double elapsed, size_t& row) {
  const auto lateness = [&](size_t i) { return pulses[i] - origin - elapsed; };
  while (row + 1 < pulses.size() && lateness(row + 1) <= -lateness(row)) ++row;
  return lateness(row);
}

/// How much better than chance the pulses after two rows agree. Each is timed from the last pair, so drift
/// does not build up.
double odds_of_match(In<double> here, In<double> there, size_t i, size_t j, double gate, double finest) {
  double odds = 1;
  double best = 0;
  const size_t end = std::min(here.size(), i + 1 + compared_pulses);
  for (size_t next = i + 1, row = j; next < end && odds > hopeless_odds; ++next) {
    const double error = std::abs(approach(there, there[j], here[next] - here[i], row));
    odds *= odds_of_a_miss;
    if (!(error < gate) || row == j) continue;
    odds *= gate / std::max(error, finest);
    best = std::max(best, odds);
    i = next;
    j = row;
  }
  return best;
}

struct PulsePair {
  size_t here;
  size_t there;
};

/// A line through paired pulses. Times count from one pair, so that a Unix clock costs no digits.
struct PulseLine {
  In<double> here;
  In<double> there;
  PulsePair origin;
  double shift = 0;
  double drift = 0;
  std::vector<PulsePair> pairs = {};

  double elapsed(size_t row) const { return here[row] - here[origin.here]; }
  double lead(PulsePair pair) const { return there[pair.there] - there[origin.there] - elapsed(pair.here); }
  double residual(PulsePair pair) const { return lead(pair) - shift - drift * elapsed(pair.here); }

  /// Least squares, with a `ridge` on the drift.
  void fit(double ridge) {
    if (pairs.empty()) return;
    double mean_time = 0;
    double mean_lead = 0;
    for (const PulsePair pair : pairs) {
      mean_time += elapsed(pair.here);
      mean_lead += lead(pair);
    }
    mean_time /= static_cast<double>(pairs.size());
    mean_lead /= static_cast<double>(pairs.size());
    double squares = ridge;
    double products = 0;
    for (const PulsePair pair : pairs) {
      const double time = elapsed(pair.here) - mean_time;
      squares += time * time;
      products += time * (lead(pair) - mean_lead);
    }
    drift = squares > 0 ? products / squares : 0;
    shift = mean_lead - drift * mean_time;
  }

  /// Pairs the pulses within `radius` of the origin, one to one. Returns how many the sparser train has
  /// there.
  size_t pair_up(double radius, double tolerance) {
    pairs.clear();
    const size_t begin = first_at_or_after(here, 0, here[origin.here] - radius);
    const size_t end = first_after(here, begin, here[origin.here] + radius);
    const auto expected = [&](size_t i) { return shift + (1 + drift) * elapsed(i); };
    if (begin >= end) return 0;
    const size_t first =
        std::max<size_t>(first_after(there, 0, there[origin.there] + expected(begin)), 1) - 1;
    size_t row = first;
    for (size_t i = begin; i < end; ++i) {
      const double error = std::abs(approach(there, there[origin.there], expected(i), row));
      if (!(error <= tolerance)) continue;
      if (pairs.empty() || pairs.back().there != row) {
        pairs.push_back({i, row});
      } else if (error < std::abs(residual(pairs.back()))) {
        pairs.back().here = i;
      }
    }
    return std::min(end - begin, row + 1 - first);
  }

  /// The distance from the line that the pairs' own jitter explains.
  double tolerance(double finest, double gate) const {
    if (pairs.empty()) return gate;
    std::vector<double> errors(pairs.size());
    for (size_t i = 0; i < pairs.size(); ++i) errors[i] = std::fmin(std::abs(residual(pairs[i])), gate);
    const auto middle = errors.begin() + static_cast<ptrdiff_t>(errors.size() / 2);
    std::nth_element(errors.begin(), middle, errors.end());
    return std::min(gate, std::max(finest, medians_tolerated * *middle));
  }
};

}  // namespace

void similar_pulses(In<double> here, In<double> there, In<int32_t> anchors, double gate, double finest,
                    Out<int32_t> rows) {
  require_indexable(there.size());
  for (const int32_t anchor : anchors) {
    require(anchor >= 0 && static_cast<size_t>(anchor) < here.size(), "an anchor is out of bounds");
  }
  const std::span<int32_t> out = rows.allocate(anchors.size());
  parallel_for(anchors.size(), [&](size_t a) {
    double best = 0;
    out[a] = -1;
    for (size_t j = 0; j < there.size(); ++j) {
      const double odds = odds_of_match(here, there, static_cast<size_t>(anchors[a]), j, gate, finest);
      if (odds <= best) continue;
      best = odds;
      out[a] = static_cast<int32_t>(j);
    }
  });
}

void pair_pulses(In<double> here, In<double> there, In<int32_t> seeds, double gate, double finest,
                 double most_drift, Out<int32_t> pairs, Out<double> residuals, Out<double> line) {
  require_indexable(std::max(here.size(), there.size()));
  require(!seeds.empty() && seeds.size() % 2 == 0 && gate > 0, "a line needs a seed and a gate");
  std::vector<PulsePair> given;
  for (size_t i = 0; i < seeds.size(); i += 2) {
    given.push_back({static_cast<size_t>(seeds[i]), static_cast<size_t>(seeds[i + 1])});
    require(given.back().here < here.size() && given.back().there < there.size(), "a seed is out of bounds");
  }

  // The reach doubles, so the line is never carried much further than the pairs that fixed it.
  PulseLine fitted{here, there, given[0]};
  const double ridge = std::pow(assumed_jitter * gate / most_drift, 2);
  const double farthest = std::max(-fitted.elapsed(0), fitted.elapsed(here.size() - 1));
  for (double radius = gate; radius < 2 * farthest;) {
    fitted.pairs.insert(fitted.pairs.end(), given.begin(), given.end());
    fitted.fit(ridge);
    radius *= 2;
    const size_t offered = fitted.pair_up(radius, gate);
    if (offered >= pulses_to_give_up && 4 * fitted.pairs.size() < offered) return;
  }

  // Spurious pulses within the gate widen the first tolerance, and hardly the third.
  double tolerance = gate;
  for (int pass = 0; pass < 3; ++pass) {
    fitted.fit(0);
    if (!(std::abs(fitted.drift) < 1)) return;
    tolerance = fitted.tolerance(finest, gate);
    fitted.pair_up(infinity, tolerance);
  }
  fitted.fit(0);

  const std::span<int32_t> rows = pairs.allocate(fitted.pairs.size(), 2);
  const std::span<double> errors = residuals.allocate(fitted.pairs.size());
  for (size_t i = 0; i < errors.size(); ++i) {
    rows[2 * i] = static_cast<int32_t>(fitted.pairs[i].here);
    rows[2 * i + 1] = static_cast<int32_t>(fitted.pairs[i].there);
    errors[i] = fitted.residual(fitted.pairs[i]);
  }
  line.assign({fitted.shift, fitted.drift, tolerance});
}

void map_times(AnyArray times, double from, double to, double shift, double slope, bool rounded,
               Out<double> mapped) {
  const std::span<double> out = mapped.allocate(times.size);
  parallel_blocks(out.size(), 16384, [&](size_t begin, size_t end) {
    times.read(begin, end - begin, &out[begin]);
    for (size_t i = begin; i < end; ++i) {
      const double time = to + (shift + (out[i] - from) * slope);
      out[i] = rounded ? round_time(time) : time;
    }
  });
}

TETRODE_TARGET_END

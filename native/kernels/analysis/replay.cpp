// The weighted correlation of time and decoded place in each burst, and the same after shuffles. Lanes run
// across places.
#include "kernels/probability/random.hpp"
#include "kernels/table.hpp"
#include "simd/math.hpp"
#include "simd/panel.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Scores that differ by less are equal but for rounding, as those of a sequence and its mirror image are.
constexpr double tied_scores = 1e-9;

/// On a track of length 1, a posterior with less variance stays in one place, and has no correlation.
constexpr double least_place_variance = 1e-9;

/// Chosen: bursts between two reports of progress.
constexpr size_t bursts_per_round = 64;

/// Rows of places, which are padded to whole vectors with places that have probability 0.
struct PlaceCode {
  size_t width;
  /// The baselines, the places, and then each unit's log-rates.
  std::vector<double> rows;

  const double* baselines() const { return rows.data(); }
  const double* places() const { return &rows[width]; }
  const double* log_rates(size_t unit) const { return &rows[(2 + unit) * width]; }
};

struct LineFit {
  double score;
  double slope;
  /// The time bins that hold a spike.
  double bins;
};

/// One burst, with the units that fire in it.
struct Burst {
  const PlaceCode& code;
  size_t bins;
  /// [unit, time bin].
  std::vector<double> counts;
  /// For each unit, the curve that it is decoded with.
  std::vector<size_t> curves;
  std::vector<double> logs;

  /// The mean and the mean square of the place in a time bin. False if it has no spike.
  bool decode(size_t bin, double& mean, double& square) {
    std::copy_n(code.baselines(), code.width, logs.data());
    bool fired = false;
    for (size_t unit = 0; unit < curves.size(); ++unit) {
      const double count = counts[unit * bins + bin];
      if (count == 0) continue;
      add_scaled(logs.data(), count, code.log_rates(curves[unit]), code.width);
      fired = true;
    }
    if (!fired) return false;
    Vec tops = splat(-infinity);
    for (size_t i = 0; i < code.width; i += lanes) tops = max(tops, load(&logs[i]));
    double top = tops[0];
    for (size_t lane = 1; lane < lanes; ++lane) top = std::max(top, tops[lane]);
    Vec mass{};
    Vec first{};
    Vec second{};
    for (size_t i = 0; i < code.width; i += lanes) {
      const Vec weight = exp(load(&logs[i]) - top);
      const Vec place = load(code.places() + i);
      mass += weight;
      first += weight * place;
      second += weight * place * place;
    }
    mean = sum(first) / sum(mass);
    square = sum(second) / sum(mass);
    return true;
  }

  LineFit trend() {
    // Sums over the time bins of the posterior's moments, in time t and place x.
    double n = 0;
    double t = 0;
    double x = 0;
    double tt = 0;
    double tx = 0;
    double xx = 0;
    for (size_t bin = 0; bin < bins; ++bin) {
      double mean = 0;
      double square = 0;
      if (!decode(bin, mean, square)) continue;
      const auto time = static_cast<double>(bin);
      ++n;
      t += time;
      x += mean;
      tt += time * time;
      tx += time * mean;
      xx += square;
    }
    tt -= t * t / n;
    tx -= t * x / n;
    xx -= x * x / n;
    if (!(tt > 0 && xx > n * least_place_variance)) return {0, 0, n};
    return {std::min(1.0, std::abs(tx) / std::sqrt(tt * xx)), tx / tt, n};
  }

  /// How many shuffles of the curves among the units reach `score`.
  size_t reaching(double score, size_t shuffles, Random random) {
    size_t reached = 0;
    for (size_t shuffle = 0; shuffle < shuffles; ++shuffle) {
      checkpoint();
      for (size_t unit = 1; unit < curves.size(); ++unit)
        std::swap(curves[unit],
                  curves[static_cast<size_t>(random.uniform() * static_cast<double>(unit + 1))]);
      reached += trend().score >= score - tied_scores ? 1 : 0;
    }
    return reached;
  }
};

}  // namespace

void replay_scores(AnyArray counts, In<int32_t> ranges, In<double> log_rates, In<double> baselines,
                   In<double> places, In<int32_t> states, size_t shuffles, size_t min_units, size_t min_bins,
                   Out<double> scores, Out<double> slopes, Out<double> p_values) {
  constexpr size_t state_words = 4;
  const size_t bursts = ranges.size() / 2;
  const size_t length = places.size();
  require(length > 0 && baselines.size() == length && states.size() == state_words * bursts,
          "the bins do not fit");
  const size_t units = log_rates.size() / length;
  require_ranges(ranges, counts.rows(units));

  const size_t width = round_up(length, lanes);
  PlaceCode code{width, std::vector<double>((2 + units) * width)};
  std::fill_n(code.rows.data(), width, -infinity);
  for (size_t row = 0; row < 2 + units; ++row) {
    const double* const from = row == 0   ? baselines.data()
                               : row == 1 ? places.data()
                                          : &log_rates[(row - 2) * length];
    std::copy_n(from, length, &code.rows[row * width]);
  }

  const std::span<double> score = scores.allocate(bursts);
  const std::span<double> slope = slopes.allocate(bursts);
  const std::span<double> p = p_values.allocate(bursts);
  parallel_with_progress(bursts, bursts_per_round, [&](size_t i) {
    score[i] = slope[i] = p[i] = not_a_number;
    const auto top = static_cast<size_t>(ranges[2 * i]);
    const size_t bins = static_cast<size_t>(ranges[2 * i + 1]) - top;
    if (bins == 0) return;
    Burst burst{code, bins, std::vector<double>(units * bins), {}, std::vector<double>(width)};
    for (size_t unit = 0; unit < units; ++unit) {
      double* const own = &burst.counts[burst.curves.size() * bins];
      counts.read(top * units + unit, bins, own, units);
      if (dot(own, own, bins) > 0) burst.curves.push_back(unit);
    }
    const LineFit found = burst.trend();
    if (burst.curves.size() < min_units || found.bins < static_cast<double>(min_bins)) return;
    const size_t reached =
        burst.reaching(found.score, shuffles, Random(states.subspan(i * state_words, state_words)));
    score[i] = found.score;
    slope[i] = found.slope;
    p[i] = static_cast<double>(1 + reached) / static_cast<double>(1 + shuffles);
  });
}

TETRODE_TARGET_END

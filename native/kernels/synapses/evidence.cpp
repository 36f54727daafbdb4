// A window must differ from each of several controls, all in one direction. Each control is fair under one
// kind of correlation without a synapse, so the largest of their p-values is valid under any of them.
#include "kernels/synapses/evidence.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen, in seconds: windows start at each multiple of the step up to the latest, and each is twice as wide
/// as the last, from a fast spike's transmission to a slow inhibitory current.
constexpr double onset_step = 1e-3;
constexpr double latest_onset = 8e-3;
constexpr double window_widths[] = {1.5e-3, 3e-3, 6e-3, 12e-3};

/// Tuned on simulated network bursts, in seconds: the flanks where the baseline is curved. Elsewhere they
/// take all the lags on their side.
constexpr double near_flank_before = 3e-3;
constexpr double near_flank_after = 12e-3;

/// Chosen: the share of the false alarms that is spent on pairs with a synapse each way.
constexpr double two_sided_share = 0.1;

/// Chosen: a test with a lower score counts as p = 1, which saves time and errs on the safe side.
constexpr double least_score = 1;

/// Chosen: a peak at lag 0 counts if its p-value is below this.
constexpr double peak_level = 0.001;

/// The controls of one window.
struct Controls {
  Contrast main;  // The mirror image, or the centre.
  Contrast before;
  Contrast after;

  double score(int sign) const {
    return std::min({sign * main.score(), sign * before.score(), sign * after.score()});
  }
  double tail(int sign) const { return std::max({main.tail(sign), before.tail(sign), after.tail(sign)}); }

  /// A synapse sets in abruptly, so just before the window the rate must be nearer to the control's than to
  /// the window's. On the slope of a broad peak it is not.
  bool is_abrupt(int sign, double rate_at_onset) const {
    return sign * (main.rate() + main.control_rate() - 2 * rate_at_onset) > 0;
  }
};

/// Shared input is no more correlated at any lag than at 0. So the centre's distance from the far lags' rate,
/// taken in the direction of `sign`, bounds what shared input can do in the window.
Contrast against_centre(const LagProfile& profile, Lags window, int sign) {
  const int side = std::min(window.begin - 1, window.size() / 2);
  Contrast contrast = profile.contrast(window, {-side, side + 1});
  const double level = profile.far_rate() * contrast.control_exposure;
  contrast.control_count = std::max(0.0, level + sign * std::abs(contrast.control_count - level));
  return contrast;
}

}  // namespace

// The tests are combined by the harmonic mean of their p-values. In the tail that is Bonferroni's bound if
// one test stands out, and their common p-value if all agree, so windows that overlap are not paid for twice.
Evidence find_evidence(const LagGrid& grid, const LagProfile& profile, bool curved) {
  const int step = grid.bins_in(onset_step);
  Evidence best{1, 0, {step, step + grid.bins_in(window_widths[0])}, 1, false};
  const int longest_after = curved ? grid.bins_in(near_flank_after) : grid.side;
  double tests = 0;
  double surprise = 0;  // The weighted sum of 1 / p - 1.
  for (const double width : window_widths) {
    for (int onset = step; onset <= grid.bins_in(latest_onset); onset += step) {
      const Lags window{onset, onset + grid.bins_in(width)};
      tests += 2;
      if (window.end <= profile.hole()) continue;
      const Lags earlier =
          curved ? profile.before(onset, grid.bins_in(near_flank_before)) : Lags{-grid.side, onset};
      const Lags later{window.end, window.end + std::min(longest_after, grid.side + 1 - window.end)};
      const Contrast after = profile.contrast(window, later);
      if (std::abs(after.score()) < least_score) continue;
      const int sign = after.score() > 0 ? 1 : -1;
      const double rate_at_onset =
          profile.contrast(window, profile.before(onset, grid.bins_in(rise_time))).control_rate();
      const Contrast mirror = profile.contrast(window, window.mirrored());
      const auto test = [&](const Controls& controls, double share) {
        const double score = controls.score(sign);
        if (!(score >= least_score && controls.is_abrupt(sign, rate_at_onset))) return;
        surprise += share * (1 / controls.tail(sign) - 1);
        if (score > best.score) best = {1, score, window, sign, sign * mirror.score() < score / 2};
      };
      test({mirror, profile.contrast(window, earlier), after}, 1 - two_sided_share);
      if (!profile.has_centre()) continue;
      // The flank before the window would hold the other direction's effect.
      const Contrast centre = against_centre(profile, window, sign);
      test({centre, centre, after}, two_sided_share);
    }
  }
  best.p_value = tests / (tests + surprise);
  return best;
}

bool peaks_at_zero(const LagGrid& grid, const LagProfile& profile, double ratio) {
  const Lags centre = profile.before(grid.bins_in(onset_step), grid.bins_in(rise_time));
  const Contrast contrast = profile.contrast(centre, Lags{grid.far / 2, grid.far}.mirrored());
  return contrast.rate() > ratio * contrast.control_rate() && contrast.tail(1) < peak_level;
}

TETRODE_TARGET_END

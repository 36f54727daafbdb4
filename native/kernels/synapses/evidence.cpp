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

/// Chosen: flanks are twice as wide as their window, within these limits in seconds. Wider ones are less
/// noisy, but follow a curved baseline less well.
constexpr double narrowest_flank = 6e-3;
constexpr double widest_flank = 12e-3;

/// Chosen: the share of the false alarms that is spent on pairs with a synapse each way.
constexpr double two_sided_share = 0.1;

/// Chosen: synchrony is a rate in the last 4 ms that is half as much again as that 12 to 24 ms before, and
/// beyond chance.
constexpr double synchrony_span = 4e-3;
constexpr double synchrony_ratio = 1.5;
constexpr double synchrony_level = 0.01;

/// The controls of one window.
struct Controls {
  Contrast main;  // The mirror image, or the centre.
  Contrast before;
  Contrast after;

  double score(int sign) const {
    return std::min({sign * main.score(), sign * before.score(), sign * after.score()});
  }
  double tail(int sign) const { return std::max({main.tail(sign), before.tail(sign), after.tail(sign)}); }
};

/// The best window so far.
struct Candidate {
  Evidence evidence;
  Controls controls{};

  /// A synapse sets in abruptly, so just before the window the rate must be nearer to the control's than to
  /// the window's. On the slope of a broad peak it is not.
  void offer(Lags window, int sign, const Controls& offered, double rate_at_onset) {
    const double halfway = (offered.main.rate() + offered.main.control_rate()) / 2;
    if (sign * (halfway - rate_at_onset) <= 0) return;
    const double score = offered.score(sign);
    if (!(score > evidence.score)) return;
    evidence = {1, score, window, sign, evidence.two_sided};
    controls = offered;
  }

  /// Šidák's correction, in a form that keeps the digits of a small p-value.
  Evidence among(double tests) {
    if (evidence.score > 0)
      evidence.p_value = 0 - std::expm1(tests * std::log1p(-controls.tail(evidence.sign)));
    return evidence;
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

Evidence find_evidence(const LagGrid& grid, const LagProfile& profile) {
  const int step = grid.bins_in(onset_step);
  const Lags first{step, step + grid.bins_in(window_widths[0])};
  Candidate one_sided{{1, 0, first, 1, false}};
  Candidate two_sided{{1, 0, first, 1, true}};
  double tests = 0;
  for (const double width : window_widths) {
    const int flank = grid.bins_in(std::clamp(2 * width, narrowest_flank, widest_flank));
    for (int onset = step; onset <= grid.bins_in(latest_onset); onset += step) {
      const Lags window{onset, onset + grid.bins_in(width)};
      tests += 2;
      if (window.end <= profile.hole()) continue;
      const Contrast after = profile.contrast(window, profile.after(window.end, flank));
      const int sign = after.score() > 0 ? 1 : -1;
      const double rate_at_onset =
          profile.contrast(window, profile.before(onset, grid.bins_in(rise_time))).control_rate();
      const Contrast mirror = profile.contrast(window, window.mirrored());
      const Contrast before = profile.contrast(window, profile.before(onset, flank));
      one_sided.offer(window, sign, {mirror, before, after}, rate_at_onset);
      if (!profile.has_centre()) continue;
      // The flank before the window would hold the other direction's effect.
      const Contrast centre = against_centre(profile, window, sign);
      two_sided.offer(window, sign, {centre, centre, after}, rate_at_onset);
    }
  }
  const Evidence one = one_sided.among(tests / (1 - two_sided_share));
  const Evidence two = two_sided.among(tests / two_sided_share);
  return two.p_value < one.p_value ? two : one;
}

bool anticipates(const LagGrid& grid, const LagProfile& profile) {
  const Lags earlier = Lags{grid.far / 2, grid.far}.mirrored();
  const Contrast contrast = profile.contrast(profile.before(1, grid.bins_in(synchrony_span)), earlier);
  return contrast.rate() > synchrony_ratio * contrast.control_rate() && contrast.tail(1) < synchrony_level;
}

TETRODE_TARGET_END

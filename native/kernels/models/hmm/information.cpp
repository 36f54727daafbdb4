// The uncertainty of a GLM-HMM's parameters, from the observed information of the likelihood over all the
// sequences of states. By Louis's identity (1982) that is the information that known states would give, less
// the variance of the score that they would give. Both are expectations given all the observations, and one
// pass forward finds them.
#include "kernels/models/inference/information.hpp"

#include "kernels/models/hmm/emissions.hpp"
#include "kernels/table.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen: the step in a scale's logarithm for central differences, which are then good to about 1e-7.
constexpr double log_scale_step = 1e-3;

/// Chosen: a start or a transition that is expected less often than this is on the border of what is
/// possible. The likelihood is not flat there, so its probability is held, and has no variance.
constexpr double least_expected_count = 0.01;

/// The parameters are each state's coefficients, intercept and log scale, and then the relative changes of
/// the chain's probabilities. Features are measured from `center`, which keeps the sums' digits.
class Louis {
 public:
  Louis(const Design& design, const GlmHmm& model)
      : features(design.features()),
        states(model.scales.size()),
        block(features + 2),
        size(states * (block + states + 1)),
        half(size, size),
        center(features),
        design_(design),
        model_(model),
        x_(block) {}

  size_t step(size_t from_row, size_t to) const { return states * (block + from_row) + to; }

  void add_session(const Session& session, const Matrix& filtered, const Matrix& smoothed, const Vector& y) {
    // The expected score of the rows so far, given each state now, less its mean.
    Matrix before(states, size);
    Matrix after(states, size);
    Vector mean(size);
    for (size_t row = session.begin; row < session.end; ++row) {
      checkpoint();
      const bool starts = row == session.begin;
      if (design_.uses(row)) design_.read_rows({&row, 1}, x_.data(), features);
      std::fill(mean.begin(), mean.end(), 0);
      for (size_t to = 0; to < states; ++to) {
        const auto joint = [&](size_t from) {
          return starts ? 1 : filtered[from][row - 1] * model_.chain.probabilities[1 + from][to];
        };
        const size_t sources = starts ? 1 : states;
        double total = 0;
        for (size_t from = 0; from < sources; ++from) total += joint(from);
        std::fill_n(after[to], size, 0);
        for (size_t from = 0; from < sources && total > 0; ++from) {
          const double share = joint(from) / total;
          const size_t own = step(starts ? 0 : 1 + from, to);
          add_scaled(after[to], share, before[from], size);
          after[to][own] += share;
          // A step's own square cancels the information that it would give.
          add_scaled(half[own], -smoothed[to][row] * share, before[from], size);
        }
        if (design_.uses(row) && smoothed[to][row] > 0) emit(row, to, y[row], smoothed[to][row], after[to]);
        add_scaled(mean.data(), smoothed[to][row], after[to], size);
      }
      for (size_t k = 0; k < size; ++k) add_scaled(half[k], mean[k] / 2, mean.data(), size);
      for (size_t s = 0; s < states; ++s) add_scaled(after[s], -1, mean.data(), size);
      std::swap(before, after);
    }
  }

  size_t features;
  size_t states;
  size_t block;  // The parameters of one state's GLM.
  size_t size;
  Matrix half;  // The information is this plus its transpose.
  Vector center;

 private:
  /// Adds an observation's score in one state to `score`, and its part of the information.
  void emit(size_t row, size_t state, double y, double chance, double* score) {
    const Family& family = design_.family();
    double eta = model_.weights.intercept[state] + design_.offset(row, 0);
    for (size_t k = 0; k < features; ++k) eta += x_[k] * model_.weights.coef[k * states + state];
    const Terms terms = family.terms_at(eta, y);
    const auto log_likelihood = [&](double shift) {
      if (!family.has_scale()) return 0.0;
      const double scale = model_.scales[state] * std::exp(shift);
      return family.own_factor(scale) * family.own_term(y) + family.shared_term(scale) -
             terms.loss[0] / family.loss_unit(scale);
    };
    const double unit = family.loss_unit(model_.scales[state]);
    const double slope = -terms.slope[0] / unit;
    const Mean mean = family.mean(splat(eta));
    const Vec spread = family.visit([&](const auto& own) { return own.log_variance_slope(mean); });
    const double curvature = terms.curvature[0] / unit - slope * (mean.bend[0] - spread[0]);
    const double up = log_likelihood(log_scale_step);
    const double down = log_likelihood(-log_scale_step);
    const double scale_slope = (up - down) / (2 * log_scale_step);

    Vector z = x_;
    add_scaled(z.data(), -1, center.data(), features);
    z[features] = 1;
    const size_t first = state * block;
    const size_t of_scale = first + features + 1;
    for (size_t k = 0; k <= features; ++k) {
      add_scaled(half[first + k], -chance * slope * z[k], score, size);
      add_scaled(half[first + k] + first, chance * (curvature - slope * slope) * z[k] / 2, z.data(), block);
    }
    if (family.has_scale()) {
      const double scale_curvature = (2 * log_likelihood(0) - up - down) / (log_scale_step * log_scale_step);
      add_scaled(half[of_scale], -chance * scale_slope, score, size);
      add_scaled(half[of_scale] + first, chance * slope * (1 - scale_slope), z.data(), block);
      half[of_scale][of_scale] += chance * (scale_curvature - scale_slope * scale_slope) / 2;
    }
    add_scaled(score + first, slope, z.data(), block);
    score[of_scale] += scale_slope;
  }

  const Design& design_;
  const GlmHmm& model_;
  Vector x_;
};

}  // namespace

void hmm_variances(Arrays x, size_t features, AnyArray y, In<double> row_offsets, In<double> family,
                   In<int32_t> ranges, size_t states, In<double> model, In<uint8_t> mask, In<double> ridge,
                   In<double> priors, Out<int32_t> fault, Out<double> variances) {
  const auto design = Design::make(x, features, {y}, 1, Family::from(family), {row_offsets, {}});
  if (reported(design->fault(), fault)) return;
  const GlmHmm hmm(model, features, states);
  require(mask.size() == features && ridge.size() == features && priors.size() == (states + 1) * states,
          "the penalty does not match the model");
  const std::span<double> out = variances.allocate(model.size());
  std::fill(out.begin(), out.end(), not_a_number);
  const Trials trials(*design, ranges);
  Emissions emissions(trials, states);
  emissions.measure(hmm, hmm.chain.needs_logarithms());
  Matrix filtered(states, design->rows());
  Matrix smoothed = filtered;
  forward_backward(hmm.chain, trials.sessions, emissions.values(), false, filtered);
  const Matrix counts =
      forward_backward(hmm.chain, trials.sessions, emissions.values(), true, smoothed).counts;

  Louis louis(*design, hmm);
  const size_t size = louis.size;
  Matrix& half = louis.half;
  if (!trials.sessions.empty())
    design->read_rows({&trials.sessions[0].begin, 1}, louis.center.data(), features);
  const Vector observed = design->observed(0);
  for (const Session& session : trials.sessions) {
    report_progress(static_cast<double>(session.begin) / static_cast<double>(design->rows()));
    louis.add_session(session, filtered, smoothed, observed);
  }

  // Row i of `directions` says how the model's number i changes with the parameters that are free.
  Matrix directions(model.size(), size);
  Vector free(size);
  for (size_t s = 0; s < states; ++s) {
    const size_t first = s * louis.block;
    for (size_t k = 0; k < features; ++k) {
      if (!mask[k]) continue;
      half[first + k][first + k] += ridge[k] / 2;
      if (half[first + k][first + k] == 0) continue;
      free[first + k] = directions[k * states + s][first + k] = 1;
      directions[features * states + s][first + k] = -louis.center[k];
    }
    free[first + features] = directions[features * states + s][first + features] = 1;
    if (!design->family().has_scale()) continue;
    free[first + features + 1] = 1;
    directions[(features + 1) * states + s][first + features + 1] = hmm.scales[s];
  }
  // Each row of the chain adds up to 1, so its greatest probability gives what the others take.
  for (size_t i = 0; i <= states; ++i) {
    const double* const chances = hmm.chain.probabilities[i];
    const auto greatest = static_cast<size_t>(std::max_element(chances, chances + states) - chances);
    const size_t giver = louis.step(i, greatest);
    half[giver][giver] += (priors[i * states + greatest] - 1) / 2;
    for (size_t s = 0; s < states; ++s) {
      const double pseudo_count = priors[i * states + s] - 1;
      if (s == greatest || counts[i][s] + pseudo_count < least_expected_count) continue;
      const size_t own = louis.step(i, s);
      const double ratio = chances[s] / chances[greatest];
      half[own][own] += pseudo_count / 2;
      add_scaled(half[own], -ratio, half[giver], size);
      for (size_t k = 0; k < size; ++k) half[k][own] -= ratio * half[k][giver];
      free[own] = 1;
      directions[(features + 2 + i) * states + s][own] = chances[s];
      directions[(features + 2 + i) * states + greatest][own] = -chances[s];
    }
  }

  Matrix information(size, size);
  for (size_t i = 0; i < size; ++i) {
    for (size_t j = 0; j < size; ++j)
      information[i][j] = free[i] * free[j] > 0 ? half[i][j] + half[j][i] : i == j ? 1 : 0;
  }
  Cholesky cholesky;
  if (!cholesky.factor(information) || cholesky.least_scaled_eigenvalue() == 0) return;
  for (size_t i = 0; i < out.size(); ++i)
    out[i] = variance_along(Vector(directions[i], directions[i] + size), information, cholesky);
  report_progress(1);
}

TETRODE_TARGET_END

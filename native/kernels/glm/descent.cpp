#include "kernels/glm/descent.hpp"

TETRODE_TARGET_BEGIN
namespace {

constexpr size_t most_pairs = 16;
constexpr double shortest_step = 1e-30;

/// The rate given to a neuron with no spikes, whose likelihood has no maximum at any finite one.
constexpr double silent_rate = 1e-12;

double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return TETRODE_TARGET::dot(a.data(), b.data(), a.size());
}

void add_scaled(std::vector<double>& y, double factor, const std::vector<double>& x) {
  TETRODE_TARGET::add_scaled(y.data(), factor, x.data(), y.size());
}

}  // namespace

Descent::Descent(const Problem& problem, size_t neuron, Limits limits)
    : problem_(problem),
      limits_(limits),
      mean_count_(problem.mean_count[neuron]),
      point_(problem.parameters()),
      direction_(problem.parameters()),
      sample_size_(std::max<size_t>(1024, 24 * problem.parameters())) {
  query_.neuron = neuron;
  if (mean_count_ == 0) {
    point_.back() = std::log(silent_rate);
    objective_ = gap_ = silent_rate;
    stop_ = Stop::silent;
    return;
  }
  point_.back() = std::log(mean_count_);
  query_.expected_mass = mean_count_ * problem.total_leverage;
  ask(0, true);
}

void Descent::advance(Evaluation answer) {
  ++evaluations_;
  if (step_ > 0) {
    const double slope = dot(answer.gradient, direction_);
    if (!acceptable(answer, slope)) {
      backtrack(answer);
      return;
    }
    remember(answer, slope);
    ++iterations_;
  }
  point_ = query_.point;
  gradient_ = std::move(answer.gradient);
  objective_ = answer.objective;
  query_.expected_mass = answer.mass;

  const bool sampled = query_.sample_size > 0;
  if (sampled) {
    pairs_.clear();
    if (!hessian_.estimate(problem_, answer.sample)) {
      gap_ = infinity;
      stop_ = Stop::stalled;
      return;
    }
  }
  choose_direction();
  if (sampled) since_ = {0, objective_, gap_, false};

  // The objective may be near zero by chance, or large from terms that no parameter changes.
  const double yardstick = std::min(1.0, std::max(std::abs(objective_), 1e-2 * mean_count_));
  if (gap_ <= limits_.tolerance * yardstick) {
    stop_ = Stop::converged;
  } else if (iterations_ >= limits_.iterations) {
    stop_ = Stop::out_of_iterations;
  } else {
    ask(1, needs_new_hessian());
  }
}

bool Descent::acceptable(const Evaluation& answer, double slope) const {
  if (!std::isfinite(answer.objective) || !std::isfinite(slope)) return false;
  const double descent = 2 * gap_;  // Minus the slope at the start.
  if (answer.objective <= objective_ - 1e-4 * step_ * descent && answer.objective < objective_) {
    return true;
  }
  // Near the optimum the objective's changes drown in rounding long before the slope does. Since it
  // is convex, it cannot have risen by more than step * slope.
  return gap_ < 1e-6 * mean_count_ && std::abs(slope) <= 0.8 * descent;
}

void Descent::backtrack(const Evaluation& answer) {
  since_.misled = true;
  // The minimum of the parabola through both values and the first slope. After an overflow it is 0.
  const double linear = 2 * gap_ * step_;
  const double fraction = linear / (2 * (answer.objective - objective_ + linear));
  const double step = step_ * (fraction > 0.1 ? std::min(fraction, 0.5) : 0.1);
  if (step >= shortest_step) {
    ask(step, query_.sample_size > 0);
  } else if (since_.steps > 0 || sample_size_ < problem_.design.used_rows()) {
    sample_size_ = problem_.design.used_rows();
    ask(0, true);
  } else {
    stop_ = Stop::stalled;
  }
}

void Descent::remember(const Evaluation& answer, double slope) {
  if (since_.steps++ == 0 && slope > 0.3 * 2 * gap_) since_.misled = true;

  Pair pair{query_.point, answer.gradient, 0};
  add_scaled(pair.step, -1, point_);
  add_scaled(pair.change, -1, gradient_);
  pair.curvature = dot(pair.step, pair.change);
  if (pair.curvature <= 0) return;  // Only rounding can cause this.
  if (pairs_.size() == most_pairs) pairs_.erase(pairs_.begin());
  pairs_.push_back(std::move(pair));
}

// The two-loop recursion, with the sampled Hessian as its first guess.
void Descent::choose_direction() {
  for (size_t k = 0; k < direction_.size(); ++k) direction_[k] = -gradient_[k];
  double amounts[most_pairs]{};
  for (size_t i = pairs_.size(); i-- > 0;) {
    amounts[i] = dot(pairs_[i].step, direction_) / pairs_[i].curvature;
    add_scaled(direction_, -amounts[i], pairs_[i].change);
  }
  hessian_.solve(direction_);
  for (size_t i = 0; i < pairs_.size(); ++i) {
    const double correction = dot(pairs_[i].change, direction_) / pairs_[i].curvature;
    add_scaled(direction_, amounts[i] - correction, pairs_[i].step);
  }
  // Rounding can turn the direction uphill, which must not pass for convergence.
  gap_ = std::abs(dot(gradient_, direction_)) / 2;
}

bool Descent::needs_new_hessian() {
  // Twice the decrease over the mean count is about the mean square change of the log rate.
  const double moved = 2 * (since_.first_objective - objective_ + gap_) / mean_count_;
  if (moved > 0.02) return true;

  const bool slow = since_.steps >= 3 && gap_ > since_.first_gap * std::pow(0.2, since_.steps);
  if (slow && since_.misled) sample_size_ = std::min(2 * sample_size_, problem_.design.used_rows());
  return slow;
}

void Descent::ask(double step, bool sample) {
  step_ = step;
  query_.point = point_;
  if (step > 0) add_scaled(query_.point, step, direction_);
  query_.sample_size = sample ? sample_size_ : 0;
  query_.far = evaluations_ == 0;
}

TETRODE_TARGET_END

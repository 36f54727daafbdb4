#include "kernels/glm/descent.hpp"

TETRODE_TARGET_BEGIN

Descent::Descent(const Plan& plan, const Team& team)
    : Solver(plan, team),
      model_(LocalModel::make(penalty_, block_)),
      sample_size_(plan.method == Method::full_hessian ? plan.problem.rows
                                                       : std::max<size_t>(1024, 24 * block_)) {
  try_step(0, true);
}

void Descent::step(Value value, std::span<Evaluation> answers) {
  if (settling_zeros_) {
    if (value.objective <= value_.objective + allowed_gap()) {
      point_ = asked_;
      value_ = std::move(value);
    }
    stop_ = Stop::converged;
    return;
  }
  const bool sampled = queries_[0].sample_size > 0;
  if (length_ > 0) {
    const double slope = dot(value.gradient, proposal_.direction) + proposal_.growth;
    if (!acceptable(value, slope)) {
      backtrack(value);
      return;
    }
    if (since_.steps++ == 0 && slope > 0.3 * proposal_.descent) since_.misled = true;
    if (!sampled) model_->learn(difference(asked_, point_), difference(value.gradient, value_.gradient));
    ++iterations_;
  }
  point_ = asked_;
  value_ = std::move(value);

  std::vector<Matrix> blocks;
  for (size_t member = 0; member < answers.size(); ++member) {
    queries_[member].expected_mass = answers[member].mass;
    if (sampled) blocks.push_back(std::move(answers[member].hessian));
  }
  if (sampled) model_->reset(penalty_.hessian(std::move(blocks)));
  proposal_ = model_->propose(point_, value_.gradient);
  gap_ = proposal_.gap;
  if (sampled) since_ = {0, value_.objective, gap_, false};

  if (!std::isfinite(gap_)) {
    gap_ = infinity;
    if (sampled) stop_ = Stop::stalled;
    try_step(0, true);
  } else if (gap_ <= allowed_gap()) {
    settling_zeros_ = changes_zeros();
    if (!settling_zeros_) stop_ = Stop::converged;
    try_step(1, false);
  } else if (iterations_ >= plan_.most_iterations) {
    stop_ = Stop::out_of_iterations;
  } else {
    try_step(1, needs_new_hessian());
  }
}

void Descent::transfer(Archive& archive) {
  Solver::transfer(archive);
  archive.numbers(proposal_.growth, proposal_.descent, length_, sample_size_, settling_zeros_, since_.steps,
                  since_.first_objective, since_.first_gap, since_.misled);
  archive.vector(proposal_.direction, point_.size());
  // A model that the next answer will replace is not worth its memory.
  if (stop_ == Stop::running && queries_[0].sample_size == 0) model_->transfer(archive, point_.size());
}

bool Descent::acceptable(const Value& value, double slope) const {
  if (!std::isfinite(value.objective) || !std::isfinite(slope)) return false;
  const double descent = proposal_.descent;
  if (value.objective <= value_.objective - 1e-4 * length_ * descent && value.objective < value_.objective) {
    return true;
  }
  // Near the optimum the objective's changes drown in rounding long before the slope does. Since it
  // is convex there, it cannot have risen by more than length * slope.
  return gap_ < 1e-6 * loss_scale_ && slope <= 0.8 * descent && (length_ == 1 || slope >= -0.8 * descent);
}

void Descent::backtrack(const Value& value) {
  constexpr double shortest = 1e-30;
  since_.misled = true;
  // The minimum of the parabola through both values and the first slope. After an overflow it is 0.
  const double linear = proposal_.descent * length_;
  const double fraction = linear / (2 * (value.objective - value_.objective + linear));
  const double length = length_ * (fraction > 0.1 ? std::min(fraction, 0.5) : 0.1);
  const size_t all_rows = plan_.problem.rows;
  if (length >= shortest) {
    try_step(length, queries_[0].sample_size > 0);
  } else if (since_.steps > 0 || sample_size_ < all_rows) {
    sample_size_ = all_rows;
    try_step(0, true);
  } else {
    stop_ = Stop::stalled;
  }
}

bool Descent::changes_zeros() const {
  for (const Group& group : penalty_.groups) {
    for (const size_t k : group.members) {
      if (point_[k] != 0 && point_[k] + proposal_.direction[k] == 0) return true;
    }
  }
  return false;
}

bool Descent::needs_new_hessian() {
  if (plan_.method == Method::full_hessian) return true;
  // Twice the decrease over the loss's scale is about the mean square change of the log rate.
  const double moved = 2 * (since_.first_objective - value_.objective + gap_) / loss_scale_;
  if (moved > 0.02) return true;

  const bool slow = since_.steps >= 3 && gap_ > since_.first_gap * std::pow(0.2, since_.steps);
  if (slow && since_.misled) sample_size_ = std::min(2 * sample_size_, plan_.problem.rows);
  return slow;
}

void Descent::try_step(double length, bool sample) {
  length_ = length;
  Vector point = point_;
  if (length > 0) add_scaled(point, length, proposal_.direction);
  ask(std::move(point), sample ? sample_size_ : 0);
}

TETRODE_TARGET_END

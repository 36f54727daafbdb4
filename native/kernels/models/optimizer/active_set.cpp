// Block coordinate descent finds quickly which groups are 0, but crawls on correlated columns. Away from 0
// the penalty is smooth, so projected Newton steps on the active groups do the rest. The two alternate.
#include "kernels/models/optimizer/active_set.hpp"

#include "kernels/array/cholesky.hpp"
#include "kernels/array/conjugate_gradients.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

// Chosen, and checked on coupled-100: above this size, Newton's system is solved by conjugate
// gradients, whose cost grows as its square. They give way to Cholesky's method after so many steps for each
// unknown.
constexpr size_t largest_direct_solve = 200;
constexpr double cg_steps_per_unknown = 0.25;
constexpr double cg_tolerance = 1e-4;

/// Chosen: the sweeps of coordinate descent before each Newton step.
constexpr size_t sweeps_per_round = 3;

// Chosen: bounds on the work that sound input does not reach. A round may clear only one group.
constexpr size_t least_round_limit = 100;
constexpr size_t rounds_per_parameter = 4;
constexpr size_t most_lengths_tried = 30;

// Chosen: a step that clears several groups at once is tried so many times, each shorter by this
// factor, before one that clears only the first.
constexpr size_t projected_tries = 4;
constexpr double projected_shortening = 3;

/// Derived: a few roundings of the penalty.
constexpr double penalty_rounding = 1e-15;

/// There is no result if the matrix is not finite.
std::optional<Vector> solve_system(const Matrix& matrix, Vector vector) {
  if (matrix.rows() > largest_direct_solve) {
    const auto most_steps = static_cast<size_t>(cg_steps_per_unknown * static_cast<double>(matrix.rows()));
    if (auto solved = conjugate_gradients(matrix, vector, cg_tolerance, most_steps)) return solved;
  }
  Cholesky cholesky;
  if (!cholesky.factor(matrix)) return std::nullopt;
  cholesky.solve(vector);
  return vector;
}

class ActiveSet {
 public:
  ActiveSet(const Matrix& hessian, Vector gradient, Vector start, const Penalty& penalty, double tolerance)
      : hessian_(hessian),
        penalty_(penalty),
        tolerance_(tolerance),
        point_(std::move(start)),
        gradient_(std::move(gradient)) {}

  Minimum solve() {
    double expected = 0;
    bool blocked = false;
    for (size_t round = 0; round < least_round_limit + rounds_per_parameter * point_.size(); ++round) {
      checkpoint();
      const double before = decrease_;
      for (size_t sweep = 0; !blocked && sweep < sweeps_per_round; ++sweep) {
        for (const Group& group : penalty_.groups) update_group(group);
      }
      const double swept = decrease_ - before;
      const bool was_blocked = blocked;
      Vector step;
      expected = newton_step(step);
      if (expected == infinity) break;
      const Progress progress = advance(step);
      blocked = progress == Progress::blocked;
      if (was_blocked || blocked) continue;
      if (swept + expected <= tolerance_ * decrease_) return {point_};
      if (progress == Progress::none && swept <= tolerance_ * decrease_) break;
    }
    return {point_, expected};
  }

 private:
  /// A step is blocked if it takes a group to 0.
  enum class Progress : uint8_t { none, moved, blocked };

  /// The sum of v[i] * hessian[i][j] * v[j] over a group, for v listed by member.
  double curvature(const Group& group, const Vector& v) const {
    double total = 0;
    for (size_t i = 0; i < v.size(); ++i) {
      for (size_t j = 0; j < v.size(); ++j)
        total += v[i] * hessian_[group.members[i]][group.members[j]] * v[j];
    }
    return total;
  }

  /// Moves a group to the best point along its direction of steepest descent from 0, if that is better. For
  /// one member it is soft thresholding, the exact minimum.
  void update_group(const Group& group) {
    const size_t size = group.members.size();
    direction_.resize(size);
    change_.resize(size);
    for (size_t i = 0; i < size; ++i) {
      const size_t k = group.members[i];
      double slope = gradient_[k];
      for (const size_t j : group.members) slope -= hessian_[k][j] * point_[j];
      direction_[i] = -slope / penalty_.unit[k];
    }
    const double gradient_norm = size == 1 ? std::abs(direction_[0]) : std::sqrt(dot(direction_, direction_));
    const double old_norm = penalty_.norm(group, point_);
    if (gradient_norm <= group.weight && old_norm == 0) return;

    double new_norm = 0;
    if (gradient_norm > group.weight) {
      for (size_t i = 0; i < size; ++i)
        direction_[i] = direction_[i] / gradient_norm / penalty_.unit[group.members[i]];
      new_norm = (gradient_norm - group.weight) / curvature(group, direction_);
    }
    double cost = group.weight * (new_norm - old_norm);
    for (size_t i = 0; i < size; ++i) {
      change_[i] = new_norm * direction_[i] - point_[group.members[i]];
      cost += change_[i] * gradient_[group.members[i]];
    }
    cost += curvature(group, change_) / 2;
    if (!(cost < 0) && new_norm != 0) return;
    decrease_ -= std::min(cost, 0.0);
    for (size_t i = 0; i < size; ++i) {
      point_[group.members[i]] += change_[i];
      add_scaled(gradient_.data(), change_[i], hessian_[group.members[i]], gradient_.size());
    }
  }

  /// Newton's step on the parameters outside the groups at 0. Returns the decrease that it expects.
  double newton_step(Vector& step) const {
    constexpr size_t held = SIZE_MAX;
    std::vector<size_t> place(point_.size());
    for (const Group& group : penalty_.groups) {
      if (penalty_.norm(group, point_) > 0) continue;
      for (const size_t k : group.members) place[k] = held;
    }
    std::vector<size_t> active;
    for (size_t k = 0; k < point_.size(); ++k) {
      if (!penalty_.free[k] || place[k] == held) continue;
      place[k] = active.size();
      active.push_back(k);
    }

    const Vector penalty_gradient = penalty_.group_gradient(point_);
    Matrix matrix = hessian_.submatrix(active);
    Vector downhill(active.size());
    for (size_t i = 0; i < active.size(); ++i)
      downhill[i] = -gradient_[active[i]] - penalty_gradient[active[i]];
    // A norm is curved across its own direction only.
    for (const Group& group : penalty_.groups) {
      const double term = group.weight * penalty_.norm(group, point_);
      if (term == 0 || group.members.size() == 1) continue;
      for (const size_t k : group.members) {
        for (const size_t j : group.members)
          matrix[place[k]][place[j]] -= penalty_gradient[k] * penalty_gradient[j] / term;
        matrix[place[k]][place[k]] +=
            group.weight * penalty_.unit[k] * group.weight * penalty_.unit[k] / term;
      }
    }

    const std::optional<Vector> solved = solve_system(matrix, downhill);
    if (!solved) return infinity;
    step.assign(point_.size(), 0);
    for (size_t i = 0; i < active.size(); ++i) step[active[i]] = (*solved)[i];
    return dot(downhill, *solved) / 2;
  }

  /// Takes as much of the step as lowers the objective. A group that would pass 0 stops there.
  Progress advance(const Vector& step) {
    const Vector penalty_gradient = penalty_.group_gradient(point_);
    Vector reaches_zero;
    double first = infinity;
    for (const Group& group : penalty_.groups) {
      double rate = 0;
      for (const size_t k : group.members) rate += penalty_gradient[k] * step[k];
      reaches_zero.push_back(rate < 0 ? group.weight * penalty_.norm(group, point_) / -rate : infinity);
      first = std::min(first, reaches_zero.back());
    }

    double fraction = 1;
    for (size_t attempt = 0; attempt < most_lengths_tried; ++attempt) {
      Vector next = point_;
      add_scaled(next, fraction, step);
      for (size_t g = 0; g < reaches_zero.size(); ++g) {
        if (reaches_zero[g] > fraction) continue;
        for (const size_t k : penalty_.groups[g].members) next[k] = 0;
      }
      const Vector move = difference(next, point_);
      const Vector gradient_change = hessian_.times(move);
      const double cost =
          dot(move, gradient_) + dot(move, gradient_change) / 2 + penalty_.change(point_, next);
      // The gain of clearing a group that was all but 0 can be lost in rounding.
      if (cost < 0 || (fraction == first && cost <= penalty_rounding * dot(penalty_gradient, point_))) {
        decrease_ -= std::min(cost, 0.0);
        point_ = std::move(next);
        add_scaled(gradient_, 1, gradient_change);
        return fraction >= first ? Progress::blocked : Progress::moved;
      }
      if (fraction <= first) {
        fraction /= 2;
      } else {
        fraction = attempt < projected_tries ? std::max(fraction / projected_shortening, first) : first;
      }
    }
    return Progress::none;
  }

  const Matrix& hessian_;
  const Penalty& penalty_;
  double tolerance_;
  Vector point_;
  Vector gradient_;  // Of the quadratic, at `point_`.
  double decrease_ = 0;
  Vector direction_;
  Vector change_;
};

}  // namespace

Minimum minimize_quadratic(const Matrix& hessian, const Vector& gradient, const Vector& start,
                           const Penalty& penalty, double tolerance) {
  return ActiveSet(hessian, gradient, start, penalty, tolerance).solve();
}

TETRODE_TARGET_END

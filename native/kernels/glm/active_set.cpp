// Coordinate descent finds quickly which groups are 0, but crawls on correlated columns. Away from 0 the
// penalty is smooth, so Newton's method does the rest. The two alternate.
#include "kernels/glm/active_set.hpp"

#include "kernels/array/cholesky.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

class ActiveSet {
 public:
  ActiveSet(const Matrix& hessian, Vector gradient, Vector start, const Penalty& penalty)
      : hessian_(hessian), penalty_(penalty), point_(std::move(start)), gradient_(std::move(gradient)) {}

  Minimum solve() {
    double expected = 0;
    bool blocked = false;
    for (size_t round = 0; round < 100 + 4 * point_.size(); ++round) {
      checkpoint();
      const double before = gained_;
      for (size_t sweep = 0; !blocked && sweep < 3; ++sweep) {
        for (const Group& group : penalty_.groups) settle(group);
      }
      const double swept = gained_ - before;
      const bool was_blocked = blocked;
      Vector step;
      expected = newton_step(step);
      if (expected == infinity) break;
      const Progress progress = advance(step);
      blocked = progress == Progress::blocked;
      if (was_blocked || blocked) continue;
      if (swept + expected <= 1e-4 * gained_) return {point_};
      if (progress == Progress::none && swept <= 1e-4 * gained_) break;
    }
    return {point_, expected};
  }

 private:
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

  /// Moves a group to the best point on its steepest ray from 0, if that is better. For one member it is
  /// the exact minimum.
  void settle(const Group& group) {
    const size_t size = group.members.size();
    ray_.resize(size);
    change_.resize(size);
    for (size_t i = 0; i < size; ++i) {
      const size_t k = group.members[i];
      double slope = gradient_[k];
      for (const size_t j : group.members) slope -= hessian_[k][j] * point_[j];
      ray_[i] = -slope / penalty_.unit[k];
    }
    const double pull = size == 1 ? std::abs(ray_[0]) : std::sqrt(dot(ray_, ray_));
    const double old_length = penalty_.length(group, point_);
    if (pull <= group.weight && old_length == 0) return;

    double length = 0;
    if (pull > group.weight) {
      for (size_t i = 0; i < size; ++i) ray_[i] = ray_[i] / pull / penalty_.unit[group.members[i]];
      length = (pull - group.weight) / curvature(group, ray_);
    }
    double cost = group.weight * (length - old_length);
    for (size_t i = 0; i < size; ++i) {
      change_[i] = length * ray_[i] - point_[group.members[i]];
      cost += change_[i] * gradient_[group.members[i]];
    }
    cost += curvature(group, change_) / 2;
    if (!(cost < 0) && length != 0) return;
    gained_ -= std::min(cost, 0.0);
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
      if (penalty_.length(group, point_) > 0) continue;
      for (const size_t k : group.members) place[k] = held;
    }
    std::vector<size_t> active;
    for (size_t k = 0; k < point_.size(); ++k) {
      if (!penalty_.free[k] || place[k] == held) continue;
      place[k] = active.size();
      active.push_back(k);
    }

    const Vector pull = penalty_.group_gradient(point_);
    Matrix matrix(active.size(), active.size());
    Vector downhill(active.size());
    for (size_t i = 0; i < active.size(); ++i) {
      downhill[i] = -gradient_[active[i]] - pull[active[i]];
      for (size_t j = 0; j <= i; ++j) matrix[i][j] = hessian_[active[i]][active[j]];
    }
    // A length is curved across its own direction only.
    for (const Group& group : penalty_.groups) {
      const double term = group.weight * penalty_.length(group, point_);
      if (term == 0 || group.members.size() == 1) continue;
      for (const size_t k : group.members) {
        for (const size_t j : group.members) matrix[place[k]][place[j]] -= pull[k] * pull[j] / term;
        matrix[place[k]][place[k]] +=
            group.weight * penalty_.unit[k] * group.weight * penalty_.unit[k] / term;
      }
    }

    Cholesky cholesky;
    if (!cholesky.factor(matrix)) return infinity;
    Vector solved = downhill;
    cholesky.solve(solved);
    step.assign(point_.size(), 0);
    for (size_t i = 0; i < active.size(); ++i) step[active[i]] = solved[i];
    return dot(downhill, solved) / 2;
  }

  /// Takes as much of the step as lowers the objective. A group that would pass 0 stops there.
  Progress advance(const Vector& step) {
    const Vector pull = penalty_.group_gradient(point_);
    Vector reaches_zero;
    double first = infinity;
    for (const Group& group : penalty_.groups) {
      double rate = 0;
      for (const size_t k : group.members) rate += pull[k] * step[k];
      reaches_zero.push_back(rate < 0 ? group.weight * penalty_.length(group, point_) / -rate : infinity);
      first = std::min(first, reaches_zero.back());
    }

    double fraction = 1;
    for (size_t attempt = 0; attempt < 30; ++attempt) {
      Vector next = point_;
      add_scaled(next, fraction, step);
      for (size_t g = 0; g < reaches_zero.size(); ++g) {
        if (reaches_zero[g] > fraction) continue;
        for (const size_t k : penalty_.groups[g].members) next[k] = 0;
      }
      const Vector move = difference(next, point_);
      const Vector turn = hessian_.times(move);
      const double cost = dot(move, gradient_) + dot(move, turn) / 2 + penalty_.growth(point_, next);
      // The gain of clearing a group that was all but 0 can be lost in rounding.
      if (cost < 0 || (fraction == first && cost <= 1e-15 * dot(pull, point_))) {
        gained_ -= std::min(cost, 0.0);
        point_ = std::move(next);
        add_scaled(gradient_, 1, turn);
        return fraction >= first ? Progress::blocked : Progress::moved;
      }
      fraction = fraction <= first ? fraction / 2 : attempt < 4 ? std::max(fraction / 3, first) : first;
    }
    return Progress::none;
  }

  const Matrix& hessian_;
  const Penalty& penalty_;
  Vector point_;
  Vector gradient_;  // Of the quadratic, at `point_`.
  double gained_ = 0;
  Vector ray_;
  Vector change_;
};

}  // namespace

Minimum minimize_quadratic(const Matrix& hessian, const Vector& gradient, const Vector& start,
                           const Penalty& penalty) {
  return ActiveSet(hessian, gradient, start, penalty).solve();
}

TETRODE_TARGET_END

#include "kernels/models/optimizer/quadratic_model.hpp"

#include "kernels/models/optimizer/active_set.hpp"
#include "kernels/models/optimizer/working_set.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Tuned on coupled-100, where four times as many saved about 3% of the passes.
constexpr size_t most_pairs = 16;

/// Chosen: a pair whose curvature is further than this factor from the model's is taken for rounding error.
constexpr double most_curvature_ratio = 1e6;

/// Chosen, and checked on coupled-100: how closely the model of a rough estimate is minimized.
constexpr double rough_inner_tolerance = 0.1;

}  // namespace

/// The model's Hessian as the estimate plus terms of rank one. Neurons share no curvature, so each has its
/// own.
class QuadraticModel::Unrolled {
 public:
  explicit Unrolled(const QuadraticModel& model) : estimate_(*model.estimate_), size_(model.parameters_) {
    for (const Pair& pair : model.pairs_) {
      Vector predicted = pair.estimated_change;
      add_corrections(pair.step, predicted);
      for (size_t first = 0; first < pair.step.size(); first += size_) {
        const double found = dot(&pair.step[first], &pair.change[first], size_);
        const double assumed = dot(&pair.step[first], &predicted[first], size_);
        if (!(found * most_curvature_ratio > assumed && assumed * most_curvature_ratio > found)) continue;
        terms_.push_back({first, 1 / found, {&pair.change[first], &pair.change[first] + size_}});
        terms_.push_back({first, -1 / assumed, {&predicted[first], &predicted[first] + size_}});
      }
    }
  }

  Vector times(const Vector& vector) const {
    Vector product = estimate_.times(vector);
    add_corrections(vector, product);
    return product;
  }

  /// `parameters` must rise.
  Matrix submatrix(const std::vector<size_t>& parameters) const {
    Matrix matrix = estimate_.submatrix(parameters);
    for (const RankOne& term : terms_) {
      const auto begin = std::lower_bound(parameters.begin(), parameters.end(), term.first);
      Vector part;
      for (auto k = begin; k != parameters.end() && *k < term.first + size_; ++k)
        part.push_back(term.vector[*k - term.first]);
      const auto offset = static_cast<size_t>(begin - parameters.begin());
      for (size_t i = 0; i < part.size(); ++i)
        add_scaled(matrix[offset + i] + offset, term.factor * part[i], part.data(), part.size());
    }
    return matrix;
  }

 private:
  /// factor * vector * vector', on the parameters from `first` on.
  struct RankOne {
    size_t first;
    double factor;
    Vector vector;
  };

  void add_corrections(const Vector& vector, Vector& product) const {
    for (const RankOne& term : terms_) {
      const double along = dot(term.vector.data(), &vector[term.first], size_);
      add_scaled(&product[term.first], term.factor * along, term.vector.data(), size_);
    }
  }

  const HessianEstimate& estimate_;
  size_t size_;
  std::vector<RankOne> terms_;
};

void QuadraticModel::reset(const HessianEstimate& estimate) {
  estimate_ = &estimate;
  pairs_.clear();
}

void QuadraticModel::update(Vector step, Vector change) {
  // The curvature condition can fail from rounding, or for a loss that is not convex.
  if (!(dot(step, change) > 0)) return;
  if (pairs_.size() == most_pairs) pairs_.erase(pairs_.begin());
  Vector estimated_change = penalty_.is_smooth() ? Vector{} : estimate_->times(step);
  pairs_.push_back({std::move(step), std::move(change), std::move(estimated_change)});
}

void QuadraticModel::transfer(Archive& archive, const HessianEstimate& estimate) {
  estimate_ = &estimate;
  size_t count = pairs_.size();
  archive.numbers(count);
  pairs_.resize(std::min(count, most_pairs));
  for (Pair& pair : pairs_) {
    for (Vector* vector : {&pair.step, &pair.change, &pair.estimated_change}) {
      if (vector != &pair.estimated_change || !penalty_.is_smooth()) vector->resize(penalty_.free.size());
      archive.values(*vector);
    }
  }
}

NewtonStep QuadraticModel::minimize(const Vector& point, const Vector& gradient) const {
  return penalty_.is_smooth() ? two_loop_recursion(gradient) : proximal_step(point, gradient);
}

// Nocedal and Wright 2006, chapter 7.
NewtonStep QuadraticModel::two_loop_recursion(const Vector& gradient) const {
  Vector direction = difference(Vector(gradient.size()), gradient);
  double alpha[most_pairs]{};
  double rho[most_pairs]{};
  for (size_t i = pairs_.size(); i-- > 0;) {
    rho[i] = 1 / dot(pairs_[i].step, pairs_[i].change);
    alpha[i] = rho[i] * dot(pairs_[i].step, direction);
    add_scaled(direction, -alpha[i], pairs_[i].change);
  }
  if (!estimate_->solve(direction)) return {{}, 0, 0, infinity};
  for (size_t i = 0; i < pairs_.size(); ++i) {
    const double beta = rho[i] * dot(pairs_[i].change, direction);
    add_scaled(direction, alpha[i] - beta, pairs_[i].step);
  }
  // Rounding can turn the direction uphill, which must not pass for convergence.
  const double decrement = std::abs(dot(gradient, direction));
  return {std::move(direction), 0, decrement, decrement / 2};
}

// Proximal Newton (Lee, Sun and Saunders 2014). The model is minimized over a working set, which grows until
// every group outside it meets its optimality condition. So only the set's part of the Hessian is formed.
NewtonStep QuadraticModel::proximal_step(const Vector& point, const Vector& gradient) const {
  const Unrolled hessian(*this);
  const bool rough = estimate_->is_rough();
  WorkingSet set(penalty_, point);
  set.add_violators(gradient);
  Vector minimum = point;
  Vector slope = gradient;  // Of the model, at `minimum`.
  double unresolved = 0;
  do {
    const std::vector<size_t> parameters = set.parameters();
    const Minimum found = minimize_quadratic(hessian.submatrix(parameters), subvector(slope, parameters),
                                             subvector(minimum, parameters), penalty_.restricted(parameters),
                                             rough ? rough_inner_tolerance : fine_inner_tolerance);
    for (size_t i = 0; i < parameters.size(); ++i) minimum[parameters[i]] = found.point[i];
    unresolved = found.unresolved;
    // Groups that this step has made violators can wait for the next gradient.
    if (rough && !set.has_left_violators()) break;
    slope = hessian.times(difference(minimum, point));
    add_scaled(slope, 1, gradient);
  } while (unresolved < infinity && set.add_violators(slope));

  Vector direction = difference(minimum, point);
  const double penalty_change = penalty_.change(point, minimum);
  const double decrement = std::abs(dot(gradient, direction) + penalty_change);
  return {std::move(direction), penalty_change, decrement, decrement / 2 + unresolved};
}

TETRODE_TARGET_END

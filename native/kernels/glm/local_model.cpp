#include "kernels/glm/local_model.hpp"

#include "kernels/array/cholesky.hpp"
#include "kernels/glm/active_set.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// For smooth penalties: L-BFGS, with the Hessian as its first guess.
class FactoredModel final : public LocalModel {
 public:
  void reset(Matrix hessian) override {
    pairs_.clear();
    factored_ = cholesky_.factor(hessian);
  }

  void learn(Vector step, Vector change) override {
    const double curvature = dot(step, change);
    if (curvature <= 0) return;  // From rounding, or a loss that is not convex.
    if (pairs_.size() == most_pairs) pairs_.erase(pairs_.begin());
    pairs_.push_back({std::move(step), std::move(change), curvature});
  }

  void transfer(Archive& archive, size_t size) override {
    size_t count = pairs_.size();
    archive.numbers(count, factored_);
    cholesky_.transfer(archive, size);
    pairs_.resize(std::min(count, most_pairs));
    for (Pair& pair : pairs_) {
      archive.numbers(pair.curvature);
      archive.vector(pair.step, size);
      archive.vector(pair.change, size);
    }
  }

  Proposal propose(const Vector& /*point*/, const Vector& gradient) const override {
    if (!factored_) return {{}, 0, 0, infinity};
    Vector direction = difference(Vector(gradient.size()), gradient);
    double amounts[most_pairs]{};
    for (size_t i = pairs_.size(); i-- > 0;) {
      amounts[i] = dot(pairs_[i].step, direction) / pairs_[i].curvature;
      add_scaled(direction, -amounts[i], pairs_[i].change);
    }
    cholesky_.solve(direction);
    for (size_t i = 0; i < pairs_.size(); ++i) {
      const double correction = dot(pairs_[i].change, direction) / pairs_[i].curvature;
      add_scaled(direction, amounts[i] - correction, pairs_[i].step);
    }
    // Rounding can turn the direction uphill, which must not pass for convergence.
    const double descent = std::abs(dot(gradient, direction));
    return {std::move(direction), 0, descent, descent / 2};
  }

 private:
  static constexpr size_t most_pairs = 16;

  struct Pair {
    Vector step;
    Vector change;
    double curvature;
  };

  Cholesky cholesky_;
  bool factored_ = false;
  std::vector<Pair> pairs_;
};

/// For sparse penalties, whose steps need the matrix itself: BFGS on each neuron's block.
class ExplicitModel final : public LocalModel {
 public:
  ExplicitModel(const Penalty& penalty, size_t block) : penalty_(penalty), block_(block) {}

  void reset(Matrix hessian) override { hessian_ = std::move(hessian); }

  void learn(Vector step, Vector change) override {
    const Vector expected = hessian_.times(step);
    for (size_t first = 0; first < step.size(); first += block_) {
      const double found = dot(&step[first], &change[first], block_);
      const double assumed = dot(&step[first], &expected[first], block_);
      // Beyond these, the pair is rounding error.
      if (!(found > 1e-6 * assumed && assumed > 1e-6 * found)) continue;
      for (size_t k = first; k < first + block_; ++k) {
        add_scaled(hessian_[k] + first, change[k] / found, &change[first], block_);
        add_scaled(hessian_[k] + first, -expected[k] / assumed, &expected[first], block_);
      }
    }
  }

  void transfer(Archive& archive, size_t size) override {
    if (hessian_.rows() != size) hessian_ = Matrix(size, size);
    for (size_t k = 0; k < size; ++k) archive.values({hessian_[k], size});
  }

  Proposal propose(const Vector& point, const Vector& gradient) const override {
    const Minimum minimum = minimize_quadratic(hessian_, gradient, point, penalty_);
    Vector direction = difference(minimum.point, point);
    const double growth = penalty_.growth(point, minimum.point);
    const double descent = std::abs(dot(gradient, direction) + growth);
    return {std::move(direction), growth, descent, descent / 2 + minimum.unresolved};
  }

 private:
  const Penalty& penalty_;
  size_t block_;
  Matrix hessian_;
};

}  // namespace

std::unique_ptr<LocalModel> LocalModel::make(const Penalty& penalty, size_t block) {
  if (penalty.groups.empty()) return std::make_unique<FactoredModel>();
  return std::make_unique<ExplicitModel>(penalty, block);
}

TETRODE_TARGET_END

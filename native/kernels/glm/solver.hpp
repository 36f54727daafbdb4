#pragma once

#include <memory>

#include "kernels/array/archive.hpp"
#include "kernels/glm/penalty.hpp"

TETRODE_TARGET_BEGIN

/// In the order of `METHODS` in ts/glm/settings.ts.
enum class Method : uint8_t { sampled_hessian, full_hessian, first_order };

/// Why a fit ended. In the order of `STOP_REASONS` in ts/glm/fit-info.ts.
enum class Stop : uint8_t { converged, out_of_iterations, stalled, silent, running };

/// The rows of a fit's figures. In the order of `FIGURES` in ts/glm/fit-info.ts.
enum class Report : uint8_t { intercept, objective, gap, stop, iterations, evaluations, count };

/// Figures that are NaN until a solver reports.
std::span<double> allocate_figures(Out<double> out, size_t neurons);

/// What all the solvers of a fit share.
struct Plan {
  const Problem& problem;
  PenaltyTable table;
  In<double> start_coef;  // [feature, neuron], or empty to start from constant models.
  In<double> start_intercept;
  Method method;
  double tolerance;
  size_t most_iterations;
};

/// One team's way to its optimum. It does not call the loss but asks for it, so that one pass over the
/// design can answer a whole population.
class Solver {
 public:
  /// The kind that the plan asks for.
  static std::unique_ptr<Solver> make(const Plan& plan, const Team& team);

  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;
  virtual ~Solver() = default;

  /// What to evaluate next, one for each neuron, while `stop()` is `running`.
  const std::vector<Query>& queries() const { return queries_; }
  void advance(std::span<Evaluation> answers);

  /// Saves the progress, or restores it into a new solver of the same plan and team.
  virtual void transfer(Archive& archive);

  Stop stop() const { return stop_; }

  /// From 0 to 1: the share of the gap's digits that are won.
  double progress() const;

  /// Writes the team's columns of [feature, neuron] and of [Report, neuron].
  void report(std::span<double> coef, std::span<double> figures) const;

 protected:
  Solver(const Plan& plan, const Team& team);

  /// Takes the value at `asked_`, which is finite the first time, and asks again or stops.
  virtual void step(Value value, std::span<Evaluation> answers) = 0;

  /// `sample_size` is how many rows to draw for a Hessian there.
  void ask(Vector point, size_t sample_size);

  /// The gap that counts as converged.
  double allowed_gap() const;

  const Plan& plan_;
  const Penalty penalty_;
  const size_t block_;  // The parameters of one neuron.
  double loss_scale_ = 0;
  std::vector<Query> queries_;
  Vector asked_;

  Vector point_;
  Value value_;
  double gap_ = 0;
  Stop stop_ = Stop::running;
  size_t iterations_ = 0;

 private:
  Vector constant_model_;
  double constant_objective_ = 0;
  bool trying_warm_start_;
  size_t evaluations_ = 0;
};

TETRODE_TARGET_END

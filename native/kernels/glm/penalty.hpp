// All that an objective has beside the loss. A lasso is a group lasso whose groups have one member.
#pragma once

#include "kernels/glm/hessian.hpp"

TETRODE_TARGET_BEGIN

/// Neurons that must be fitted together, because a group spans them. Most teams are one neuron. A
/// team's parameter vector holds its neurons' end to end.
using Team = std::vector<size_t>;

/// The sum of ridge / 2 * coef^2, plus each group's weight times its coefficients' Euclidean length.
struct PenaltyTable {
  // Each is [feature, neuron].
  In<uint8_t> mask;  // 0 holds a coefficient at 0.
  In<double> ridge;
  In<int32_t> groups;  // A position in `group_weights`, or -1.
  In<double> group_weights;

  /// Checks the table, too.
  std::vector<Team> teams(size_t features, size_t neurons) const;
};

struct Group {
  double weight;
  std::vector<size_t> members;
};

/// A team's objective at a point.
struct Value {
  double objective = 0;
  Vector gradient;  // Of its smooth part.
  Vector losses;    // By neuron.

  bool finite() const { return std::isfinite(objective) && std::isfinite(dot(gradient, gradient)); }
};

/// A team's part of the table, in the solver's coordinates.
class Penalty {
 public:
  /// `hold_silent` fixes every parameter of a silent neuron.
  Penalty(const Problem& problem, const PenaltyTable& table, const Team& team, bool hold_silent);

  /// Whether a parameter may move.
  std::vector<uint8_t> free;
  Vector ridge;
  Vector unit;  // The coefficient that a parameter of 1 stands for.
  std::vector<Group> groups;

  double length(const Group& group, const Vector& point) const;

  /// How much the groups' term grows between two points, without cancellation.
  double growth(const Vector& from, const Vector& to) const;

  /// Its derivative, taken as 0 for a group at 0.
  Vector group_gradient(const Vector& point) const;

  /// The part of the penalty that is due to some parameters. A group's is shared by squared size.
  double share(const Vector& point, size_t begin, size_t end) const;

  Value value(const Vector& point, std::span<const Evaluation> losses) const;

  /// The Hessian of the smooth part, from each neuron's of its loss.
  Matrix hessian(std::vector<Matrix> blocks) const;
};

TETRODE_TARGET_END

#pragma once

#include "kernels/models/optimizer/penalty.hpp"

TETRODE_TARGET_BEGIN

/// The parameters that a step under a sparse penalty may move. The groups outside it stay at 0.
class WorkingSet {
 public:
  /// The free parameters that are in no group, and the groups that are not 0 at the point.
  WorkingSet(const Penalty& penalty, const Vector& point);

  /// Adds groups for which 0 is not optimal, given the smooth part's gradient: the worst first, and about as
  /// many as double the set. Returns whether there were any.
  bool add_violators(const Vector& gradient);

  /// Whether the last such call left some out.
  bool has_left_violators() const { return has_left_violators_; }

  /// In rising order.
  std::vector<size_t> parameters() const;

 private:
  const Penalty& penalty_;
  std::vector<uint8_t> included_;
  bool has_left_violators_ = false;
};

TETRODE_TARGET_END

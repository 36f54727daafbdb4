#include "kernels/models/optimizer/working_set.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen: a set may always grow by so many parameters.
constexpr size_t least_growth = 128;

}  // namespace

WorkingSet::WorkingSet(const Penalty& penalty, const Vector& point)
    : penalty_(penalty), included_(penalty.free) {
  for (const Group& group : penalty.groups) {
    if (penalty.norm(group, point) > 0) continue;
    for (const size_t k : group.members) included_[k] = 0;
  }
}

bool WorkingSet::add_violators(const Vector& gradient) {
  std::vector<std::pair<double, size_t>> violators;
  for (size_t g = 0; g < penalty_.groups.size(); ++g) {
    const Group& group = penalty_.groups[g];
    if (included_[group.members[0]]) continue;
    double squared_ratio = 0;
    for (const size_t k : group.members) {
      const double ratio = gradient[k] / penalty_.unit[k] / group.weight;
      squared_ratio += ratio * ratio;
    }
    if (squared_ratio > 1) violators.emplace_back(-squared_ratio, g);
  }
  std::sort(violators.begin(), violators.end());

  const size_t growth = std::max(least_growth, parameters().size());
  size_t added = 0;
  size_t i = 0;
  for (; i < violators.size() && added < growth; ++i) {
    const Group& group = penalty_.groups[violators[i].second];
    for (const size_t k : group.members) included_[k] = 1;
    added += group.members.size();
  }
  has_left_violators_ = i < violators.size();
  return added > 0;
}

std::vector<size_t> WorkingSet::parameters() const {
  std::vector<size_t> found;
  for (size_t k = 0; k < included_.size(); ++k) {
    if (included_[k]) found.push_back(k);
  }
  return found;
}

TETRODE_TARGET_END

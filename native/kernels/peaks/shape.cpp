#include "kernels/peaks/shape.hpp"

TETRODE_TARGET_BEGIN

Verdict PeakShapes::find_bases(Position peak, size_t reach, double least, Bases& bases) const {
  if (peak < known_.first) return Verdict::unknown;
  const double height = x_[peak];
  bases = {peak, peak};
  if (std::isnan(height)) return Verdict::kept;
  const auto at = static_cast<size_t>(peak);
  const SampleRange wanted{peak - static_cast<ptrdiff_t>(std::min(reach, at)),
                           peak + static_cast<ptrdiff_t>(std::min(reach, x_.size() - 1 - at))};
  const ptrdiff_t first =
      tree_->first_above<-1>(height, peak, std::max(wanted.first, known_.first), known_) + 1;
  const ptrdiff_t last = tree_->first_above<1>(height, peak, std::min(wanted.last, known_.last), known_) - 1;
  if ((first == known_.first && first > wanted.first) || (last == known_.last && last < wanted.last))
    return Verdict::unknown;

  const double left = tree_->least({first, peak}, known_);
  const double right = tree_->least({peak, last}, known_);
  if (height - std::max(left, right) < least) return Verdict::dropped;
  bases = {
      static_cast<Position>(std::max(tree_->first_not_above<-1>(left, peak, first, known_), wanted.first)),
      static_cast<Position>(std::min(tree_->first_not_above<1>(right, peak, last, known_), wanted.last))};
  return Verdict::kept;
}

Crossings PeakShapes::crossings(Position peak, Bases bases, double depth, double origin) const {
  const double level = x_[peak] - depth;
  const auto left =
      std::max<ptrdiff_t>(tree_->first_not_above<-1>(level, peak, bases.left, known_), bases.left);
  const auto right =
      std::min<ptrdiff_t>(tree_->first_not_above<1>(level, peak, bases.right, known_), bases.right);
  Crossings found{level, origin + static_cast<double>(left), origin + static_cast<double>(right)};
  if (left < peak && x_[left] < level) found.left += (level - x_[left]) / (x_[left + 1] - x_[left]);
  if (right > peak && x_[right] < level) found.right -= (level - x_[right]) / (x_[right - 1] - x_[right]);
  return found;
}

TETRODE_TARGET_END

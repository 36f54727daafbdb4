#include "kernels/analysis/jitter.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// The chance that the sum of two variables, uniform from 0 to `a` and from 0 to `b`, is below `x`.
double trapezoid_below(double x, double a, double b) {
  const double narrow = std::min(a, b);
  const double wide = std::max(a, b);
  const double rest = a + b - x;
  if (x <= 0) return 0;
  if (rest <= 0) return 1;
  if (x < narrow) return x * x / (2 * a * b);
  if (rest < narrow) return 1 - rest * rest / (2 * a * b);
  return (x - narrow / 2) / wide;
}

}  // namespace

IntervalJitter::IntervalJitter(List<double> trains, const LagBins& bins, In<int32_t> pairs, double width,
                               const Epochs& epochs)
    : bins_(bins), width_(width), numbers_(offsets_of(trains).back()), numbered_(trains.size()) {
  require(width >= bins.size && width < infinity, "the jitter is shorter than a bin");
  side_ = static_cast<size_t>(bins.reach() / width) + 1;
  double* numbers = numbers_.data();
  for (size_t train = 0; train < trains.size(); ++train) {
    place(trains[train], epochs, numbers);
    numbered_[train] = {numbers, trains[train].size()};
    numbers += trains[train].size();
  }
  counter_ = std::make_unique<const LagCounter>(numbered_, LagBins{1, side_, 0}, pairs);
}

void IntervalJitter::place(In<double> train, const Epochs& epochs, double* numbers) {
  const auto margin = static_cast<double>(side_ + 1);
  double first_number = 0;
  size_t placed = 0;
  epochs.for_each_range(train, [&](size_t epoch, size_t begin, size_t end) {
    const double start = epochs.starts[epoch];
    const double length = epochs.ends[epoch] - start;
    const double rounding = std::min(rounding_at(std::max(std::abs(start), std::abs(epochs.ends[epoch]))),
                                     most_rounding * width_);
    const double last = std::max(0.0, std::ceil((length - rounding) / width_) - 1);
    require(first_number + last < rounding_shift / 2, "the epochs hold too many windows of jitter");
    for (size_t i = begin; i < end; ++i) {
      const double window = std::min(last, std::floor((train[i] - start + rounding) / width_));
      numbers[i] = first_number + window;
      if (window >= margin && window + margin <= last) continue;
      if (i == begin || numbers[i] != numbers[i - 1]) {
        const double width = window == last ? length - last * width_ : width_;
        bordering_.push_back({start + window * width_, width, numbers[i], 0});
      }
      ++bordering_.back().spikes;
    }
    placed += end - begin;
    first_number += last + margin;
  });
  require(placed == train.size(), "a spike lies outside the epochs");
  offsets_.push_back(bordering_.size());
}

// `distance` is from the start of the reference's window to that of the target's.
void IntervalJitter::spread(double pairs, double distance, double reference_width, double target_width,
                            double* counts) const {
  const double least = distance - reference_width;
  const double zero = static_cast<double>(bins_.side) + 0.5;
  const auto below = [&](size_t edge) {
    const double lag = (static_cast<double>(edge) - zero) * bins_.size;
    return trapezoid_below(lag - least, reference_width, target_width);
  };
  auto bin = static_cast<size_t>(std::clamp(least / bins_.size + zero - 1, 0.0, 2 * zero));
  for (double done = below(bin); bin <= 2 * bins_.side && done < 1; ++bin) {
    const double next = below(bin + 1);
    counts[bin] -= pairs * (next - done);
    done = next;
  }
}

void IntervalJitter::subtract(size_t reference, size_t target, double* counts) const {
  const auto side = static_cast<double>(side_);
  const Buffer<double> whole(2 * side_ + 1);
  counter_->count(reference, target, whole.data());

  // Half a window more than `side_`, so that rounding cannot lose a pair that `whole` has.
  const double reach = (side + 0.5) * width_;
  const size_t end = offsets_[target + 1];
  size_t first = offsets_[target];
  for (size_t i = offsets_[reference]; i < offsets_[reference + 1]; ++i) {
    const Window& from = bordering_[i];
    while (first < end && bordering_[first].start < from.start - reach) ++first;
    for (size_t j = first; j < end && bordering_[j].start <= from.start + reach; ++j) {
      const Window& to = bordering_[j];
      const double apart = to.number - from.number;
      const bool counted = std::abs(apart) <= side;
      if (counted && from.width == width_ && to.width == width_) continue;
      if (counted) whole[static_cast<size_t>(apart + side)] -= from.spikes * to.spikes;
      spread(from.spikes * to.spikes, counted ? apart * width_ : to.start - from.start, from.width, to.width,
             counts);
    }
  }
  for (size_t k = 0; k < whole.size(); ++k) {
    if (whole[k] > 0) spread(whole[k], (static_cast<double>(k) - side) * width_, width_, width_, counts);
  }
}

TETRODE_TARGET_END

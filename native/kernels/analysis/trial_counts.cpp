// Counts in bins around events. Both the trials and their bins may overlap.
#include "kernels/series/times.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen: a task of so many trials repays its start, even for one unit.
constexpr size_t trials_per_task = 8;

/// One trial's bins. Each edge is lowered by the rounding, so bin k holds left(k) <= t < right(k).
struct TrialBins {
  double event;
  In<double> lefts;
  In<double> rights;
  double rounding;

  double left(size_t bin) const { return event + (lefts[bin] - rounding); }
  double right(size_t bin) const { return event + (rights[bin] - rounding); }
  size_t size() const { return lefts.size(); }
};

/// A bin's count is the distance between two positions in the train, which only move forward.
void count_train(In<double> times, const TrialBins& bins, bool closed, double* counts) {
  size_t begin = first_at_or_after(times, 0, bins.left(0));
  size_t end = begin;
  for (size_t bin = 0; bin < bins.size(); ++bin) {
    const double right = bins.right(bin) + (closed && bin + 1 == bins.size() ? 2 * bins.rounding : 0);
    while (begin < times.size() && times[begin] < bins.left(bin)) ++begin;
    while (end < times.size() && times[end] < right) ++end;
    counts[bin] = static_cast<double>(end - begin);
  }
}

/// Gap i is the time before epoch i, and the last gap is that after them all.
void blank_gaps(Epochs epochs, const TrialBins& bins, double* counts) {
  for (size_t gap = first_at_or_after(epochs.starts, 0, bins.left(0)); gap <= epochs.size(); ++gap) {
    const double from = gap > 0 ? epochs.ends[gap - 1] : -infinity;
    const double to = gap < epochs.size() ? epochs.starts[gap] : infinity;
    if (from >= bins.right(bins.size() - 1)) return;
    for (size_t bin = 0; bin < bins.size(); ++bin) {
      if (bins.right(bin) > from && bins.left(bin) + 2 * bins.rounding < to) counts[bin] = not_a_number;
    }
  }
}

}  // namespace

void count_trials(List<double> trains, List<double> starts, List<double> ends, In<double> events,
                  In<double> roundings, In<double> lefts, In<double> rights, bool closed,
                  Out<double> counts) {
  const size_t units = trains.size();
  require(starts.size() == units && ends.size() == units && roundings.size() == events.size() &&
              !lefts.empty() && rights.size() == lefts.size(),
          "the bins do not fit");
  const std::span<double> out = counts.allocate(events.size(), units, lefts.size());
  parallel_blocks(events.size(), trials_per_task, [&](size_t begin, size_t end) {
    for (size_t row = begin * units; row < end * units; ++row) {
      const size_t unit = row % units;
      const TrialBins bins{events[row / units], lefts, rights, roundings[row / units]};
      double* const own = &out[row * bins.size()];
      if (std::isnan(bins.event)) {
        std::fill_n(own, bins.size(), not_a_number);
      } else {
        count_train(trains[unit], bins, closed, own);
        blank_gaps({starts[unit], ends[unit]}, bins, own);
      }
    }
  });
}

TETRODE_TARGET_END

// The bin that each sample of some features is in.
#include "kernels/analysis/bins.hpp"
#include "kernels/series/sweep.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// One feature's bins. Their edges are nearly always even, and then arithmetic saves the search.
class FeatureAxis {
 public:
  explicit FeatureAxis(In<double> edges)
      : edges_(edges),
        count_(static_cast<int32_t>(edges.size() - 1)),
        per_unit_(count_ / (edges.back() - edges.front())) {}

  /// How far from a bin's centre, in bins, a value is sure to be in it. Values and edges are placed by the
  /// same arithmetic, which keeps their order.
  double sure_within() const {
    constexpr double own_rounding = 0x1p-20;  // Of a place below 2^31.
    double astray = 0;
    for (int32_t i = 0; i <= count_; ++i) astray = std::max(astray, std::abs(place(edges_[i]) - i));
    return 0.5 - astray - own_rounding;
  }

  /// Joins the bins of some values to those that their rows have by earlier features.
  void join(const double* values, std::span<int32_t> bins, double sure_within) const {
    size_t done = 0;
    for (; !TETRODE_COMPACT && done + 2 * lanes <= bins.size(); done += 2 * lanes) {
      Vec nearest[2];
      Mask sure = Vec{} == 0;
      for (size_t half = 0; half < 2; ++half) {
        const Vec from_centre = place(load(values + done + half * lanes)) - 0.5;
        nearest[half] = round(min(max(Vec{}, from_centre), splat(count_ - 1)));
        sure &= abs(from_centre - nearest[half]) < sure_within;
      }
      if (any(~sure)) {
        for (size_t i = done; i < done + 2 * lanes; ++i) bins[i] = joined(bins[i], values[i]);
        continue;
      }
      Ints found;
      std::memcpy(&found, &bins[done], sizeof found);
      found = found < 0 ? found : found * count_ + nearest_ints(nearest[0], nearest[1]);
      std::memcpy(&bins[done], &found, sizeof found);
    }
    for (; done < bins.size(); ++done) bins[done] = joined(bins[done], values[done]);
  }

 private:
  template <class Number>
  TETRODE_INLINE Number place(Number value) const {
    return (value - edges_.front()) * per_unit_;
  }

  TETRODE_INLINE int32_t joined(int32_t earlier, double value) const {
    if (std::isnan(value)) return not_tracked;
    if (earlier < 0 || value < edges_.front() || value > edges_.back())
      return std::min(earlier, outside_range);
    const double along = place(value);
    int32_t bin = along >= 0 && along < count_ ? static_cast<int32_t>(along) : 0;
    if (!(edges_[bin] <= value && value < edges_[bin + 1]))
      bin = std::clamp(static_cast<int32_t>(first_after(edges_, 0, value)) - 1, 0, count_ - 1);
    return earlier * count_ + bin;
  }

  In<double> edges_;
  int32_t count_;
  double per_unit_;
};

}  // namespace

void feature_bins(AnyArray features, List<double> edges, Out<int32_t> bins, Out<int32_t> occupancy) {
  const size_t width = edges.size();
  const std::span<int32_t> out = bins.allocate(features.rows(width));
  double cells = 1;
  for (const In<double> along : edges) {
    require(along.size() >= 2, "a feature has no bins");
    cells *= static_cast<double>(along.size() - 1);
  }
  const std::span<int32_t> visits = occupancy.allocate(cells);
  require_indexable(visits.size());

  constexpr size_t block = 4096;
  for (size_t f = 0; f < width; ++f) {
    const FeatureAxis axis(edges[f]);
    const double sure_within = TETRODE_COMPACT ? 0 : axis.sure_within();
    parallel_blocks(out.size(), block, [&](size_t begin, size_t end) {
      double column[block];
      const bool in_place = width == 1 && !TETRODE_COMPACT;
      if (!in_place) features.read(begin * width + f, end - begin, column, width);
      axis.join(in_place ? features.view(begin, end - begin, column) : column,
                out.subspan(begin, end - begin), sure_within);
    });
  }
  TETRODE_UNROLL_BATCH
  for (const int32_t bin : out) {
    if (bin >= 0) ++visits[static_cast<size_t>(bin)];
  }
}

TETRODE_TARGET_END

// Histograms of the lags between two trains.
//
// Spikes lie on a recording's clock, so many lags fall on an edge and rounding decides their bin. To
// count as pynapple does, the edges around a spike are the running sums left + size + size + ...
#include "kernels/series/times.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Targets are taken this many at a time, with no branch on any one of them.
constexpr size_t batch = std::max<size_t>(4, lanes);

class LagCounter {
 public:
  LagCounter(double size, size_t bins) : size_(size), bins_(bins), counts_(bins + batch) {}

  void add(In<double> references, In<double> targets) {
    const double reach = static_cast<double>(bins_) / 2 * size_;
    size_t first = 0;
    for (const double time : references) {
      const double left = time - reach;
      first = skip_to(targets, first, left);
      // Between two powers of two, every sum rounds alike, so the edges are evenly spaced.
      const double step = (left + size_) - left;
      const bool even = left > 0 && step > 0 && exponent(left) == exponent(left + 4 * reach + size_) &&
                        (left + step + size_) - (left + step) == step;
      size_t next = first;
      if (!even || !add_by_division(targets, next, left, step)) add_by_walking(targets.subspan(next), left);
    }
  }

  double count(size_t bin) const { return static_cast<double>(counts_[bin]); }

 private:
  static uint64_t exponent(double value) { return __builtin_bit_cast(uint64_t, value) >> 52; }

  static size_t skip_to(In<double> targets, size_t from, double left) {
    if (targets.size() - from <= batch || targets[from + batch] < left) {
      return first_at_or_after(targets, from, left);
    }
    size_t passed = 0;
    TETRODE_UNROLL
    for (size_t i = 0; i < batch; ++i) passed += targets[from + i] < left ? 1 : 0;
    return from + passed;
  }

  /// Returns whether it got past the last edge. Targets beyond that go to spare bins, one for each lane.
  bool add_by_division(In<double> targets, size_t& next, double left, double step) {
    const auto limit = static_cast<double>(bins_);
    for (; targets.size() - next >= batch; next += batch) {
      Vec bins{};
      TETRODE_UNROLL
      for (size_t i = 0; i < batch; i += lanes) {
        Vec spare{};
        for (size_t lane = 0; lane < lanes; ++lane) spare[lane] = limit + static_cast<double>(i + lane);
        bins = max(Vec{}, min(spare, (load(&targets[next + i]) - left) / step));
        TETRODE_UNROLL
        for (size_t lane = 0; lane < lanes; ++lane) ++counts_[static_cast<uint32_t>(bins[lane])];
      }
      if (bins[lanes - 1] >= limit) return true;
    }
    return false;
  }

  void add_by_walking(In<double> targets, double left) {
    size_t bin = 0;
    double right = left + size_;
    for (const double time : targets) {
      for (; bin < bins_ && time >= right; ++bin) right += size_;
      if (bin == bins_) return;
      ++counts_[bin];
    }
  }

  double size_;
  size_t bins_;
  std::vector<uint64_t> counts_;
};

}  // namespace

void lag_histograms(List<double> trains, In<int32_t> pairs, In<double> divisors, double bin_size, size_t bins,
                    Out<double> histograms) {
  const auto exists = [&](int32_t train) { return static_cast<size_t>(train) < trains.size(); };
  require(pairs.size() == 2 * divisors.size() && std::all_of(pairs.begin(), pairs.end(), exists),
          "the pairs do not fit the trains");
  require_indexable(bins);
  const std::span<double> out = histograms.allocate(bins, divisors.size());
  parallel_for(divisors.size(), [&](size_t pair) {
    LagCounter counter(bin_size, bins);
    counter.add(trains[static_cast<size_t>(pairs[2 * pair])],
                trains[static_cast<size_t>(pairs[2 * pair + 1])]);
    for (size_t bin = 0; bin < bins; ++bin)
      out[bin * divisors.size() + pair] = counter.count(bin) / divisors[pair];
  });
}

TETRODE_TARGET_END

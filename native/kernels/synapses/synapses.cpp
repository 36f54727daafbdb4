// Tests every ordered pair of trains for a synapse.
#include "kernels/analysis/lag_counter.hpp"
#include "kernels/synapses/links.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen: two blocks of trains are swept at a time, in tables of about 70 MB.
constexpr size_t trains_per_block = 160;

/// Chosen: the pairs of one task, and those between two reports of progress.
constexpr size_t pairs_per_task = 16;
constexpr size_t pairs_per_report = 2048;

/// Chosen: below this p-value, one direction's effect is allowed for in the other's test and baseline,
/// and in other pairs.
constexpr double likely_synapse = 0.01;

/// Tuned on simulated network bursts: a peak at lag 0 this many times the rate on one side curves the
/// baseline.
constexpr double curved_ratio = 1.25;

/// Chosen: one this many times the rate on both sides is synchrony that the user should know of.
constexpr double synchrony_ratio = 1.5;

/// Chosen: an indirect effect may be this much larger than two estimated effects predict.
constexpr double indirect_margin = 1.25;

constexpr double least_p_value = std::numeric_limits<double>::denorm_min();

Vector reversed(Vector values) {
  std::reverse(values.begin(), values.end());
  return values;
}

Vector times(Vector values, const Vector& factors) {
  for (size_t i = 0; i < values.size(); ++i) values[i] *= factors[i];
  return values;
}

Vector over(Vector values, const Vector& divisors) {
  for (size_t i = 0; i < values.size(); ++i) values[i] /= divisors[i];
  return values;
}

class PairTests {
 public:
  PairTests(List<double> trains, const Epochs& epochs, double tick, Out<double> p_values,
            Out<double> efficacy, Out<double> latency, Out<uint8_t> synchronous)
      : trains_(trains),
        grid_(tick),
        bins_(lag_bins_for(trains, grid_.bin, grid_.side)),
        overlap_(overlap_of(grid_, epochs)),
        echoes_(trains.size(), overlap_),
        links_(grid_, trains, echoes_),
        p_values_(p_values.allocate(trains.size(), trains.size())),
        efficacy_(efficacy.allocate(trains.size(), trains.size())),
        latency_(latency.allocate(trains.size(), trains.size())),
        synchronous_(synchronous.allocate(trains.size(), trains.size())) {
    for (size_t i = 0; i < p_values_.size(); ++i) p_values_[i] = efficacy_[i] = latency_[i] = not_a_number;
    const LagCounter counter(trains, bins_, {});
    parallel_for(trains.size(), [&](size_t train) {
      counter.count(train, train, echoes_[train].data());
      echoes_[train] = over(echoes_[train], overlap_);
      make_echo(grid_, static_cast<double>(trains[train].size()), echoes_[train]);
    });
  }

  /// Tests `pairs`, which are positions in `members`, and those positions of trains.
  void run(const std::vector<size_t>& members, In<int32_t> pairs) {
    std::vector<In<double>> own(members.size());
    for (size_t i = 0; i < own.size(); ++i) own[i] = trains_[members[i]];
    const LagCounter counter(own, bins_, pairs);
    const size_t total = trains_.size() * (trains_.size() - 1) / 2;
    for (size_t first = 0; first < pairs.size() / 2; first += pairs_per_report) {
      const size_t count = std::min(pairs_per_report, pairs.size() / 2 - first);
      parallel_blocks(count, pairs_per_task, [&](size_t begin, size_t end) {
        Vector counts(grid_.size());
        for (size_t pair = first + begin; pair < first + end; ++pair) {
          const auto a = static_cast<size_t>(pairs[2 * pair]);
          const auto b = static_cast<size_t>(pairs[2 * pair + 1]);
          if (own[a].empty() || own[b].empty()) continue;
          counter.count(a, b, counts.data());
          test(members[a], members[b], counts);
        }
      });
      done_ += count;
      report_progress(static_cast<double>(done_) / static_cast<double>(total));
    }
  }

  /// Takes out of each pair what its paths through other units account for. That can only raise a p-value,
  /// whose logarithm goes with the square of the effect.
  void discount_indirect() {
    parallel_for(trains_.size(), [&](size_t sender) {
      for (size_t receiver = 0; receiver < trains_.size(); ++receiver) {
        const double share = links_.indirect_share(sender, receiver);
        if (share == 0) continue;
        const size_t at = sender * trains_.size() + receiver;
        const double direct = std::max(0.0, 1 - indirect_margin * share);
        p_values_[at] = std::exp(direct * direct * std::log(std::max(p_values_[at], least_p_value)));
        efficacy_[at] *= 1 - share;
      }
    });
  }

 private:
  struct Direction {
    size_t sender;
    size_t receiver;
    const Vector* counts;
    Evidence evidence;
  };

  void test(size_t a, size_t b, const Vector& counts) {
    // Most pairs of sparse units have no lag at all, and need no search.
    if (grid_.total(counts, {-grid_.side, grid_.side + 1}) == 0) {
      for (const size_t at : {a * trains_.size() + b, b * trains_.size() + a}) {
        p_values_[at] = 1;
        efficacy_[at] = 0;
      }
      return;
    }
    const Vector mirrored = reversed(counts);
    const Dispersion dispersion(echoes_[a], echoes_[b]);
    const LagProfile forward(grid_, dispersion, counts, overlap_);
    const LagProfile backward(grid_, dispersion, mirrored, overlap_);
    const bool curved =
        peaks_at_zero(grid_, forward, curved_ratio) || peaks_at_zero(grid_, backward, curved_ratio);
    Direction strong{a, b, &counts, find_evidence(grid_, forward, curved)};
    Direction weak{b, a, &mirrored, find_evidence(grid_, backward, curved)};
    if (weak.evidence.score > strong.evidence.score) std::swap(strong, weak);
    const auto effect_of = [&](const Direction& direction, const Vector& from, bool reciprocal) {
      return Effect(grid_, from, echoes_[direction.sender], direction.evidence, forward.hole(), reciprocal);
    };

    // Effects are measured on the counts that epochs without borders would give.
    const Vector even = over(*strong.counts, overlap_);

    // The weaker direction may be the echo of the stronger, so it must also stand out from that.
    const bool likely = strong.evidence.p_value < likely_synapse;
    if (likely) {
      const Vector shape = times(reversed(effect_of(strong, even, false).echo_shape(even)), overlap_);
      const Evidence again = find_evidence(grid_, LagProfile(grid_, dispersion, *weak.counts, shape), curved);
      if (again.p_value > weak.evidence.p_value) weak.evidence = again;
    }
    const bool reciprocal = likely && (strong.evidence.two_sided || weak.evidence.p_value < likely_synapse);
    const Effect main = effect_of(strong, even, reciprocal);
    const Vector rest = reversed(main.residual());

    // A synapse's echo can make a peak at lag 0, which is no synchrony.
    const auto peaks = [&](const Vector& from) {
      return peaks_at_zero(grid_, LagProfile(grid_, dispersion, times(from, overlap_), overlap_),
                           synchrony_ratio);
    };
    const bool synchronous = curved && peaks(main.residual()) && peaks(rest);
    write(strong, main, synchronous);
    write(weak, effect_of(weak, rest, reciprocal), synchronous);
  }

  void write(const Direction& direction, const Effect& effect, bool synchronous) {
    const size_t at = direction.sender * trains_.size() + direction.receiver;
    p_values_[at] = direction.evidence.p_value;
    efficacy_[at] = effect.extra_spikes() / static_cast<double>(trains_[direction.sender].size());
    latency_[at] = effect.latency();
    synchronous_[at] = synchronous ? 1 : 0;
    if (direction.evidence.p_value < likely_synapse)
      links_.add(direction.sender, direction.receiver, direction.evidence, effect);
  }

  List<double> trains_;
  LagGrid grid_;
  LagBins bins_;
  Vector overlap_;
  std::vector<Vector> echoes_;
  Links links_;
  std::span<double> p_values_;
  std::span<double> efficacy_;
  std::span<double> latency_;
  std::span<uint8_t> synchronous_;
  size_t done_ = 0;
};

}  // namespace

void synapse_tests(List<double> trains, In<double> starts, In<double> ends, double tick, Out<double> p_values,
                   Out<double> efficacy, Out<double> latency, Out<uint8_t> synchronous) {
  require(tick == 0 || (tick > stored_rounding && tick < 2 * rise_time), "the clock is too coarse");
  PairTests tests(trains, Epochs(starts, ends), tick, p_values, efficacy, latency, synchronous);
  report_progress(0);

  // Each two blocks are swept together. The pairs within a block go with the first sweep that has it.
  const size_t blocks = std::max<size_t>(2, ceil_div(trains.size(), trains_per_block));
  for (size_t second = 1; second < blocks; ++second) {
    for (size_t first = 0; first < second; ++first) {
      std::vector<size_t> members;
      std::vector<int32_t> pairs;
      for (size_t train = 0; train < trains.size(); ++train) {
        const size_t block = train % blocks;
        if (block != first && block != second) continue;
        const bool is_new = block == first ? second == 1 : first == 0;
        for (size_t other = 0; other < members.size(); ++other) {
          if (members[other] % blocks == block && !is_new) continue;
          pairs.push_back(static_cast<int32_t>(other));
          pairs.push_back(static_cast<int32_t>(members.size()));
        }
        members.push_back(train);
      }
      tests.run(members, pairs);
    }
  }
  tests.discount_indirect();
  if (trains.size() < 2) report_progress(1);
}

TETRODE_TARGET_END

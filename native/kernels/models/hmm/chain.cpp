#include "kernels/models/hmm/chain.hpp"

#include <array>

#include "simd/math.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Derived: if no probability is below this, a path that underflows is 1e100 times less likely than another
/// to the same place.
constexpr double least_plain_probability = 1e-100;

/// Chosen: enough groups of sessions for a large server's threads.
constexpr size_t most_session_groups = 32;

/// A number that is held as its logarithm.
struct Logarithm {
  double value = -infinity;

  Logarithm operator*(Logarithm other) const { return {value + other.value}; }
  Logarithm operator/(Logarithm other) const { return {value - other.value}; }
  Logarithm operator+(Logarithm other) const {
    const auto [low, high] = std::minmax(value, other.value);
    return {low == -infinity ? high : high + std::log1p(std::exp(low - high))};
  }
};

template <class Number>
Number from_plain(double x) {
  return Number{std::is_same_v<Number, double> ? x : std::log(x)};
}

double held(double x) { return x; }
double held(Logarithm x) { return x.value; }
double plain(double x) { return x; }
double plain(Logarithm x) { return std::exp(x.value); }

/// The recursions, normalized at each row. `States` is their number, which lets the compiler keep a row in
/// registers, or 0 for any.
template <class Number, size_t States>
class Recursions {
 public:
  Recursions(const Chain& chain, const Matrix& emissions, Matrix& posterior)
      : states_(chain.states()),
        emissions_(emissions),
        posterior_(posterior),
        initial_(numbers<1>()),
        transitions_(numbers<2>()),
        pairs_(numbers<2>()),
        counts_(states_ + 1, states_) {
    each([&](size_t to) {
      initial_[to] = from_plain<Number>(chain.probabilities[0][to]);
      each([&](size_t from) {
        transitions_[from * states() + to] = from_plain<Number>(chain.probabilities[1 + from][to]);
      });
    });
  }

  Beliefs run(std::span<const Session> sessions, bool smooth) && {
    double log_likelihood = 0;
    for (const auto& [begin, end] : sessions) {
      checkpoint();
      totals_.assign(round_up(end - begin, lanes), held(from_plain<Number>(1)));
      forward(begin, end);
      Vec logs{};
      for (size_t i = 0; i < totals_.size(); i += lanes)
        logs += std::is_same_v<Number, double> ? log(load(&totals_[i])) : load(&totals_[i]);
      log_likelihood += sum(logs);
      if (smooth) backward(begin, end);
      for (size_t s = 0; !std::is_same_v<Number, double> && s < states(); ++s) {
        for (size_t row = begin; row < end; ++row) posterior_[s][row] = std::exp(posterior_[s][row]);
      }
      for (size_t s = 0; s < states(); ++s) counts_[0][s] += posterior_[s][begin];
    }
    for (size_t i = 0; i < pairs_.size(); ++i)
      counts_[1 + i / states()][i % states()] = plain(pairs_[i] * transitions_[i]);
    return {log_likelihood, std::move(counts_)};
  }

 private:
  template <size_t Axes>
  using Numbers = std::conditional_t<States == 0, std::vector<Number>,
                                     std::array<Number, Axes == 1 ? States : States * States>>;

  size_t states() const { return States == 0 ? states_ : States; }

  /// Zeros, with one or two axes of states.
  template <size_t Axes>
  Numbers<Axes> numbers() const {
    Numbers<Axes> zeros{};
    if constexpr (States == 0) zeros.resize(Axes == 1 ? states_ : states_ * states_);
    return zeros;
  }

  template <class Body>
  TETRODE_INLINE void each(const Body& body) const {
    if constexpr (States == 0) {
      for (size_t s = 0; s < states_; ++s) body(s);
    } else {
      TETRODE_UNROLL
      for (size_t s = 0; s < States; ++s) body(s);
    }
  }

  template <class Term>
  TETRODE_INLINE Number sum_of(const Term& term) const {
    Number total = term(0);
    each([&](size_t s) { total = s > 0 ? total + term(s) : total; });
    return total;
  }

  // The prediction is made from the joint probabilities, so that it need not wait for the division.
  __attribute__((flatten)) void forward(size_t begin, size_t end) {
    const Numbers<2> transitions = transitions_;
    Numbers<1> predicted = initial_;
    Numbers<1> joint = numbers<1>();
    const Number one = from_plain<Number>(1);
    for (size_t row = begin; row < end; ++row) {
      each([&](size_t s) { joint[s] = predicted[s] * Number{emissions_[s][row]}; });
      const Number total = sum_of([&](size_t s) { return joint[s]; });
      const Number share = one / total;
      totals_[row - begin] = held(total);
      each([&](size_t to) {
        posterior_[to][row] = held(joint[to] * share);
        predicted[to] =
            sum_of([&](size_t from) { return joint[from] * transitions[from * states() + to]; }) * share;
      });
    }
  }

  __attribute__((flatten)) void backward(size_t begin, size_t end) {
    const Numbers<2> transitions = transitions_;
    Numbers<2> pairs = pairs_;
    Numbers<1> later = numbers<1>();  // How likely each state makes the rows after this one.
    Numbers<1> onward = numbers<1>();
    const Number one = from_plain<Number>(1);
    each([&](size_t s) { later[s] = one; });
    for (size_t row = end - 1; row > begin; --row) {
      const Number share = one / Number{totals_[row - begin]};
      each([&](size_t s) { onward[s] = Number{emissions_[s][row]} * share * later[s]; });
      each([&](size_t from) {
        const Number filtered{posterior_[from][row - 1]};
        each([&](size_t to) {
          pairs[from * states() + to] = pairs[from * states() + to] + filtered * onward[to];
        });
        later[from] = sum_of([&](size_t to) { return transitions[from * states() + to] * onward[to]; });
        posterior_[from][row - 1] = held(filtered * later[from]);
      });
    }
    pairs_ = pairs;
  }

  size_t states_;
  const Matrix& emissions_;
  Matrix& posterior_;
  Numbers<1> initial_;
  Numbers<2> transitions_;
  Numbers<2> pairs_;  // The expected transitions, each over its probability.
  Matrix counts_;
  Vector totals_;  // Of a session: each row's likelihood, given the earlier ones.
};

}  // namespace

bool Chain::needs_logarithms() const {
  for (size_t i = 0; i < probabilities.rows(); ++i) {
    if (*std::min_element(probabilities[i], probabilities[i] + states()) < least_plain_probability)
      return true;
  }
  return false;
}

Beliefs forward_backward(const Chain& chain, const std::vector<Session>& sessions, const Matrix& emissions,
                         bool smooth, Matrix& posterior) {
  const size_t group = std::max<size_t>(1, ceil_div(sessions.size(), most_session_groups));
  std::vector<Beliefs> parts(ceil_div(sessions.size(), group));
  const bool logarithms = chain.needs_logarithms();
  parallel_blocks(sessions.size(), group, [&](size_t begin, size_t end) {
    const auto own = std::span(sessions).subspan(begin, end - begin);
    Beliefs& part = parts[begin / group];
    if (logarithms) {
      part = Recursions<Logarithm, 0>(chain, emissions, posterior).run(own, smooth);
    } else if (chain.states() == 2) {
      part = Recursions<double, 2>(chain, emissions, posterior).run(own, smooth);
    } else if (chain.states() == 3) {
      part = Recursions<double, 3>(chain, emissions, posterior).run(own, smooth);
    } else {
      part = Recursions<double, 0>(chain, emissions, posterior).run(own, smooth);
    }
  });
  Beliefs all{0, Matrix(chain.states() + 1, chain.states())};
  for (const Beliefs& part : parts) {
    all.log_likelihood += part.log_likelihood;
    for (size_t i = 0; i <= chain.states(); ++i) add_scaled(all.counts[i], 1, part.counts[i], chain.states());
  }
  return all;
}

void viterbi(const Chain& chain, const std::vector<Session>& sessions, const Matrix& emissions,
             std::span<int32_t> path) {
  const size_t states = chain.states();
  Matrix logs = chain.probabilities;
  for (size_t i = 0; i <= states; ++i) {
    for (size_t s = 0; s < states; ++s) logs[i][s] = std::log(logs[i][s]);
  }
  parallel_for(sessions.size(), [&](size_t i) {
    const auto [begin, end] = sessions[i];
    std::vector<int32_t> before((end - begin) * states);
    Vector best(states);
    Vector reached(logs[0], logs[0] + states);
    for (size_t row = begin;; ++row) {
      for (size_t s = 0; s < states; ++s) best[s] = reached[s] + emissions[s][row];
      if (row + 1 == end) break;
      for (size_t to = 0; to < states; ++to) {
        reached[to] = -infinity;
        for (size_t from = 0; from < states; ++from) {
          if (!(best[from] + logs[1 + from][to] > reached[to])) continue;
          reached[to] = best[from] + logs[1 + from][to];
          before[(row - begin) * states + to] = static_cast<int32_t>(from);
        }
      }
    }
    path[end - 1] = static_cast<int32_t>(std::max_element(best.begin(), best.end()) - best.begin());
    for (size_t row = end - 1; row > begin; --row)
      path[row - 1] = before[(row - 1 - begin) * states + static_cast<size_t>(path[row])];
  });
}

TETRODE_TARGET_END

// Inference in a hidden Markov chain, given how likely each state makes each row (Rabiner 1989).
#pragma once

#include "kernels/array/matrix.hpp"

TETRODE_TARGET_BEGIN

/// The rows [begin, end) over which the chain runs once.
struct Session {
  size_t begin;
  size_t end;
};

struct Chain {
  /// Row 0 is the initial probabilities, and row 1 + s those of the transitions from s.
  Matrix probabilities;

  size_t states() const { return probabilities.columns(); }

  /// Whether a state can be so hard to reach that plain numbers would lose a path that wins in the end.
  bool needs_logarithms() const;
};

struct Beliefs {
  double log_likelihood = 0;
  Matrix counts;  // The expected starts and transitions, laid out as a chain's probabilities.
};

/// `emissions` are [state, row]: logarithms if the chain needs them, and at most 1. Writes each state's
/// probability given the rows so far or, with `smooth`, given all the session's rows, which also yields the
/// counts.
Beliefs forward_backward(const Chain& chain, const std::vector<Session>& sessions, const Matrix& emissions,
                         bool smooth, Matrix& posterior);

/// The most likely sequence of states, from the emissions' logarithms. Ties go to the earlier state.
void viterbi(const Chain& chain, const std::vector<Session>& sessions, const Matrix& emissions,
             std::span<int32_t> path);

TETRODE_TARGET_END

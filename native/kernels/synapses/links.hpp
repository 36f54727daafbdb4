// The synapses that were found, and what they do to other pairs.
//
// If a drives b and b drives c, or if b drives both, the correlogram of a and c has a sharp peak too.
#pragma once

#include <memory>

#include "kernels/synapses/effect.hpp"

TETRODE_TARGET_BEGIN

class Links {
 public:
  /// All three are borrowed.
  Links(const LagGrid& grid, List<double> trains, const std::vector<Vector>& echoes);

  /// Threads may add different pairs at once.
  void add(size_t sender, size_t receiver, const Evidence& evidence, const Effect& effect);

  /// The share of a pair's effect that clearer links account for through one other unit, from 0 to 1.
  double indirect_share(size_t sender, size_t receiver) const;

 private:
  struct Link {
    Evidence evidence;
    Lags extent;
    Vector added;  // Over the extent.
  };

  const Link* at(size_t sender, size_t receiver) const {
    return links_[sender * trains_.size() + receiver].get();
  }
  double counts_through(const Link& first, int direction, const Link& second, const Vector& echo,
                        Lags window) const;

  const LagGrid& grid_;
  List<double> trains_;
  const std::vector<Vector>& echoes_;
  Vector no_echo_;
  std::vector<std::unique_ptr<Link>> links_;
};

TETRODE_TARGET_END

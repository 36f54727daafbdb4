#include "kernels/synapses/links.hpp"

TETRODE_TARGET_BEGIN

Links::Links(const LagGrid& grid, List<double> trains, const std::vector<Vector>& echoes)
    : grid_(grid),
      trains_(trains),
      echoes_(echoes),
      no_echo_(grid.size()),
      links_(trains.size() * trains.size()) {
  no_echo_[grid.side] = 1;
}

void Links::add(size_t sender, size_t receiver, const Evidence& evidence, const Effect& effect) {
  const Lags extent = effect.extent();
  const double* const added = &effect.added()[grid_.side];
  links_[sender * trains_.size() + receiver] =
      std::make_unique<Link>(Link{evidence, extent, Vector(added + extent.begin, added + extent.end)});
}

// The lags of two links add up along a chain, whose `direction` is 1, and subtract for a common sender. That
// one's echo repeats the result, whereas the pair's own sender's is already out of its effect.
double Links::counts_through(const Link& first, int direction, const Link& second, const Vector& echo,
                             Lags window) const {
  double counts = 0;
  for (int i = 0; i < first.extent.size(); ++i) {
    for (int j = 0; j < second.extent.size(); ++j) {
      const int lag = direction * (first.extent.begin + i) + second.extent.begin + j;
      const Lags from_lag{std::max(window.begin - lag, -grid_.side), std::min(window.end - lag, grid_.side)};
      counts += first.added[i] * second.added[j] * grid_.total(echo, from_lag);
    }
  }
  return counts;
}

double Links::indirect_share(size_t sender, size_t receiver) const {
  const Link* const link = at(sender, receiver);
  if (link == nullptr) return 0;
  // Binning blurs a sum of two lags more than one lag, so the window gets a margin.
  const int margin = grid_.bins_in(rise_time);
  const Lags window{link->extent.begin, std::min(link->extent.end, link->evidence.window.end + margin)};
  const auto is_clearer = [&](const Link* other) {
    return other != nullptr && other->evidence.score > link->evidence.score;
  };
  double indirect = 0;
  for (size_t third = 0; third < trains_.size(); ++third) {
    const Link* const last = at(third, receiver);
    if (!is_clearer(last)) continue;
    for (const int direction : {1, -1}) {
      const Link* const first = direction > 0 ? at(sender, third) : at(third, sender);
      if (!is_clearer(first)) continue;
      indirect +=
          counts_through(*first, direction, *last, direction > 0 ? no_echo_ : echoes_[third], window) /
          static_cast<double>(trains_[third].size());
    }
  }
  double observed = 0;
  for (int i = 0; i < window.size(); ++i) observed += link->added[i];
  return indirect * observed > 0 ? std::min(1.0, indirect / observed) : 0;
}

TETRODE_TARGET_END

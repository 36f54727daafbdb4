#pragma once

#include "kernels/array/matrix.hpp"
#include "kernels/models/design/design.hpp"

TETRODE_TARGET_BEGIN

/// Statistics of a design's used rows. Those of its chunks merge into those of the whole.
struct Statistics {
  Statistics(size_t features, size_t neurons);
  explicit Statistics(const Design& design);

  /// From what `flat` gave; no numbers stand for no rows.
  Statistics(In<double> numbers, size_t features, size_t neurons);
  Vector flat() const;

  void merge(const Statistics& other);

  double rows = 0;
  double weight = 0;  // Of all the rows.
  // By feature.
  Vector lowest;
  Vector highest;
  Vector total;
  Vector magnitude;  // The sum of absolute values.
  // By neuron. Means are weighted.
  Vector mean;
  Vector variance;  // Measured for Gaussian observations only.
  Vector mean_offset;
  Vector lowest_offset;
};

/// The neurons' statistics, without the features'.
Statistics response_statistics(const Design& design);

TETRODE_TARGET_END

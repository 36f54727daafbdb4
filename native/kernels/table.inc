// The one list of kernels. The C++ declarations (table.hpp), both bindings (binding/call.hpp) and
// the TypeScript types (scripts/kernel-table.js) are all made from it.
//
// Inputs come first: double, size_t, bool, In<T>, List<T> or AnyArray. Outputs are Out<T>.
// Matrices are row-major. `ranges` are pairs [begin, end) of rows, one pair for each epoch.

// Time series

/// Divides times by `per_second` and rounds them to nanoseconds. `faults` holds the first position
/// that is not finite and the first that is out of order, each -1 if there is none.
TETRODE_KERNEL(normalize_times, AnyArray times, double per_second, Out<double> seconds,
               Out<int32_t> faults)

/// The rows of sorted `times` in each closed interval.
TETRODE_KERNEL(epoch_ranges, In<double> times, In<double> starts, In<double> ends,
               Out<int32_t> ranges)

/// The times of each train that lie in the intervals, end to end: train i has
/// `kept[offsets[i]..offsets[i + 1]]`.
TETRODE_KERNEL(restrict_trains, List<double> trains, In<double> starts, In<double> ends,
               Out<double> kept, Out<int32_t> offsets)

/// Events per [bin, train]. A `bin_size` of 0 makes each interval one bin.
TETRODE_KERNEL(count_events, List<double> trains, In<double> starts, In<double> ends,
               double bin_size, Out<double> centers, Out<int32_t> counts)

// Bases

/// Raised cosines as [point, function], at points in [0, 1] stretched by log(1 + scaling * point).
TETRODE_KERNEL(raised_cosine_log, In<double> points, size_t functions, double width,
               double last_peak, double scaling, Out<double> values)

/// features[t, channel, f] = sum over j of filters[j, f] * x[t - 1 - j, channel]; NaN wherever that
/// history reaches outside t's range.
TETRODE_KERNEL(convolve_history, AnyArray x, size_t channels, In<double> filters,
               size_t filter_count, In<int32_t> ranges, Out<double> features)

// GLMs. `x` is [row, feature], `y` is [row, neuron] and `coef` is [feature, neuron]. Rows with a NaN
// are left out. `fault` is empty, or is [Fault, row, column] (glm/design.hpp) and the only output.

/// Minimizes mean(rate - y * log(rate)) + ridge / 2 * |coef|^2 for each neuron. `stop` holds a Stop
/// (glm/descent.hpp), and `gap` the estimated distance of the objective from its minimum.
TETRODE_KERNEL(poisson_fit, AnyArray x, size_t features, AnyArray y, size_t neurons, double ridge,
               double tolerance, size_t max_iterations, Out<int32_t> fault, Out<double> coef,
               Out<double> intercept, Out<double> objective, Out<double> gap, Out<int32_t> stop,
               Out<int32_t> iterations, Out<int32_t> evaluations, Out<int32_t> rows_used)

/// Expected counts as [row, neuron].
TETRODE_KERNEL(poisson_predict, AnyArray x, size_t features, In<double> coef, In<double> intercept,
               Out<int32_t> fault, Out<double> rates)

/// Each neuron's mean log-likelihood under the model, its own mean count, and a perfect prediction.
TETRODE_KERNEL(poisson_likelihoods, AnyArray x, size_t features, AnyArray y, In<double> coef,
               In<double> intercept, Out<int32_t> fault, Out<double> model, Out<double> constant,
               Out<double> saturated)

// The one list of kernels. The C++ declarations (table.hpp), both bindings (binding/call.hpp) and
// the TypeScript types (scripts/kernel-table.js) are all made from it.
//
// Inputs come first: double, size_t, bool, In<T>, List<T>, AnyArray or Arrays. Outputs are Out<T>.
// Choices, such as a Match, are in enums.hpp.
// Matrices are row-major. `ranges` are pairs [begin, end) of rows, one pair for each epoch.

// Time series

/// Divides times by `per_second` and rounds them to nanoseconds. `faults` is empty, or holds the first
/// position that is not finite and the first that is out of order, each -1 if there is none.
TETRODE_KERNEL(normalize_times, AnyArray times, double per_second, Out<double> seconds, Out<int32_t> faults)

/// For each array, 1 if it is finite, sorted, and to the bit what `normalize_times` would make of it.
TETRODE_KERNEL(times_are_normal, List<double> arrays, Out<uint8_t> normal)

/// The rows of sorted `times` in each closed interval.
TETRODE_KERNEL(epoch_ranges, In<double> times, In<double> starts, In<double> ends, Out<int32_t> ranges)

/// The times of each train that lie in the intervals, end to end: train i has
/// `kept[offsets[i]..offsets[i + 1]]`.
TETRODE_KERNEL(restrict_trains, List<double> trains, In<double> starts, In<double> ends, Out<double> kept,
               Out<int32_t> offsets)

/// Events per [bin, train]. A `bin_size` of 0 makes each interval one bin. `rounding` is what the times
/// have beyond that of their magnitude (series/grid.hpp).
TETRODE_KERNEL(count_events, List<double> trains, In<double> starts, In<double> ends, double bin_size,
               double rounding, Out<double> centers, Out<int32_t> counts)

/// The counts of `count_events` that are not 0, in the order of their rows and then columns.
TETRODE_KERNEL(count_sparse, List<double> trains, In<double> starts, In<double> ends, double bin_size,
               double rounding, Out<double> centers, Out<int32_t> rows, Out<int32_t> columns,
               Out<int32_t> counts)

/// The same form of a dense matrix. A NaN is not 0.
TETRODE_KERNEL(nonzero_entries, AnyArray x, size_t width, Out<int32_t> rows, Out<int32_t> columns,
               Out<double> values)

/// The same between each two rising edges. The last bin holds both of its edges.
TETRODE_KERNEL(count_between, List<double> trains, In<double> edges, double rounding, Out<int32_t> counts)

/// The mean of the samples in each bin of `count_events`, as [bin, column]. A sample on an epoch's last
/// edge counts only if `closed`.
TETRODE_KERNEL(bin_average, In<double> times, AnyArray values, size_t width, In<double> starts,
               In<double> ends, double bin_size, double rounding, bool closed, Out<double> centers,
               Out<double> means)

/// Cuts the ranges at holes into `stretches`. `dropouts` are pairs of a row and the frames missing before it.
/// `figures` are the stretches' duration, their steps, the longest step that is no hole, and whether the
/// clock is even.
TETRODE_KERNEL(sample_spacing, In<double> times, In<int32_t> ranges, Out<double> figures,
               Out<int32_t> stretches, Out<int32_t> dropouts)

/// For the trains' events, end to end, the matching row of `times` in the same epoch, or -1. `mode` is
/// a Match.
TETRODE_KERNEL(match_times, List<double> trains, In<double> times, In<double> starts, In<double> ends,
               size_t mode, Out<int32_t> rows)

/// Linear interpolation within each epoch. Beyond an epoch's samples it gives `left` or `right`, or the
/// nearest sample if that is empty.
TETRODE_KERNEL(interpolate, In<double> times, AnyArray values, size_t width, In<double> at, In<double> starts,
               In<double> ends, In<double> left, In<double> right, Out<double> y)

/// The derivative within each range, to second order inside it. A lone sample's is NaN.
TETRODE_KERNEL(time_derivative, In<double> times, AnyArray values, size_t width, In<int32_t> ranges,
               Out<double> y)

/// The steps between each train's events within epochs, dated `place` of the way along each step.
TETRODE_KERNEL(time_differences, List<double> trains, In<double> starts, In<double> ends, double place,
               Out<double> times, Out<double> differences, Out<int32_t> offsets)

/// The stretches within `ranges` where the mask is set, and the range that each is in.
TETRODE_KERNEL(true_runs, In<uint8_t> mask, In<int32_t> ranges, Out<int32_t> runs, Out<int32_t> epochs)

/// The stretches of times that follow each other by at most `gap`.
TETRODE_KERNEL(close_runs, In<double> times, double gap, Out<int32_t> runs)

/// The rows of each range as [column, range, longest].
TETRODE_KERNEL(pad_trials, AnyArray values, size_t width, In<int32_t> ranges, size_t longest, bool align_end,
               double padding, Out<double> tensor)

// Arrays

/// An Arithmetic operation on two arrays that the strides stretch to `shape`.
TETRODE_KERNEL(arithmetic, size_t operation, In<int32_t> shape, AnyArray a, In<int32_t> a_strides, AnyArray b,
               In<int32_t> b_strides, Out<double> result)

/// The same for a Comparison.
TETRODE_KERNEL(compare, size_t operation, In<int32_t> shape, AnyArray a, In<int32_t> a_strides, AnyArray b,
               In<int32_t> b_strides, Out<uint8_t> result)

/// A Statistic of each line of [outer, length, inner]. A missing position is -1.
TETRODE_KERNEL(reduce, AnyArray x, size_t length, size_t inner, size_t statistic, bool skip_nan, double ddof,
               Out<double> result)

/// Linear quantiles of the same lines, as [share, line].
TETRODE_KERNEL(line_quantiles, AnyArray x, size_t length, size_t inner, In<double> shares, bool skip_nan,
               Out<double> result)

/// [row, depth] times [depth, column].
TETRODE_KERNEL(matmul, AnyArray a, size_t depth, AnyArray b, size_t columns, Out<double> product)

/// The positions that sort the values. Equal ones keep their order, and NaN comes last.
TETRODE_KERNEL(sort_order, In<double> values, Out<int32_t> order)

/// Rows of any dtype, by position. A negative position gives `filler`.
TETRODE_KERNEL(take_rows, In<uint8_t> bytes, size_t row_bytes, In<int32_t> rows, In<uint8_t> filler,
               Out<uint8_t> taken)

/// [row, column] of items of any size, as [column, row].
TETRODE_KERNEL(transpose_items, In<uint8_t> bytes, size_t rows, size_t item_bytes, Out<uint8_t> transposed)

/// Continues ZIP's checksum, `before`, over more bytes.
TETRODE_KERNEL(crc32, In<uint8_t> bytes, double before, Out<double> crc)

// Statistics

/// The sums of products of each two columns, less their means.
TETRODE_KERNEL(scatter_matrix, AnyArray x, In<double> means, Out<double> scatter)

/// The falling eigenvalues of such a matrix, and a row of `axes` for each of the first `count`.
TETRODE_KERNEL(principal_axes, In<double> scatter, size_t size, size_t count, Out<double> values,
               Out<double> axes)

/// Each row's direction apart from those before it, up to its sign. One that has none gets any that is left.
TETRODE_KERNEL(orthonormal_axes, In<double> rows, size_t count, size_t size, Out<double> axes)

/// Samples `first` and on of a Resampling: `a` is [count, size], and `b` has what is dealt or swapped to the
/// other side. Given the number of all `arrangements`, those are taken in order and not at random.
TETRODE_KERNEL(resamples, In<double> values, size_t scheme, size_t size, size_t first, size_t count,
               size_t arrangements, double seed, Out<double> a, Out<double> b)

// Text, which ends in 64 spaces that are no part of it.

/// `figures` are the number of line feeds, whether a byte is beyond ASCII, and whether there is a zero or a
/// carriage return that ends a line without a line feed.
TETRODE_KERNEL(text_census, In<uint8_t> text, Out<int32_t> figures)

/// The cells of each line that has a line feed, as [line, kept]. `slots` has each column's place there, or
/// -1. The first `numbers` places get the number in a cell, if it is plain and has no decimal mark but
/// `mark`. Any other cell gives a NaN with its position in the low 32 bits, and its length in the next 19. A
/// `delimiter` of a space stands for any run of spaces and tabs. `ends` are where the next lines start, and
/// `widths` count the cells. A width is negated if the line is short or has such a NaN, and is 0 if it has to
/// be split by other means. If most cells would be absent, no line is read.
TETRODE_KERNEL(read_cells, In<uint8_t> text, size_t delimiter, size_t mark, In<int32_t> slots, size_t numbers,
               size_t kept, Out<double> values, Out<int32_t> ends, Out<int32_t> widths)

// Peaks. `reach` is how far from a peak its bases may lie.

/// The first NaN or infinity, of the kinds asked for. `position` is empty if there is none.
TETRODE_KERNEL(find_non_finite, In<double> x, bool nan, bool infinite, Out<int32_t> position)

/// `asked` has a bit for each Property that is wanted, and `limits` a least and
/// a most for each of those. `origin` is added to the crossings.
TETRODE_KERNEL(find_peaks, In<double> x, size_t asked, List<double> limits, size_t distance, size_t reach,
               double rel_height, double origin, Out<int32_t> peaks, Out<int32_t> plateau_sizes,
               Out<int32_t> left_edges, Out<int32_t> right_edges, Out<double> peak_heights,
               Out<double> left_thresholds, Out<double> right_thresholds, Out<double> prominences,
               Out<int32_t> left_bases, Out<int32_t> right_bases, Out<double> widths,
               Out<double> width_heights, Out<double> left_ips, Out<double> right_ips)

/// Which of some peaks, at ascending `positions`, stay under `distance`.
TETRODE_KERNEL(thin_peaks, In<double> positions, In<double> heights, size_t distance, Out<int32_t> kept)

/// The prominence of the signal at any positions.
TETRODE_KERNEL(peak_prominences, In<double> x, In<int32_t> peaks, size_t reach, Out<double> prominences,
               Out<int32_t> left_bases, Out<int32_t> right_bases)

/// The width of each peak, `rel_height` of its prominence below its top.
TETRODE_KERNEL(peak_widths, In<double> x, In<int32_t> peaks, double rel_height, In<double> prominences,
               In<int32_t> left_bases, In<int32_t> right_bases, Out<double> widths, Out<double> width_heights,
               Out<double> left_ips, Out<double> right_ips)

/// The ends of the ridges through a wavelet transform, given from its narrowest scale to its broadest.
TETRODE_KERNEL(ridge_peaks, List<double> scales, In<double> max_distances, double gap_threshold,
               double min_length, double min_snr, double noise_percent, size_t window, Out<int32_t> peaks)

// Signals along an axis: arrays are [outer, length, inner]. An empty `imag_in` is zero.

/// The flat positions where sign * x is above its `order` neighbours on each side.
TETRODE_KERNEL(relative_extrema, AnyArray x, size_t length, size_t inner, size_t order, double sign,
               bool strict, bool wrap, Out<int32_t> positions)

/// The transform of each line, cut or padded to `n`. The inverse divides by n.
TETRODE_KERNEL(fourier, AnyArray real_in, AnyArray imag_in, size_t length, size_t inner, size_t n,
               bool inverse, Out<double> real, Out<double> imag)

/// The first n / 2 + 1 bins of `fourier`.
TETRODE_KERNEL(real_fourier, AnyArray x, size_t length, size_t inner, size_t n, Out<double> real,
               Out<double> imag)

/// The `n` samples whose `real_fourier` is given.
TETRODE_KERNEL(inverse_real_fourier, AnyArray real_in, AnyArray imag_in, size_t length, size_t inner,
               size_t n, Out<double> x)

/// Each line, cut or padded to `n`, and its Hilbert transform.
TETRODE_KERNEL(analytic_signal, AnyArray x, size_t length, size_t inner, size_t n, Out<double> real,
               Out<double> imag)

/// The magnitude of the bins [band_start, band_stop) and, if `keep_below`, the signal outside them.
TETRODE_KERNEL(band_envelope, AnyArray real_in, AnyArray imag_in, size_t length, size_t inner,
               double band_start, double band_stop, size_t n_out, bool squared, bool keep_below,
               bool keep_above, Out<double> envelope, Out<double> residual_real, Out<double> residual_imag)

/// `count` terms of the full convolution, from term `first`. `method` is a ConvolutionMethod.
TETRODE_KERNEL(convolve, AnyArray x, size_t length, size_t inner, In<double> kernel, size_t first,
               size_t count, size_t method, Out<double> y)

/// Runs second-order sections. The states are [section, outer, 2, inner], or empty to start from rest.
TETRODE_KERNEL(sos_filter, In<double> sos, AnyArray x, size_t length, size_t inner, In<double> initial,
               Out<double> y, Out<double> last)

/// Runs them forward and then backward, over `pad` extra samples at each end. `padding` is a Padding.
TETRODE_KERNEL(sos_filter_both_ways, In<double> sos, AnyArray x, size_t length, size_t inner, size_t padding,
               size_t pad, Out<double> y)

// Spectral densities, resampling, angles and clocks

/// `scale` times the squared transform of the windowed segments that begin at `firsts`. `trend` is a Trend
/// and `summary` a Summary: [segment, line, bin] with none, else [outer, bin,
/// inner].
TETRODE_KERNEL(segment_spectra, AnyArray x, size_t length, size_t inner, In<int32_t> firsts,
               In<double> window, size_t n, size_t trend, double scale, bool one_sided, size_t summary,
               Out<double> power)

/// The band-limited values of each evenly sampled range, at `counts` times that step by 1 / `rate` from its
/// first. `stretch` is the samples' rate over `rate`, and at least 1.
TETRODE_KERNEL(change_rate, In<double> times, AnyArray values, size_t width, In<int32_t> ranges,
               In<int32_t> counts, double rate, double stretch, Out<double> at, Out<double> y)

/// Adds whole periods so that no step within a range exceeds half of one. What is not finite gives NaN.
TETRODE_KERNEL(unwrap_angles, AnyArray angles, size_t width, In<int32_t> ranges, double period,
               Out<double> unwrapped)

/// Moves finite angles by whole periods into [low, low + period).
TETRODE_KERNEL(wrap_angles, In<double> angles, double period, double low, Out<double> wrapped)

/// The cosine and sine of each angle, as [angle, 2].
TETRODE_KERNEL(angle_vectors, AnyArray angles, double period, Out<double> vectors)

/// The direction of each such vector in [low, low + period), or NaN if it has none.
TETRODE_KERNEL(vector_angles, In<double> vectors, double period, double low, Out<double> angles)

/// For each anchor, a row of `here`, the row of `there` that the most similar intervals follow, or -1.
TETRODE_KERNEL(similar_pulses, In<double> here, In<double> there, In<int32_t> anchors, double gate,
               double finest, Out<int32_t> rows)

/// Pairs two trains' pulses along a line that it grows from `seeds`. Those and `pairs` are [pair, 2] rows.
/// `line` is the shift at the first seed, the drift, and the tolerance, from `finest` to `gate`, of a pair.
TETRODE_KERNEL(pair_pulses, In<double> here, In<double> there, In<int32_t> seeds, double gate, double finest,
               double most_drift, Out<int32_t> pairs, Out<double> residuals, Out<double> line)

/// to + (shift + (time - from) * slope), in whole nanoseconds if `rounded`.
TETRODE_KERNEL(map_times, AnyArray times, double from, double to, double shift, double slope, bool rounded,
               Out<double> mapped)

// Splines and envelopes

/// The spline through each column of y, as [piece, column, power]. `ends` is a SplineEnds.
TETRODE_KERNEL(cubic_spline_fit, In<double> x, AnyArray y, size_t columns, size_t ends,
               Out<double> coefficients)

/// A derivative of that spline, as [point, column].
TETRODE_KERNEL(cubic_spline_values, In<double> x, In<double> coefficients, In<double> points,
               size_t derivative, bool extrapolate, Out<double> values)

/// The mean, plus and minus the magnitude of the analytic signal of x - mean.
TETRODE_KERNEL(analytic_envelope, In<double> x, Out<double> upper, Out<double> lower)

/// The mean, plus and minus the moving RMS of x - mean.
TETRODE_KERNEL(rms_envelope, In<double> x, size_t window, Out<double> upper, Out<double> lower)

/// The mean, plus and minus |x - mean| filtered both ways.
TETRODE_KERNEL(linear_envelope, In<double> x, In<double> sos, size_t pad, Out<double> upper,
               Out<double> lower)

/// Splines through the maxima, and the minima, that are at least `distance` apart.
TETRODE_KERNEL(peak_envelope, In<double> x, size_t distance, Out<double> upper, Out<double> lower)

// Analyses. A sample's `bins` entry is its flat position in the grid of feature bins, or is negative.

/// Bins [sample, feature] by each feature's edges. A bin holds its left edge, and the last one both.
TETRODE_KERNEL(feature_bins, AnyArray features, List<double> edges, Out<int32_t> bins, Out<int32_t> occupancy)

/// The intervals in which the closest sample has a bin. Each bin's time is `measured` in seconds and
/// `nominal` in frames, and `beyond` is the time that the features spent outside the bins.
TETRODE_KERNEL(observed_time, In<double> times, In<int32_t> bins, size_t bin_count, In<double> starts,
               In<double> ends, In<int32_t> dropouts, double step, double longest,
               Out<double> observed_starts, Out<double> observed_ends, Out<double> measured,
               Out<double> nominal, Out<double> beyond)

/// Events per [train, bin], by the closest sample of the same epoch, and each train's events in epochs.
TETRODE_KERNEL(spike_histograms, List<double> trains, In<double> times, In<int32_t> bins, size_t bin_count,
               In<double> starts, In<double> ends, Out<int32_t> counts, Out<int32_t> totals)

/// The sum of the rows in each bin, as [column, bin], and their number.
TETRODE_KERNEL(sums_by_bin, AnyArray values, size_t width, In<int32_t> bins, size_t bin_count,
               Out<double> totals, Out<double> counts)

/// `totals` as [map, bin] over each bin's `exposure`, both smoothed first as MapSmoother describes.
TETRODE_KERNEL(smoothed_rates, In<double> totals, In<double> exposure, List<double> edges,
               In<double> deviations, In<double> periods, Out<double> rates)

/// Shifts each train around the circle that the epochs make when joined. Its last `wrapped` events come
/// first.
TETRODE_KERNEL(rotate_trains, List<double> trains, In<double> shifts, In<double> starts, In<double> ends,
               Out<double> moved, Out<int32_t> offsets, Out<int32_t> wrapped)

/// Bits per spike after such shifts, as [train, shuffle]. Circle i joins the epochs from `circles[i]` up to
/// `circles[i + 1]`, and `shifts` is [train, shuffle, circle]. `seconds` is the time spent in each bin, and
/// the mean rate is over `duration`. If there are `weights`, the rates are smoothed, and both their mean
/// and their information are taken with these in place of `seconds`.
TETRODE_KERNEL(shifted_information, List<double> trains, In<double> times, In<int32_t> bins,
               In<double> seconds, In<double> starts, In<double> ends, In<int32_t> circles, double duration,
               In<double> shifts, In<double> weights, List<double> edges, In<double> deviations,
               In<double> periods, Out<double> information)

/// The F of a one-way analysis of variance, as [labeling, unit], for `values` as [trial, unit] and `codes` as
/// [labeling, trial]. A code of -1 leaves its trial out, and a NaN does so for its unit.
TETRODE_KERNEL(variance_ratios, AnyArray values, size_t units, In<int32_t> codes, size_t classes,
               Out<double> ratios)

/// A ridge classifier's score on the `test` trials, as [bin, labeling], for `values` as [bin, trial, unit]
/// and `codes` as [labeling, trial]. The score is the accuracy, or if `balanced` its mean over the classes.
TETRODE_KERNEL(ridge_scores, AnyArray values, size_t trials, size_t units, In<int32_t> train,
               In<int32_t> test, In<int32_t> codes, size_t classes, double alpha, bool balanced,
               Out<double> scores)

/// The adjusted Rand index of two labelings: row i's `codes[i]`, and its `codes[sources[i]]`. A row in which
/// either is -1 is left out.
TETRODE_KERNEL(label_agreement, In<int32_t> codes, In<int32_t> sources, Out<double> agreement)

/// The softmax of each row of counts @ log_rates + baselines, and its greatest bin or -1.
TETRODE_KERNEL(bayes_posterior, AnyArray counts, size_t units, In<double> log_rates, In<double> baselines,
               Out<double> probabilities, Out<int32_t> best)

/// For each burst, which is a range of the rows of `counts`: the size of the correlation of time and place
/// under such a posterior, its slope in `places` per row, and its p-value. The `places` are from 0 to 1, and
/// each burst has a generator's state. A burst with too few units, or rows with spikes, gets NaN.
TETRODE_KERNEL(replay_scores, AnyArray counts, In<int32_t> ranges, In<double> log_rates, In<double> baselines,
               In<double> places, In<int32_t> states, size_t shuffles, size_t min_units, size_t min_bins,
               Out<double> scores, Out<double> slopes, Out<double> p_values)

/// A Metric from each row of [time, unit] to each column of [unit, bin].
TETRODE_KERNEL(template_distances, AnyArray activity, size_t units, In<double> templates, size_t metric,
               double p, Out<double> distances)

/// For pairs [reference, target] of trains, the count of lags over its divisor, as [bin, pair]. Unless
/// `jitter` is 0, the count is less what interval jitter within the epochs expects.
TETRODE_KERNEL(lag_histograms, List<double> trains, In<int32_t> pairs, In<double> divisors, double bin_size,
               size_t bins, double jitter, In<double> starts, In<double> ends, Out<double> histograms)

/// The step of the clock that the trains' times lie on, or 0 if they show none.
TETRODE_KERNEL(clock_tick, List<double> trains, Out<double> tick)

/// Each output is [sender, receiver]. `synchronous` is 1 where the pair's correlogram peaks across lag 0.
/// The diagonal and empty trains get NaN.
TETRODE_KERNEL(synapse_tests, List<double> trains, In<double> starts, In<double> ends, double tick,
               Out<double> p_values, Out<double> efficacy, Out<double> latency, Out<uint8_t> synchronous)

/// For each [train, event], end to end, the train's times in the closed window, less the event's.
TETRODE_KERNEL(align_trains, List<double> trains, In<double> events, double before, double after,
               Out<double> lags, Out<int32_t> offsets)

/// Counts as [event, train, bin], between each bin's left and right lag. The last bin holds its right edge if
/// `closed`. A bin is NaN if its event is, or if it reaches outside its train's epochs.
TETRODE_KERNEL(count_trials, List<double> trains, List<double> starts, List<double> ends, In<double> events,
               In<double> roundings, In<double> lefts, In<double> rights, bool closed, Out<double> counts)

/// The mean of the rows around each counted event, as [lag, unit, column]. Rows of other ranges are 0.
TETRODE_KERNEL(triggered_means, In<double> values, size_t width, In<int32_t> counts, size_t units,
               In<int32_t> ranges, size_t before, size_t after, Out<double> means)

/// The magnitude of complex numbers, or their angle from 0 up to 2 pi.
TETRODE_KERNEL(polar_part, In<double> real, In<double> imag, bool angle, Out<double> part)

// Bases. `x` is [row, channel], and each channel's `lows` and `highs` are mapped to 0 and 1.

/// The functions of a Shape as [row, channel, function]. `outside` is an Outside.
TETRODE_KERNEL(basis_values, AnyArray x, In<double> lows, In<double> highs, size_t outside, double fill,
               size_t shape, size_t functions, In<double> settings, Out<double> values)

/// For each channel, the [rate, function] matrix that makes decays orthonormal over the samples. It is
/// NaN if they are not independent there.
TETRODE_KERNEL(orthonormal_mixing, AnyArray x, In<double> lows, In<double> highs, In<double> rates,
               Out<double> mixing)

/// Cosines, then sines from wave `first_sine` on. `lows` are [input, channel], and `waves` [wave, input].
TETRODE_KERNEL(fourier_values, List<double> inputs, In<double> lows, In<double> highs, In<double> waves,
               size_t first_sine, Out<double> values)

/// The outer product of each row of `a` with the same row of `b`.
TETRODE_KERNEL(row_products, In<double> a, In<double> b, size_t rows, Out<double> products)

/// The parts side by side.
TETRODE_KERNEL(join_columns, List<double> parts, size_t rows, Out<double> joined)

/// features[t, channel, f] = sum over j of filters[j, f] * x[t - delay - j, channel]; NaN wherever that
/// window reaches outside t's range. No filters stand for the identity matrix.
TETRODE_KERNEL(convolve_history, AnyArray x, size_t channels, In<double> filters, size_t filter_count,
               double delay, In<int32_t> ranges, Out<double> features)

// GLMs. `x` is a Design, [row, feature], `y` is its Observations, [row, neuron], and `coef` is
// [feature, neuron]. Rows with a NaN are left out. `row_offsets` and `row_weights` are its RowTerms, and
// `used` is the number of rows that are left and their total weight. `fault` is empty, or is [FaultKind, row,
// column] and the only output to be read. `family` is a Family (models/families/family.hpp); `mask` to
// `group_weights` are a PenaltyTable (models/optimizer/penalty.hpp).

/// The values of an implicit design.
TETRODE_KERNEL(design_values, Arrays x, size_t features, Out<double> values)

/// Flags the rows without a NaN.
TETRODE_KERNEL(complete_rows, Arrays x, size_t features, Out<int32_t> fault, Out<uint8_t> complete)

/// Minimizes each neuron's mean loss plus its penalty, from the given weights if there are any. `method`
/// is a Method, and `figures` are [Figure, neuron]. It fits one of `parts` shares
/// of the neurons, and the others' figures are NaN. If it `diagnoses`, it takes the shortest of several
/// optima, and `runaways` is [neuron, feature + 1]: flags for the features that run away, and then for
/// whether there is no finite optimum. `precision` is the relative error of x as it was given. `ridge` and
/// `group_weights` may hold a path of penalties, strongest first. `coef` and `figures` then hold each one's
/// fit, undiagnosed.
TETRODE_KERNEL(glm_fit, Arrays x, size_t features, Arrays y, size_t neurons, In<double> row_offsets,
               In<double> row_weights, In<double> family, In<uint8_t> mask, In<double> ridge,
               In<int32_t> groups, In<double> group_weights, In<double> start_coef,
               In<double> start_intercept, size_t method, double tolerance, size_t max_iterations,
               size_t part, size_t parts, bool diagnoses, double precision, Out<int32_t> fault,
               Out<double> coef, Out<double> figures, Out<double> used, Out<uint8_t> runaways)

// The same fit in steps, for a design that comes in chunks; models/glm/chunked.cpp has the layouts.

/// Adds a chunk to the Statistics (models/design/statistics.hpp), which start as `used` does.
TETRODE_KERNEL(glm_statistics, Arrays x, size_t features, Arrays y, size_t neurons, In<double> row_offsets,
               In<double> row_weights, In<double> family, In<double> before, Out<int32_t> fault,
               Out<double> statistics)

/// Gives a subproblem's solver the answers to its queries, or with no `state` starts it. `figures` stay
/// empty, and `queries` do not, until it has stopped.
TETRODE_KERNEL(glm_step, In<double> statistics, size_t features, size_t neurons, In<double> family,
               In<uint8_t> mask, In<double> ridge, In<int32_t> groups, In<double> group_weights,
               In<double> start_coef, In<double> start_intercept, size_t method, double tolerance,
               size_t max_iterations, In<int32_t> subproblem, In<double> state, In<double> answers,
               List<double> hessians, Out<int32_t> fault, Out<double> next, Out<double> queries,
               Out<double> progress, Out<double> coef, Out<double> figures)

/// The diagnosis of `glm_fit`. It adds a chunk to `state`. With no `x` it ends a pass, or with no `state`
/// starts. Once it is done, `next` is empty and `runaways` is not.
TETRODE_KERNEL(glm_diagnose, Arrays x, size_t features, Arrays y, size_t neurons, In<double> row_offsets,
               In<double> row_weights, In<double> family, In<double> statistics, In<uint8_t> mask,
               In<double> ridge, In<int32_t> groups, In<double> group_weights, size_t method,
               double precision, In<double> coef, In<double> figures, In<double> state, Out<double> next,
               Out<double> next_coef, Out<double> next_figures, Out<uint8_t> runaways)

/// A chunk's part of the answers, and for query i its sampled rows and weights from `offsets[i]` on.
TETRODE_KERNEL(glm_answer, Arrays x, size_t features, Arrays y, size_t neurons, In<double> row_offsets,
               In<double> row_weights, In<double> family, In<double> statistics, In<double> ridge,
               size_t first_row, In<double> queries, Out<int32_t> fault, Out<double> answers,
               Out<int32_t> rows, Out<double> weights, Out<int32_t> offsets)

/// The part of a Hessian that weighted rows give: its lower triangle, by rows.
TETRODE_KERNEL(glm_hessian, Arrays x, size_t features, size_t neurons, In<double> family,
               In<double> statistics, In<double> ridge, In<double> weights, Out<double> hessian)

/// Fits a batch together with a quadratic that stands for earlier rows of weight `rows_seen`, and gives the
/// next quadratic: for each neuron, the gradient of the mean loss and then its Hessian.
TETRODE_KERNEL(glm_update, Arrays x, size_t features, Arrays y, size_t neurons, In<double> row_offsets,
               In<double> row_weights, In<double> family, In<uint8_t> mask, In<double> ridge,
               In<int32_t> groups, In<double> group_weights, In<double> start_coef,
               In<double> start_intercept, double rows_seen, In<double> past, Out<int32_t> fault,
               Out<double> coef, Out<double> intercept, Out<double> quadratic, Out<double> used)

/// Expected values as [row, neuron].
TETRODE_KERNEL(glm_predict, Arrays x, size_t features, In<double> row_offsets, In<double> family,
               In<double> coef, In<double> intercept, Out<int32_t> fault, Out<double> rates)

/// Each neuron's mean loss under the model, its own mean and a perfect prediction; the mean of the terms of
/// the log-likelihood that no prediction changes; the mean squared Pearson residual; and its mean observation.
TETRODE_KERNEL(glm_losses, Arrays x, size_t features, Arrays y, In<double> row_offsets,
               In<double> row_weights, In<double> family, In<double> coef, In<double> intercept,
               In<double> scales, Out<int32_t> fault, Out<double> model, Out<double> constant,
               Out<double> saturated, Out<double> offset, Out<double> pearson, Out<double> observed)

/// The diagonal of the inverse Hessian of the summed loss, as [parameter, neuron] with the intercept last.
/// It is NaN where the data do not determine a parameter.
TETRODE_KERNEL(glm_variances, Arrays x, size_t features, Arrays y, In<double> row_offsets,
               In<double> row_weights, In<double> family, In<uint8_t> mask, In<double> coef,
               In<double> intercept, Out<int32_t> fault, Out<double> variances)

/// Of each row of `sets`, [set, feature], the columns that later ones (and a constant) do not span.
/// `precision` is the relative error of the stored values.
TETRODE_KERNEL(independent_columns, Arrays x, size_t features, Arrays y, size_t neurons,
               In<double> row_offsets, In<double> row_weights, In<uint8_t> sets, bool constant,
               double precision, Out<int32_t> fault, Out<uint8_t> kept)

/// R of the QR decomposition of [x, 1], by rows, joined with the R of earlier chunks if there is one.
TETRODE_KERNEL(design_factor, Arrays x, size_t features, Arrays y, size_t neurons, In<double> row_offsets,
               In<double> row_weights, In<double> before, bool sampled, Out<int32_t> fault,
               Out<double> factor)

/// The independent columns of such a factor, the constant last. For each column that the others span only to
/// within `precision` (or exactly, if that is 0), `relations` has its position and then every column's
/// weight.
TETRODE_KERNEL(column_relations, In<double> factor, size_t features, double precision, Out<uint8_t> kept,
               Out<double> relations)

/// A copy of a stored design in which such relations are exact.
TETRODE_KERNEL(exact_design, AnyArray x, size_t features, In<double> relations, Out<double> exact)

/// What divides the loss to give minus the log-likelihood, at each scale.
TETRODE_KERNEL(loss_units, In<double> family, In<double> scales, Out<double> units)

/// An observation for each mean, or NaN for one that the family cannot have. `scales` repeat, and `generator`
/// is the state of a `Random`.
TETRODE_KERNEL(draw_observations, In<double> family, In<double> means, In<double> scales,
               In<int32_t> generator, Out<double> draws)

/// The counts of a network: Poisson ones by inverting `draws`, or if that is empty the family's, from the
/// state of a `Random`. `filters` are [sender, lag, receiver], and `past` precedes each of the `ranges` of
/// `drive`. A NaN in `drive` gives a NaN, which sends nothing. `runaway` has the [row, neuron] of each rate
/// that ran away. That neuron's counts are NaN to the end of the range, as are those of any that it drives.
TETRODE_KERNEL(simulate_network, In<double> drive, size_t neurons, In<double> filters, In<double> past,
               In<int32_t> ranges, In<double> family, In<double> draws, In<int32_t> generator,
               Out<double> counts, Out<double> rates, Out<int32_t> runaway)

// Tests of a model

/// The chance that a weighted sum of chi-square variables exceeds `statistic`. `sum` is [variable, 2]: a
/// weight, and the degrees of freedom. It is first divided by one more over its `residual_degrees`, if those
/// are finite.
TETRODE_KERNEL(chi_square_tail, double statistic, In<double> sum, double residual_degrees, Out<double> tail)

/// How many standard deviations either way hold this share of a normal distribution.
TETRODE_KERNEL(normal_band, double level, Out<double> deviations)

/// For each set of features, a range, the Wald statistic of the summed loss and its degrees of freedom, as
/// [set, neuron].
TETRODE_KERNEL(glm_wald, Arrays x, size_t features, Arrays y, In<double> row_offsets, In<double> row_weights,
               In<double> family, In<uint8_t> mask, In<double> coef, In<double> intercept, In<int32_t> sets,
               Out<int32_t> fault, Out<double> statistics, Out<int32_t> degrees)

/// Each set's `shares` of the rows in which it is active, and each neuron's `rates` of events in a row:
/// spikes, the rarer of a Bernoulli's outcomes, or 1 for a continuous family. `event_ridge`, [feature,
/// neuron], says as much about a coefficient as one event does at a typical size of its feature.
TETRODE_KERNEL(term_evidence, Arrays x, size_t features, Arrays y, size_t neurons, In<double> row_offsets,
               In<double> row_weights, In<double> family, In<int32_t> sets, Out<int32_t> fault,
               Out<double> used, Out<double> shares, Out<double> rates, Out<double> event_ridge)

/// The block test of each set around the given weights, as [BlockFigure, set, neuron], with a block for each
/// of the `codes` (models/inference/sign_flips.hpp). `dispersions` are the squared slopes of the loss over
/// its curvatures. A neuron whose intercept is NaN is passed over.
TETRODE_KERNEL(block_test, Arrays x, size_t features, Arrays y, In<double> row_offsets,
               In<double> row_weights, In<double> family, In<uint8_t> mask, In<double> ridge, In<double> coef,
               In<double> intercept, In<int32_t> sets, In<int32_t> codes, Out<int32_t> fault,
               Out<double> figures, Out<double> dispersions)

/// How many times more a sum of each neuron's neighbouring residuals varies than one of independent ones. It
/// is 1 if chance explains the excess, and 0 for a neuron whose intercept is NaN.
TETRODE_KERNEL(residual_inflation, Arrays x, size_t features, Arrays y, In<double> row_offsets,
               In<double> row_weights, In<double> family, In<double> coef, In<double> intercept,
               Out<int32_t> fault, Out<double> inflation)

/// Each neuron's intervals between events on the clock of its `rates`, as quantiles of the exponential
/// distribution. Neuron i has those from `offsets[i]` on. `draws` place the events in their bins. `bad` is
/// empty, or is the flat position of a rate or count that cannot be.
TETRODE_KERNEL(rescale_intervals, AnyArray rates, AnyArray counts, size_t neurons, bool bernoulli,
               In<double> draws, Out<double> bad, Out<double> quantiles, Out<int32_t> offsets)

// Classifiers. Classes take the place of neurons, and `y` has a 1 for each row's class.

/// As `glm_fit`. `runaways` has one row.
TETRODE_KERNEL(classifier_fit, Arrays x, size_t features, Arrays y, size_t neurons, In<double> row_offsets,
               In<double> row_weights, In<uint8_t> mask, In<double> ridge, In<int32_t> groups,
               In<double> group_weights, In<double> start_coef, In<double> start_intercept, size_t method,
               double tolerance, size_t max_iterations, double precision, Out<int32_t> fault,
               Out<double> coef, Out<double> figures, Out<double> used, Out<uint8_t> runaways)

/// Log probabilities as [row, class], and the first of each row's most likely classes, or -1.
TETRODE_KERNEL(classifier_predict, Arrays x, size_t features, In<double> row_offsets, In<double> coef,
               In<double> intercept, Out<int32_t> fault, Out<double> log_proba, Out<int32_t> best)

// GLM-HMMs of one column `y`. `ranges` are the sessions. A model is one array: `coef` as [feature, state],
// each state's intercept, scale and initial probability, and the transitions as [from, to].

/// Fits from `start`, or if that is empty from each [state, feature + 1] of `noise`. The penalty is on the
/// summed loss, and `priors` are the Dirichlet alphas of the initial probabilities and then the transitions.
/// Each fit gives a model, each state's share of the rows, [log-likelihood, Stop, iterations], and from
/// `offsets[i]` on its objective at the start and after each step that it kept.
TETRODE_KERNEL(hmm_fit, Arrays x, size_t features, AnyArray y, In<double> row_offsets, In<double> family,
               In<int32_t> ranges, size_t states, In<uint8_t> mask, In<double> ridge, In<int32_t> groups,
               In<double> group_weights, In<double> priors, In<double> start, In<double> noise,
               double tolerance, size_t max_iterations, Out<int32_t> fault, Out<double> used,
               Out<double> models, Out<double> occupancies, Out<double> figures, Out<double> history,
               Out<int32_t> offsets)

/// The log-likelihood, and for an Inference its probabilities as [row, state] or its most likely path. Rows
/// before a session's first used one, or after its last, get NaN or -1.
TETRODE_KERNEL(hmm_infer, Arrays x, size_t features, AnyArray y, In<double> row_offsets, In<double> family,
               In<int32_t> ranges, size_t states, In<double> model, size_t inference, Out<int32_t> fault,
               Out<double> log_likelihood, Out<double> probabilities, Out<int32_t> path)

/// The variance of each of the model's numbers, in their layout, from the observed information plus that of
/// the ridge and the priors. It is NaN for a number that is held, and for all if the model is not at a peak.
TETRODE_KERNEL(hmm_variances, Arrays x, size_t features, AnyArray y, In<double> row_offsets,
               In<double> family, In<int32_t> ranges, size_t states, In<double> model, In<uint8_t> mask,
               In<double> ridge, In<double> priors, Out<int32_t> fault, Out<double> variances)

// GAMs

/// The eigenvalues of a matrix that is symmetric and has none below 0, falling, and an eigenvector in each
/// row.
TETRODE_KERNEL(symmetric_eigen, In<double> matrix, size_t size, Out<double> values, Out<double> vectors)

/// The weighted mean and covariance of the used rows.
TETRODE_KERNEL(design_moments, Arrays x, size_t features, Arrays y, size_t neurons, In<double> row_offsets,
               In<double> row_weights, In<double> family, Out<int32_t> fault, Out<double> used,
               Out<double> mean, Out<double> covariance)

/// Fits the `chosen` neurons. Each row of `directions` is a parameter's coefficients and intercept, and the
/// last parameter is the intercept's own. Each row of `penalties` is the diagonal of one penalty on the
/// parameters. For each neuron it gives the parameters, their information matrix at a scale of 1, the inverse
/// of that plus the penalty, each penalty's smoothing and the scale. `figures` are [Figure, chosen neuron],
/// and `runaways` as for `glm_fit`.
TETRODE_KERNEL(gam_fit, Arrays x, size_t features, Arrays y, size_t neurons, In<double> row_offsets,
               In<double> row_weights, In<double> family, In<double> directions, In<double> penalties,
               In<int32_t> chosen, double tolerance, size_t max_iterations, Out<int32_t> fault,
               Out<double> parameters, Out<double> information, Out<double> covariance, Out<double> smoothing,
               Out<double> scale, Out<double> figures, Out<uint8_t> runaways)

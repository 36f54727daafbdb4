"""Filtering, tuning, decoding, correlograms and alignment."""

from itertools import combinations

import numpy as np
import pynapple as nap
from harness import Outcome, median
from suites.series import population


def session() -> tuple[nap.TsGroup, nap.Tsd, dict[str, np.ndarray]]:
    """The population, and a heading that wanders at 100 Hz."""
    group, inputs = population()
    t = np.arange(360000) / 100
    heading = np.cumsum(np.random.default_rng(1).normal(0, 0.05, t.size)) % (2 * np.pi)
    return group, nap.Tsd(t, heading, time_support=group.time_support), {**inputs, "t": t, "feature": heading}


# The spikes are on a 30 kHz clock, so some lie halfway between two samples, and some lags on a bin's edge. pynapple
# leaves those to rounding. The answers that ours must match are therefore counted in whole ticks.
CLOCK = 30000


def ticks_of(unit: nap.Ts) -> np.ndarray:
    return np.rint(unit.t * CLOCK).astype(np.int64)


def exact_curves(group: nap.TsGroup, feature: nap.Tsd, bins: int) -> np.ndarray:
    """A spike halfway between two samples at 100 Hz takes the later."""
    step = CLOCK // 100
    occupancy, edges = np.histogram(feature.values, bins)
    nearest = (np.minimum((ticks_of(unit) + step // 2) // step, len(feature) - 1) for unit in group.values())
    return np.array([100 * np.histogram(feature.values[rows], edges)[0] / occupancy for rows in nearest])


def exact_correlogram(reference: nap.Ts, target: nap.Ts) -> np.ndarray:
    """In 1 ms bins to 100 ms, over the target's rate. A lag on an edge counts half on each side."""
    size, bins = CLOCK // 1000, 201
    reach = size * bins // 2
    here, there = ticks_of(reference), ticks_of(target)
    first = np.searchsorted(there, here - reach)
    counts = np.searchsorted(there, here + reach, "right") - first
    partners = np.repeat(first - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
    by_tick = np.bincount(there[partners] - np.repeat(here, counts) + reach, minlength=2 * reach + 1)
    on_edges = by_tick[::size]
    pairs = by_tick[:-1].reshape(bins, size).sum(axis=1) + (on_edges[1:] - on_edges[:-1]) / 2
    return pairs / (len(here) * 0.001 * target.rate)


def band_pass() -> Outcome:
    t, x = np.arange(1_000_000) / 1250, np.random.default_rng(0).normal(size=(1_000_000, 16))
    lfp = nap.TsdFrame(t, x)

    def run() -> nap.TsdFrame:
        return nap.apply_bandpass_filter(lfp, (6, 10), fs=1250)

    return Outcome({"t": t, "x": x}, run().values, [median("pynapple", run)])


def tuning() -> Outcome:
    group, feature, inputs = session()

    def run() -> np.ndarray:
        return nap.compute_tuning_curves(group, feature, bins=60).values

    return Outcome(inputs, exact_curves(group, feature, 60), [median("pynapple", run)])


def decode() -> Outcome:
    group, feature, inputs = session()
    curves = nap.compute_tuning_curves(group, feature, bins=60).copy(data=exact_curves(group, feature, 60))

    def run() -> np.ndarray:
        return nap.decode_bayes(curves, group, group.time_support, 0.2)[1].values

    return Outcome(inputs, run(), [median("pynapple", run)])


def correlogram() -> Outcome:
    group, inputs = population()
    some = group[list(range(40))]

    def run() -> np.ndarray:
        return nap.compute_crosscorrelogram(some, 0.001, 0.1).values

    expected = np.column_stack([exact_correlogram(*pair) for pair in combinations(some.values(), 2)])
    return Outcome(inputs, expected, [median("pynapple", run)])


def perievent() -> Outcome:
    group, inputs = population()
    some, events = group[list(range(10))], nap.Ts(np.arange(4.0, 3600, 4))

    def run() -> dict[int, nap.TsGroup]:
        return nap.compute_perievent(some, events, (-0.5, 1))

    expected = np.concatenate([trial.t for trials in run().values() for trial in trials.values()])
    return Outcome(inputs, expected, [median("pynapple", run)])


ROWS = {"filter": band_pass, "tuning": tuning, "decode": decode, "correlogram": correlogram, "perievent": perievent}

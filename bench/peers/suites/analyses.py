"""Filtering, tuning, decoding, correlograms and alignment."""

from collections.abc import Callable
from functools import partial
from itertools import chain, combinations, pairwise
from math import comb
from typing import Any

import numpy as np
import pynapple as nap
import scipy.signal
from harness import CORES, Outcome, Peer, both_ways, median, on_threads, race
from suites.series import HOUR, NUDGE, count_by_numpy, population


def session() -> tuple[nap.TsGroup, nap.Tsd, dict[str, np.ndarray]]:
    """The population, and a heading that wanders at 100 Hz."""
    group, inputs = population()
    t = np.arange(360000) / 100
    heading = np.cumsum(np.random.default_rng(1).normal(0, 0.05, t.size)) % (2 * np.pi)
    return group, nap.Tsd(t, heading, time_support=group.time_support), {**inputs, "t": t, "feature": heading}


# The spikes are on a 30 kHz clock, so some lie halfway between two samples, and some lags on a bin's edge. pynapple
# leaves those to rounding. The answers that ours must match are therefore counted in whole ticks.
CLOCK = 30000

# pynapple takes one pair at a time, so its time on these few units scales to any number.
PYNAPPLE_UNITS = 14


def ticks_of(unit: nap.Ts) -> np.ndarray:
    return np.rint(unit.t * CLOCK).astype(np.int64)


def exact_curves(group: nap.TsGroup, feature: nap.Tsd, bins: int) -> np.ndarray:
    """A spike halfway between two samples at 100 Hz takes the later."""
    step = CLOCK // 100
    occupancy, edges = np.histogram(feature.values, bins)
    nearest = (np.minimum((ticks_of(unit) + step // 2) // step, len(feature) - 1) for unit in group.values())
    return np.array([100 * np.histogram(feature.values[rows], edges)[0] / occupancy for rows in nearest])


def exact_correlogram(reference: nap.Ts, target: nap.Ts, window_ms: int) -> np.ndarray:
    """In 1 ms bins, over the target's rate. A lag on an edge counts half on each side."""
    size, bins = CLOCK // 1000, 2 * window_ms + 1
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

    def by_channel() -> list[np.ndarray]:
        sos = scipy.signal.butter(4, (6, 10), "bandpass", fs=1250, output="sos")
        return on_threads(partial(scipy.signal.sosfiltfilt, sos), x.T)

    peers = [
        Peer("pynapple", lambda: nap.apply_bandpass_filter(lfp, (6, 10), fs=1250).values),
        Peer("SciPy, threads", by_channel, np.column_stack),
    ]
    return race({"t": t, "x": x}, peers)


def tuning() -> Outcome:
    """The NumPy way takes the feature's clock to be steady and without gaps, as it is here."""
    group, feature, inputs = session()
    trains, heading, bins = [unit.t for unit in group.values()], feature.values, 60

    def by_numpy(each: Callable[..., list[Any]]) -> np.ndarray:
        low, high = heading.min(), heading.max()
        binned = np.minimum((heading - low) * (bins / (high - low)), bins - 1).astype(np.uint8)

        def histogram(t: np.ndarray) -> np.ndarray:
            return np.bincount(binned.take((t * 100 + (0.5 + NUDGE)).astype(np.intp), mode="clip"), minlength=bins)

        return 100 * np.array(each(histogram, trains)) / np.bincount(binned)

    # pynapple moves a few tied spikes to the next bin.
    usual = Peer("pynapple", lambda: nap.compute_tuning_curves(group, feature, bins=bins).values, tolerance=0.02)
    return race(inputs, [usual, *both_ways("NumPy", by_numpy)], exact_curves(group, feature, bins))


def decode() -> Outcome:
    group, feature, inputs = session()
    curves = nap.compute_tuning_curves(group, feature, bins=60).copy(data=exact_curves(group, feature, 60))
    trains, rates, size = [unit.t for unit in group.values()], curves.values, 0.2

    def by_numpy(each: Callable[..., list[Any]]) -> tuple[np.ndarray, np.ndarray]:
        posterior = count_by_numpy(trains, size, each, float) @ np.log(rates) - size * rates.sum(axis=0)
        posterior -= posterior.max(axis=1, keepdims=True)
        np.exp(posterior, out=posterior)
        posterior /= posterior.sum(axis=1, keepdims=True)
        return posterior.argmax(axis=1), posterior

    usual = Peer("pynapple", lambda: nap.decode_bayes(curves, group, group.time_support, size)[1].values)
    return race(inputs, [usual, *both_ways("NumPy", by_numpy, answer=lambda result: result[1])])


def sparse_population() -> tuple[nap.TsGroup, dict[str, np.ndarray]]:
    """40 Poisson units for an hour, whose rates are log-normal with a median of 2 Hz."""
    rng = np.random.default_rng(0)
    counts = rng.poisson(HOUR * rng.lognormal(np.log(2), 1, 40))
    trains = [np.sort(rng.integers(0, HOUR * CLOCK, count) / CLOCK).round(9) for count in counts]
    group = nap.TsGroup([nap.Ts(t) for t in trains], time_support=nap.IntervalSet(0, HOUR))
    return group, {"times": np.concatenate(trains), "offsets": np.cumsum([0, *counts])}


def correlogram(
    units: int, window_ms: int = 100, recording: Callable[[], tuple[nap.TsGroup, dict[str, np.ndarray]]] = population
) -> Outcome:
    """SpikeInterface is given its spikes merged, and in whole ticks. Its bins lie half a bin from ours."""
    import spikeinterface.core as si
    from spikeinterface.postprocessing.correlograms import compute_correlograms

    group, inputs = recording()
    some = group[list(range(units))]
    expected = np.column_stack([exact_correlogram(*pair, window_ms) for pair in combinations(some.values(), 2)])
    sorting = si.NumpySorting.from_unit_dict({key: ticks_of(unit) for key, unit in some.items()}, CLOCK)
    si.set_global_job_kwargs(n_jobs=CORES)

    def merged(fast_mode: str) -> np.ndarray:
        return compute_correlograms(sorting, window_ms=2 * window_ms, bin_ms=1, method="numba", fast_mode=fast_mode)[0]

    first, second = np.triu_indices(units, 1)
    by_chance = np.array([len(some[a]) * some[b].rate * 0.001 for a, b in zip(first, second, strict=True)])
    # Its window is a bin shorter than ours, which shows in the mean of a pair that has few lags.
    theirs, ours = merged("off")[first, second].mean(axis=1) / by_chance, expected.mean(axis=0)
    np.testing.assert_array_less(abs(theirs - ours), np.maximum(0.01 * ours, 4 / (window_ms * np.sqrt(by_chance))))

    timed = some[list(range(PYNAPPLE_UNITS))]
    usual = median("pynapple", lambda: nap.compute_crosscorrelogram(timed, 0.001, window_ms / 1000))
    usual.seconds *= comb(units, 2) / comb(PYNAPPLE_UNITS, 2)
    usual.note = f"scaled from {PYNAPPLE_UNITS} units"
    # In fast mode the threads add to the same counts, which on some days costs more than it gains.
    modes = {"SpikeInterface": "off", "SpikeInterface, fast mode": "on"}
    return Outcome(inputs, expected, [usual, *(median(name, partial(merged, mode)) for name, mode in modes.items())])


def perievent() -> Outcome:
    group, inputs = population()
    some, events = group[list(range(10))], np.arange(4.0, 3600, 4)
    trains = [unit.t for unit in some.values()]

    def trials_of(t: np.ndarray) -> list[np.ndarray]:
        first, past = np.searchsorted(t, events - 0.5), np.searchsorted(t, events + 1, "right")
        ends = np.cumsum(counts := past - first)
        lags = t[np.repeat(past - ends, counts) + np.arange(ends[-1])] - np.repeat(events, counts)
        return [lags[start:end] for start, end in pairwise([0, *ends.tolist()])]

    peers = [
        Peer(
            "pynapple",
            partial(nap.compute_perievent, some, nap.Ts(events), (-0.5, 1)),
            lambda aligned: np.concatenate([trial.t for trials in aligned.values() for trial in trials.values()]),
        ),
        Peer("NumPy", lambda: list(map(trials_of, trains)), lambda units: np.concatenate(list(chain(*units)))),
    ]
    return race(inputs, peers)


ROWS: dict[str, Callable[[], Outcome]] = {
    "filter": band_pass,
    "tuning": tuning,
    "decode": decode,
    "correlogram-40": partial(correlogram, 40),
    "correlogram-100": partial(correlogram, 100),
    "correlogram-sparse": partial(correlogram, 40, 25, sparse_population),
    "perievent": perievent,
}

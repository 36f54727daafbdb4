"""Filtering, tuning, decoding, correlograms and alignment."""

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

    return Outcome(inputs, run(), [median("pynapple", run)])


def decode() -> Outcome:
    group, feature, inputs = session()
    curves = nap.compute_tuning_curves(group, feature, bins=60)

    def run() -> np.ndarray:
        return nap.decode_bayes(curves, group, group.time_support, 0.2)[1].values

    return Outcome(inputs, run(), [median("pynapple", run)])


def correlogram() -> Outcome:
    group, inputs = population()
    some = group[list(range(40))]

    def run() -> np.ndarray:
        return nap.compute_crosscorrelogram(some, 0.001, 0.1).values

    return Outcome(inputs, run(), [median("pynapple", run)])


def perievent() -> Outcome:
    group, inputs = population()
    some, events = group[list(range(10))], nap.Ts(np.arange(4.0, 3600, 4))

    def run() -> dict[int, nap.TsGroup]:
        return nap.compute_perievent(some, events, (-0.5, 1))

    expected = np.concatenate([trial.t for trials in run().values() for trial in trials.values()])
    return Outcome(inputs, expected, [median("pynapple", run)])


ROWS = {"filter": band_pass, "tuning": tuning, "decode": decode, "correlogram": correlogram, "perievent": perievent}

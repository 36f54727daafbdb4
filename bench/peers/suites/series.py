"""Counting and restricting a population."""

import numpy as np
import pynapple as nap
from harness import Outcome, median


def population() -> tuple[nap.TsGroup, dict[str, np.ndarray]]:
    """100 Poisson units at 10 Hz for an hour, on a 30 kHz clock, and their arrays for the other side."""
    rng = np.random.default_rng(0)
    trains = [np.sort(rng.integers(0, 3600 * 30000, rng.poisson(36000)) / 30000).round(9) for _ in range(100)]
    group = nap.TsGroup([nap.Ts(t) for t in trains], time_support=nap.IntervalSet(0, 3600))
    return group, {"times": np.concatenate(trains), "offsets": np.cumsum([0, *map(len, trains)])}


def count() -> Outcome:
    group, inputs = population()
    return Outcome(
        inputs,
        group.count(0.01, dtype=np.int32).values,
        [
            median("pynapple", lambda: group.count(0.01, dtype=np.int32)),
        ],
    )


def restrict() -> Outcome:
    group, inputs = population()
    epochs = nap.IntervalSet(np.arange(900) * 4.0, np.arange(900) * 4.0 + 2)
    expected = np.concatenate([unit.t for unit in group.restrict(epochs).values()])
    return Outcome(inputs, expected, [median("pynapple", lambda: group.restrict(epochs))])


ROWS = {"count": count, "restrict": restrict}

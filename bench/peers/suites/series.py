"""Counting and restricting a population."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pynapple as nap
from harness import Outcome, Peer, both_ways, race
from numpy.typing import DTypeLike

HOUR = 3600

# Added to a time in bins, so that a spike on an edge is not rounded into the bin before.
NUDGE = 1e-6


def population() -> tuple[nap.TsGroup, dict[str, np.ndarray]]:
    """100 Poisson units at 10 Hz for an hour, on a 30 kHz clock, and their arrays for the other side."""
    rng = np.random.default_rng(0)
    trains = [np.sort(rng.integers(0, 3600 * 30000, rng.poisson(36000)) / 30000).round(9) for _ in range(100)]
    group = nap.TsGroup([nap.Ts(t) for t in trains], time_support=nap.IntervalSet(0, 3600))
    return group, {"times": np.concatenate(trains), "offsets": np.cumsum([0, *map(len, trains)])}


def count_by_numpy(
    trains: list[np.ndarray], size: float, each: Callable[..., list[Any]], dtype: DTypeLike
) -> np.ndarray:
    """It takes the recording to be one epoch that starts at 0, as it is here."""
    counts = np.zeros((len(trains), round(HOUR / size)), dtype)
    one = counts.dtype.type(1)
    each(lambda i: np.add.at(counts[i], (trains[i] * (1 / size) + NUDGE).astype(np.intp), one), range(len(trains)))
    return counts.T


def count() -> Outcome:
    group, inputs = population()
    trains = [unit.t for unit in group.values()]
    usual = Peer("pynapple", lambda: group.count(0.01, dtype=np.int32).values)
    return race(inputs, [usual, *both_ways("NumPy", lambda each: count_by_numpy(trains, 0.01, each, np.int32))])


def restrict() -> Outcome:
    group, inputs = population()
    trains = [unit.t for unit in group.values()]
    epochs = nap.IntervalSet(np.arange(900) * 4.0, np.arange(900) * 4.0 + 2)

    def by_numpy(each: Callable[..., list[Any]]) -> list[np.ndarray]:
        edges = np.column_stack([epochs.start, np.nextafter(epochs.end, np.inf)]).ravel()
        inside = np.arange(len(edges) + 1) % 2 == 1
        return each(lambda t: t[np.repeat(inside, np.diff(t.searchsorted(edges), prepend=0, append=len(t)))], trains)

    usual = Peer("pynapple", lambda: group.restrict(epochs), lambda kept: np.concatenate([u.t for u in kept.values()]))
    return race(inputs, [usual, *both_ways("NumPy", by_numpy, answer=np.concatenate)])


ROWS = {"count": count, "restrict": restrict}

"""pynapple's operations on interval sets."""

import numpy as np
import pynapple as nap
from inputs import Cases, Rng, epochs, times


def labelled(rng: Rng, count: int, name: str) -> nap.IntervalSet:
    """Intervals on a grid of 0.25 s, where sums are exact, so that borders and durations often tie."""
    borders = np.sort(rng.choice(41, 2 * count, replace=False)) / 4
    return nap.IntervalSet(borders[::2], borders[1::2], metadata={name: np.arange(count)})


def with_info(result: nap.IntervalSet) -> dict[str, object]:
    return {
        "start": result.start,
        "end": result.end,
        **{name: list(result.get_info(name)) for name in result.metadata_columns},
    }


def cases(rng: Rng) -> Cases:
    for _ in range(40):
        a, b = labelled(rng, rng.integers(0, 7), "a"), labelled(rng, rng.integers(0, 7), "b")
        results = {"union": a.union(b), "intersect": a.intersect(b), "setDiff": a.set_diff(b)}
        yield (
            "pairs",
            {"a": with_info(a), "b": with_info(b), "results": {name: with_info(r) for name, r in results.items()}},
        )

    for count in [1, 2, 4, 6, 9]:
        for size in [0.25, 0.5, 1]:
            a = labelled(rng, count, "a")
            results = {
                "dropShortIntervals": a.drop_short_intervals(size),
                "dropLongIntervals": a.drop_long_intervals(size),
                "mergeCloseIntervals": a.merge_close_intervals(size),
                "split": a.split(size * 0.7),
            }
            yield (
                "sizes",
                {"a": with_info(a), "size": size, "results": {name: with_info(r) for name, r in results.items()}},
            )

    for count in [1, 3, 6]:
        a, t = epochs(rng, count), times(rng, 40, 1)
        yield (
            "queries",
            {
                "a": a,
                "t": t,
                "inInterval": a.in_interval(nap.Ts(t)),
                "centers": a.get_intervals_center(0.3).t,
                "timeSpan": a.time_span(),
                "milliseconds": a.tot_length("ms"),
            },
        )

"""Digests of pynapple's analyses of the real recordings, which are not in the repository. It needs TETRODE_DATA."""

import os
from itertools import combinations
from pathlib import Path

import numpy as np
import pynapple as nap
from inputs import Cases, Rng, digest

FS = 20000


def neurosuite_units(folder: Path) -> nap.TsGroup:
    trains = []
    for shank in (1, 2):
        clusters = np.loadtxt(folder / f"{folder.name}.clu.{shank}")[1:]
        times = (np.loadtxt(folder / f"{folder.name}.res.{shank}") / FS).round(9)
        trains += [nap.Ts(times[clusters == cluster]) for cluster in np.unique(clusters[clusters > 1])]
    return nap.TsGroup(trains)


def lag_rates(spikes: nap.TsGroup, epoch: nap.IntervalSet, size: float, window: float) -> np.ndarray:
    """Normalized correlograms as [lag, pair], in whole ticks of the clock. A lag on an edge counts half each way."""
    ticks = [np.rint(unit.restrict(epoch).t * FS).astype(int) for unit in spikes.values()]
    side = round(window / size)
    edges = (2 * np.arange(-side, side + 2) - 1) * round(size * FS / 2)
    columns = []
    for reference, target in combinations(ticks, 2):
        below = [sum(np.searchsorted(target, reference + e, at).sum() for at in ("left", "right")) / 2 for e in edges]
        columns.append(np.diff(below) / (len(reference) * size * len(target) / epoch.tot_length()))
    return np.transpose(columns)


def cases(_: Rng) -> Cases:
    data = Path(os.environ["TETRODE_DATA"])
    if not data.exists():
        return
    spikes = neurosuite_units(data / "neurosuite/A2929-200711")
    for start, end, size, window in [(0, 600, 0.005, 0.4), (600, 1200, 0.02, 4)]:
        found = lag_rates(spikes, nap.IntervalSet(start, end), size, window)
        yield "correlograms", {"epoch": [start, end], "args": [size, window], "digest": digest(found.ravel())}

    nwb = nap.load_file(str(data / "nwb/zheng-2022-sub-4.nwb"))
    trials = nwb["encoding_table"]
    for category in (0, 2):
        events = nap.Ts(trials.boundary1_time[trials.stimCategory == category].values)
        aligned = nap.compute_perievent(nwb["units"][0], events, (-0.5, 1))
        # pynapple leaves the lags unrounded, so one on a bin's edge would fall to either side. It also loses the
        # spike that is on the window's last edge.
        rounded = [nap.Ts(np.minimum(trial.t.round(9), 0.999)) for trial in aligned.values()]
        counts = nap.TsGroup(rounded, time_support=aligned.time_support).count(0.01)
        mean = np.mean(counts.smooth(0.05, windowsize=0.3), 1)
        yield "boundaries", {"category": category, "digest": digest(mean.d)}

    wake, rem, angle = (nap.load_file(data / f"head-direction/{n}.npz") for n in ("wake-counts", "rem-counts", "angle"))
    curves = nap.compute_tuning_curves(wake, angle, bins=61, range=[(0, 2 * np.pi)]) / 0.01
    decoded = {
        name: digest(nap.decode_bayes(curves, counts * 1.0, counts.time_support, 0.01)[1].d.ravel())
        for name, counts in [("wake", wake), ("rem", rem)]
    }
    yield "heading", {"curves": digest(curves.values.ravel()), "preferred": curves.idxmax("0").values, **decoded}

"""Smoothed maps, fields and bursts from scipy.ndimage, and replay scores from NumPy."""

import itertools

import numpy as np
from inputs import Cases, Rng
from scipy import ndimage, special

FS = 10
SPAN = 12


def maps(rng: Rng) -> Cases:
    for bins, smooth, period, least in [
        ([24], [0.8], [0], 0),
        ([12], [1.125], [SPAN], 0),
        ([6], [9], [SPAN], 0),
        ([8, 6], [2, 1.5], [0, 0], 0.3),
        ([6, 8], [0, 2.5], [0, SPAN], 0.2),
        ([3, 4, 5], [3, 2, 4], [SPAN, 0, 0], 0),
    ]:
        # The middle of each feature is never visited, and a spike is at the time of its sample.
        features = rng.choice(np.r_[0:50, 70:120], (100, len(bins))) / 10 + 0.05
        counts = rng.poisson(1 + features[:, :1] / 4, (100, 2))
        samples, *totals = (
            np.histogramdd(features, bins, [(0, SPAN)] * len(bins), weights=weights)[0] for weights in [None, *counts.T]
        )
        sigma = np.multiply(smooth, bins) / SPAN
        modes = ["wrap" if turn else "constant" for turn in period]
        seconds, *spikes = (ndimage.gaussian_filter(x, sigma, mode=modes) for x in [samples / FS, *totals])
        rates = np.where((samples > 0) & (samples / FS >= least), np.array(spikes) / seconds, np.nan)
        options = {"bins": bins, "smooth": smooth, "period": period, "minOccupancy": least}
        yield "maps", {"features": features, "counts": counts.T.tolist(), "options": options, "rates": rates}


def fields(rng: Rng) -> Cases:
    for shape in [(40,), (12, 10)]:
        curves = np.array([30 * ndimage.gaussian_filter(rng.normal(size=shape), 1) for _ in range(3)]).round(2).clip(0)
        curves[rng.uniform(size=curves.shape) < 0.05] = np.nan
        rows = []
        for unit, curve in enumerate(np.nan_to_num(curves)):
            labels, _ = ndimage.label(curve > 0.2 * curve.max())
            for label, box in enumerate(ndimage.find_objects(labels), 1):
                row = {"unit": unit, "peakRate": ndimage.maximum(curve, labels, label)}
                # Bin i has its centre at 2 i + 1.
                for suffix, center, side in zip(
                    ["", "Y"], ndimage.center_of_mass(curve, labels, label), box, strict=False
                ):
                    extent = {"start": 2 * side.start, "end": 2 * side.stop, "width": 2 * (side.stop - side.start)}
                    row |= {name + suffix: value for name, value in {"center": 2 * center + 1, **extent}.items()}
                rows.append(row | ({"area": 4 * np.sum(labels == label)} if len(shape) > 1 else {}))
        yield "fields", {"curves": curves, "rows": sorted(rows, key=lambda row: (row["center"], row["unit"]))}


def bursts(rng: Rng) -> Cases:
    epochs = [(0, 8000), (9000, 16000)]
    # In milliseconds, with each spike a quarter into its own. Two events are cut by the gap, and one lies in it.
    events = [1000, 2500, 4000, 6000, 7990, 8500, 9020, 12000, 14000]
    trains = [
        np.sort(np.r_[rng.integers(0, 16000, 12), rng.normal(np.repeat(events, rng.poisson(1, 9)), 25)].astype(int))
        for _ in range(6)
    ]
    pooled = np.bincount(np.concatenate(trains), minlength=16000) * 1000.0
    rates = [
        np.divide(*(ndimage.gaussian_filter1d(x, 10, mode="constant") for x in (pooled[a:b], np.ones(b - a))))
        for a, b in epochs
    ]
    mean, deviation = np.concatenate(rates).mean(), np.concatenate(rates).std()
    for threshold, edge, shortest, least in [(3, 0, 50, 3), (2, 1, 20, 1)]:
        rows = []
        for (first, _), rate in zip(epochs, rates, strict=True):
            for (run,) in ndimage.find_objects(ndimage.label(rate > mean + edge * deviation)[0]):
                # At an epoch's border, a burst stops at the centre of the outer bin.
                start, end = first + max(run.start, 0.5), first + min(run.stop, len(rate) - 0.5)
                counts = np.array([np.sum((train + 0.25 >= start) & (train + 0.25 < end)) for train in trains])
                peak = rate[run].max()
                if peak >= mean + threshold * deviation and end - start >= shortest and np.sum(counts > 0) >= least:
                    rows.append([start / 1000, end / 1000, peak, np.sum(counts > 0), counts.sum()])
        options = {
            "threshold": threshold,
            "edgeThreshold": edge,
            "durationBand": [shortest / 1000, 0.5],
            "minUnits": least,
        }
        yield "bursts", {"trains": [train.tolist() for train in trains], "options": options, "rows": rows}


def replays(rng: Rng) -> Cases:
    places = 10.0 * np.arange(11)
    curves = (0.2 + 20 * np.exp(-0.5 * ((places - np.linspace(0, 100, 7)[:, None]) / 15) ** 2)).round(2)

    def trend(counts: np.ndarray, own: np.ndarray) -> tuple[float, float]:
        fired = np.flatnonzero(counts.sum(0))
        posterior = special.softmax(counts.T[fired] @ np.log(own + 1e-12) - 0.02 * curves.sum(0), axis=1)
        time, place = np.meshgrid(0.02 * fired, places, indexing="ij")
        (tt, tx), (_, xx) = np.cov(time.ravel(), place.ravel(), aweights=posterior.ravel(), bias=True)
        return abs(tx) / np.sqrt(tt * xx), tx / tt

    for bins in [[0, 1, 1, 3, 4], [4, 3, 2, 1, 0], [2, 0, 4, 1, 4], [0, 0, 2, 4, 2]]:
        units = np.sort(rng.choice(7, 5, replace=False))
        counts = np.eye(5, dtype=int)[bins] * rng.integers(1, 4, (5, 1))
        counts[2, 4] += 1
        score, slope = trend(counts, curves[units])
        exchanged = [trend(counts, curves[list(order)])[0] for order in itertools.permutations(units)]
        p = np.mean(np.array(exchanged) >= score - 1e-9)
        case = {"curves": curves, "places": places, "units": units.tolist(), "counts": counts.tolist()}
        yield "replays", case | {"score": score, "slope": slope, "p": p}


def cases(rng: Rng) -> Cases:
    for group in [maps, fields, bursts, replays]:
        yield from group(rng)

"""SciPy's peak finding."""

import numpy as np
import scipy.signal
from inputs import Cases, Rng, camel, normal

ANY = [None, None]


def signals(rng: Rng) -> dict[str, np.ndarray]:
    return {
        "noise": normal(rng, 200),
        "walk": normal(rng, 400).cumsum().round(3),
        "steps": np.repeat(rng.integers(0, 5, 90), rng.integers(1, 5, 90)).astype(np.int16),
        "smooth": (np.sin(np.arange(700) / 37) + 0.6 * np.sin(np.arange(700) / 7)).round(2),
    }


def cases(rng: Rng) -> Cases:
    inputs = signals(rng)
    yield "signals", inputs
    for name, x in inputs.items():
        ramp = np.linspace(-1, 2, len(x)).round(2)
        conditions = [
            {},
            {"plateau_size": ANY, "height": ANY, "threshold": ANY, "width": ANY},
            {"plateau_size": [2, 3]},
            {"height": ramp},
            {"height": [None, ramp], "threshold": [0, 1]},
            {"threshold": 0.3},
            {"prominence": [1, 3]},
            {"prominence": ramp, "wlen": 6.5},
            {"prominence": 0.5, "wlen": 70, "width": 2, "rel_height": 1},
            {"width": [1.5, 20], "rel_height": 0.25, "height": 0},
            {"width": 3, "rel_height": 1.5},
        ]
        if name in ("noise", "walk"):  # Where no two neighbouring peaks are equally high.
            conditions += [{"distance": 2.5}, {"distance": 30}, {"distance": 9, "height": [None, 1], "prominence": 1}]
        for options in conditions:
            peaks, found = scipy.signal.find_peaks(x, **options)
            yield "find", {"signal": name, "options": camel(options), "result": camel({"peaks": peaks, **found})}

        for wlen in [None, 2, 41]:
            at = rng.integers(0, len(x), 25)
            data = scipy.signal.peak_prominences(x, at, wlen)
            widths = scipy.signal.peak_widths(x, at, 0.7, wlen=wlen)
            yield "shape", {"signal": name, "peaks": at, "wlen": wlen, "prominences": data, "widths": widths}

        for comparator in ["greater", "greater_equal", "less", "less_equal"]:
            for order, mode in [(1, "clip"), (5, "wrap"), (900, "clip"), (900, "wrap")]:
                (found,) = scipy.signal.argrelextrema(x, getattr(np, comparator), order=order, mode=mode)
                options = {"order": order, "mode": mode}
                yield "extrema", {"signal": name, "comparator": camel(comparator), "options": options, "result": found}

    cube = rng.integers(0, 9, (4, 7, 5))
    for axis in [0, 1, -1]:
        yield "axes", {"x": cube, "axis": axis, "result": np.array(scipy.signal.argrelmax(cube, axis))}

    settings = [
        (np.arange(1, 10), {}),
        (np.array([2.5, 4.25, 7, 30, 50]), {"min_snr": 2, "noise_perc": 35, "window_size": 31}),
        (np.arange(2, 14), {"gap_thresh": 1, "min_length": 5, "max_distances": np.full(12, 3)}),
        (6, {}),
    ]
    for name in ["noise", "walk", "smooth"]:
        for widths, options in settings:
            found = scipy.signal.find_peaks_cwt(inputs[name], widths, **options)
            yield "cwt", {"signal": name, "widths": widths, "options": camel(options), "result": found}

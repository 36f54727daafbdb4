"""SciPy's filters and cubic splines."""

import numpy as np
import scipy.signal
from inputs import Cases, Rng, camel, normal
from scipy.interpolate import CubicSpline

BANDS = [
    ("lowpass", 40),
    ("lowpass", 400),
    ("highpass", 0.5),
    ("highpass", 310),
    ("bandpass", [6, 10]),
    ("bandpass", [3, 420]),
    ("bandpass", [300, 450]),
    ("bandstop", [48, 52]),
    ("bandstop", [20, 390]),
]


def designs() -> Cases:
    for order in [1, 2, 3, 4, 5, 8]:
        for btype, cutoff in BANDS:
            sos = scipy.signal.butter(order, cutoff, btype, fs=1000, output="sos")
            yield "butter", {"order": order, "cutoff": cutoff, "btype": btype, "sos": sos}

    windows = ["hamming", "hann", "blackman", "bartlett", "boxcar", ("kaiser", 6.5)]
    settings = [(21, cutoff, {"pass_zero": btype, "fs": 1000}) for btype, cutoff in BANDS]
    settings += [(10, 0.3, {"window": window}) for window in windows]
    settings += [(1, 0.3, {}), (15, [0.1, 0.3, 0.6], {"pass_zero": False, "scale": False})]
    for numtaps, cutoff, options in settings:
        taps = scipy.signal.firwin(numtaps, cutoff, **options)
        yield "firwin", {"numtaps": numtaps, "cutoff": cutoff, "options": camel(options), "taps": taps}


def cases(rng: Rng) -> Cases:
    yield from designs()

    runs = [
        (3, 0.2, "low", (300,), {}),
        (5, [0.1, 0.4], "bandpass", (40, 9), {"axis": 0}),
        (2, 0.3, "high", (2, 20, 2), {"axis": 1, "padtype": "even", "padlen": 19}),
        (6, 0.3, "low", (3, 30), {"padtype": "constant"}),
        (1, 0.3, "low", (12,), {"padtype": None}),
    ]
    for order, cutoff, btype, shape, options in runs:
        sos, x, axis = (
            scipy.signal.butter(order, cutoff, btype, output="sos"),
            normal(rng, *shape),
            options.get("axis", -1),
        )
        state_shape = list(shape)
        state_shape[axis] = 2
        zi = normal(rng, len(sos), *state_shape)
        y, zf = scipy.signal.sosfilt(sos, x, axis, zi)
        both = scipy.signal.sosfiltfilt(sos, x, **options)
        steady = scipy.signal.sosfilt_zi(sos)
        yield (
            "sos",
            {"sos": sos, "x": x, "options": options, "zi": zi, "y": y, "zf": zf, "both": both, "steady": steady},
        )

    x = normal(rng, 2, 101)
    settings = [{}, {"n": 3}, {"zero_phase": False}, {"ftype": "fir"}, {"ftype": "fir", "n": 7}]
    for options in [*settings, {"ftype": "fir", "zero_phase": False}]:
        for q in [2, 7]:
            yield "decimate", {"x": x, "q": q, "options": camel(options), "y": scipy.signal.decimate(x, q, **options)}

    for count, columns in [(2, ()), (3, ()), (4, ()), (11, ()), (6, (2,))]:
        for ends in ["not-a-knot", "natural", "clamped"]:
            knots, y = rng.uniform(0.1, 2, count).cumsum().round(2), normal(rng, count, *columns)
            points = np.r_[knots[::-1], rng.uniform(-1, knots[-1] + 1, 8).round(2)]
            values = [CubicSpline(knots, y, bc_type=ends)(points, nu) for nu in range(4)]
            yield "spline", {"x": knots, "y": y, "bcType": ends, "points": points, "values": values}

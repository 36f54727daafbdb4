"""SciPy's Fourier transforms, convolution and envelopes."""

import numpy as np
import scipy.fft
import scipy.signal
from inputs import Cases, Rng, camel, normal, parts
from scipy.interpolate import CubicSpline


def transforms(rng: Rng) -> Cases:
    shapes = [((n,), {}) for n in [1, 2, 3, 8, 30, 37, 77, 94]]
    shapes += [((10,), {"n": 7}), ((10,), {"n": 16}), ((3, 6, 2), {"axis": 1}), ((2, 5), {})]
    for shape, options in shapes:
        z = normal(rng, *shape) + 1j * normal(rng, *shape)
        length = options.get("n", shape[options.get("axis", -1)])
        yield (
            "transforms",
            {
                "x": parts(z),
                "options": options,
                "fft": parts(scipy.fft.fft(z, **options)),
                "ifft": parts(scipy.fft.ifft(z, **options)),
                "rfft": parts(scipy.fft.rfft(z.real, **options)),
                "irfft": scipy.fft.irfft(z, **{**options, "n": length}),
                "n": length,
                "hilbert": parts(scipy.signal.hilbert(z.real, length, options.get("axis", -1))),
            },
        )


def bands(rng: Rng) -> Cases:
    settings = [
        {},
        {"bp_in": (3, 6), "residual": "all", "squared": True},
        {"bp_in": (2, None), "n_out": 8, "residual": "all"},
        {"bp_in": (5, 7), "n_out": 7},
        {"bp_in": (2, 5), "n_out": 22, "residual": "all"},
        {"bp_in": (-3, 4), "residual": "all"},
        {"bp_in": (-5, -2), "n_out": 21},
        {"bp_in": (None, None), "residual": None},
    ]
    for n in [15, 16]:
        real = normal(rng, n)
        for x in [real, real + 1j * normal(rng, n)]:
            for options in settings:
                result = scipy.signal.envelope(x, **options)
                envelope, residual = (result, None) if result.ndim == 1 else result
                expected = {"envelope": envelope.real, "residual": parts(residual)}
                yield "bands", {"x": parts(x), "options": camel(options), **expected}


def envelopes(rng: Rng) -> Cases:
    for n in [101, 128]:
        x = normal(rng, n) + 3
        centered = x - x.mean()
        sos = scipy.signal.butter(4, 20, fs=500, output="sos")
        amplitudes = [
            ({}, np.abs(scipy.signal.hilbert(centered))),
            ({"method": "linear", "cutoff": 20, "fs": 500}, scipy.signal.sosfiltfilt(sos, np.abs(centered))),
        ]
        for window in [1, 10, 33]:
            rms = np.sqrt(np.convolve(centered**2, np.ones(window) / window, "same"))
            amplitudes.append(({"method": "rms", "window": window}, rms))
        for options, amplitude in amplitudes:
            yield (
                "envelopes",
                {"x": x, "options": options, "upper": x.mean() + amplitude, "lower": x.mean() - amplitude},
            )

        for distance in [1, 9, 40]:
            curves = {}
            for name, sign in [("upper", 1), ("lower", -1)]:
                peaks = scipy.signal.find_peaks(sign * x, distance=distance)[0]
                curves[name] = CubicSpline(peaks, x[peaks])(np.arange(n).clip(peaks[0], peaks[-1]))
            yield "envelopes", {"x": x, "options": {"method": "peak", "distance": distance}, **curves}


def cases(rng: Rng) -> Cases:
    yield from transforms(rng)
    yield from bands(rng)
    yield from envelopes(rng)
    for n, m in [(1, 1), (40, 1), (40, 6), (40, 7), (9, 9), (6, 21), (7, 20)]:
        x, kernel = normal(rng, n), normal(rng, m)
        results = {mode: scipy.signal.convolve(x, kernel, mode) for mode in ["full", "same", "valid"]}
        yield "convolve", {"x": x, "kernel": kernel, "results": results}

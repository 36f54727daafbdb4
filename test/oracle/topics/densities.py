"""SciPy's spectral densities, and angles and renormalized smoothing by NumPy and SciPy."""

import numpy as np
import scipy.ndimage
import scipy.signal
import scipy.stats
from inputs import Cases, Rng, camel, normal


def densities(rng: Rng) -> Cases:
    settings = [
        ((400,), {}),
        ((60,), {"fs": 250, "nperseg": 16}),
        ((60,), {"nperseg": 15, "noverlap": 4, "window": "hamming", "detrend": "linear"}),
        ((60,), {"nperseg": 10, "nfft": 37, "window": ("kaiser", 5), "scaling": "spectrum"}),
        ((60,), {"nperseg": 9, "nfft": 14, "window": "blackman", "detrend": False, "return_onesided": False}),
        ((60,), {"nperseg": 7, "window": "bartlett", "return_onesided": False}),
        ((60,), {"nperseg": 8, "average": "median"}),
        ((56,), {"nperseg": 8, "average": "median", "window": "boxcar"}),
        ((30,), {"window": np.array([1.0, 3, 4, 2, 1, 0.5])}),
        ((5,), {"nperseg": 1, "detrend": False}),
        ((9,), {"nperseg": 2}),
        ((16, 9), {"nperseg": 8, "axis": 0}),
        ((2, 20, 2), {"nperseg": 6, "axis": 1, "average": "median"}),
        ((3, 20), {"nperseg": 12}),
    ]
    for shape, options in settings:
        x = normal(rng, *shape) + 2
        frequencies, psd = scipy.signal.welch(x, **options)
        yield "welch", {"x": x, "options": camel(options), "frequencies": frequencies, "psd": psd}

    x = normal(rng, 50, 2)
    for noverlap in [0, 8, 12]:
        frequencies, t, power = scipy.signal.spectrogram(x, 20, "hann", 16, noverlap, axis=0)
        expected = {"frequencies": frequencies, "t": t, "power": power.transpose(2, 1, 0)}
        yield "spectrogram", {"x": x, "overlap": noverlap / 16, **expected}


def cases(rng: Rng) -> Cases:
    yield from densities(rng)
    for low, period in [(0, 2 * np.pi), (-180, 360)]:
        x = low + (rng.uniform(0, 0.999, 24) * period).round(3)
        unwrapped = np.unwrap(x, period=period)
        z = scipy.ndimage.gaussian_filter1d(np.exp(2j * np.pi * x / period), 2, mode="constant", radius=20)
        expected = {
            "unwrapped": unwrapped,
            "derivative": np.gradient(unwrapped),
            "interpolated": (np.interp(np.arange(23) + 0.25, np.arange(24), unwrapped) - low) % period + low,
            "means": scipy.stats.circmean(x.reshape(-1, 4), low + period, low, axis=1),
            "smoothed": (np.angle(z) * period / (2 * np.pi) - low) % period + low,
        }
        yield "angles", {"x": x, "period": period, **expected}

    x = normal(rng, 30) + 5
    x[[0, 11, 12]] = np.nan
    known = np.isfinite(x)
    sums, weights = (
        scipy.ndimage.gaussian_filter1d(values, 2, mode="constant", radius=20)
        for values in [np.nan_to_num(x), known.astype(float)]
    )
    yield "renormalized", {"x": x, "smoothed": np.where(known, sums / weights, np.nan)}

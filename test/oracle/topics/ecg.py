"""Digests of SciPy's answers on the ECG, which is not in the repository. It needs TETRODE_DATA."""

import os
from pathlib import Path

import numpy as np
import scipy.signal as signal
from inputs import Cases, Rng, camel, digest
from scipy.interpolate import CubicSpline


def cases(_: Rng) -> Cases:
    path = Path(os.environ["TETRODE_DATA"]) / "ecg/ecg.npy"
    if not path.exists():
        return
    x = np.load(path)
    everything = {name: [None, None] for name in ["plateau_size", "height", "threshold", "width"]}
    for options in [everything, {"prominence": 0.6, "width": 1}, {"prominence": 0.3, "width": 5, "wlen": 200}]:
        peaks, found = signal.find_peaks(x, **options)
        digests = {name: digest(values) for name, values in {"peaks": peaks, **found}.items()}
        yield "peaks", {"options": camel(options), "digests": camel(digests)}

    sos = signal.butter(4, [5, 15], "bandpass", fs=360, output="sos")
    results = {
        "argrelmax": signal.argrelmax(x, order=100)[0],
        "findPeaksCwt": signal.find_peaks_cwt(x[:10000], np.arange(3.3, 20)),
        "rfft": np.fft.rfft(x).imag,
        "analytic": x.mean() + np.abs(signal.hilbert(x - x.mean())),
        "rms": x.mean() + np.sqrt(np.convolve((x - x.mean()) ** 2, np.ones(150) / 150, "same")),
        "bandEnvelope": signal.envelope(x, (1500, 4500))[0],
        "convolve": signal.convolve(x, signal.firwin(301, 40, fs=360), "same"),
        "sosfiltfilt": signal.sosfiltfilt(sos, x),
        "decimate": signal.decimate(x, 4),
        "spline": CubicSpline(np.arange(len(x)), x)(np.arange(len(x)) + 0.25),
    }
    yield "others", {name: digest(values) for name, values in results.items()}

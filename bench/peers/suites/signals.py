"""Peaks, envelopes and dense convolution."""

import subprocess
import sys
from functools import partial

import numpy as np
import scipy.fft
import scipy.signal
from harness import Outcome, race, recording
from scipy.interpolate import CubicSpline


def noise(count: int) -> np.ndarray:
    return np.random.default_rng(0).normal(size=count)


def ecg() -> np.ndarray:
    return np.resize(np.load(recording("ecg/ecg.npy")), 10**7)


def peaks(x: np.ndarray, **conditions: float) -> Outcome:
    return race({"x": x}, {"SciPy": lambda: scipy.signal.find_peaks(x, **conditions)[0]})


def envelope_rms() -> Outcome:
    x = noise(10**6)

    def curves() -> list[np.ndarray]:
        mean = x.mean()
        amplitude = np.sqrt(np.convolve((x - mean) ** 2, np.full(150, 1 / 150), "same"))
        return [mean + amplitude, mean - amplitude]

    return race({"x": x}, {"NumPy": curves})


def envelope_peak() -> Outcome:
    x = noise(10**6)

    def curve(signed: np.ndarray) -> np.ndarray:
        at = scipy.signal.find_peaks(signed, distance=200)[0]
        return CubicSpline(at, x[at])(np.arange(len(x), dtype=float).clip(at[0], at[-1]))

    return race({"x": x}, {"SciPy": lambda: [curve(x), curve(-x)]})


def hilbert() -> Outcome:
    x = noise(2**20)

    def curves() -> list[np.ndarray]:
        mean = x.mean()
        with scipy.fft.set_workers(-1):
            amplitude = np.abs(scipy.signal.hilbert(x - mean))
        return [mean + amplitude, mean - amplitude]

    return race({"x": x}, {"SciPy": curves})


def convolve_dense() -> Outcome:
    import jax
    import nemos

    jax.config.update("jax_enable_x64", True)
    x = noise(10**6)
    basis = nemos.basis.RaisedCosineLogConv(8, 200)
    kernels = np.ascontiguousarray(basis.evaluate_on_grid(200)[1].T)

    def overlap_add() -> np.ndarray:
        with scipy.fft.set_workers(-1):
            return scipy.signal.oaconvolve(x[None], kernels, axes=1)

    return race({"x": x}, {"NeMoS": lambda: np.asarray(basis.compute_features(x)), "oaconvolve": overlap_add})


def cold_start() -> Outcome:
    code = "from scipy.signal import find_peaks; print(find_peaks([0, 2, 1, 3, 0], prominence=2)[0][0])"
    run = partial(subprocess.check_output, [sys.executable, "-c", code])
    return race({}, {"SciPy": lambda: np.array([int(run())])})


ROWS = {
    "maxima": lambda: peaks(ecg()),
    "peaks-ecg": lambda: peaks(ecg(), prominence=0.6, width=1),
    "peaks-noise": lambda: peaks(noise(10**7), prominence=3, width=1),
    "peaks-distance": lambda: peaks(noise(10**7), distance=50),
    "peaks-drift": lambda: peaks(noise(2 * 10**6).cumsum(), prominence=5),
    "envelope-rms": envelope_rms,
    "envelope-peak": envelope_peak,
    "hilbert": hilbert,
    "convolve-dense": convolve_dense,
    "cold-start": cold_start,
}

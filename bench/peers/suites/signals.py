"""Peaks, envelopes and spectrograms."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy.fft
import scipy.ndimage
import scipy.signal
from harness import CORES, Outcome, Peer, both_ways, on_threads, race
from numpy.lib.stride_tricks import sliding_window_view
from recordings import ecg
from scipy.interpolate import CubicSpline


def noise(*shape: int) -> np.ndarray:
    return np.random.default_rng(0).normal(size=shape)


def long_ecg() -> np.ndarray:
    return np.resize(ecg(), 10**7)


def noisy_ecg() -> np.ndarray:
    """The noise also breaks ties, which under `distance` SciPy leaves to an unstable sort."""
    return long_ecg() + 0.02 * noise(10**7)


def smooth_noise() -> np.ndarray:
    """Of variance 1, and below a tenth of the Nyquist frequency. Most of its maxima are prominent."""
    x = scipy.signal.sosfilt(scipy.signal.butter(4, 0.1, output="sos"), noise(4 * 10**6))
    return x / x.std()


def peaks(x: np.ndarray, **conditions: float) -> Outcome:
    return race({"x": x}, [Peer("SciPy", lambda: scipy.signal.find_peaks(x, **conditions)[0])])


def ecg_peaks(**ours: int) -> Outcome:
    """A window of two seconds spares SciPy its long searches, and finds the same peaks."""
    x = long_ecg()

    def find(**window: int) -> np.ndarray:
        return scipy.signal.find_peaks(x, prominence=0.6, width=1, **window)[0]

    faster = [] if ours else [Peer("SciPy with wlen", partial(find, wlen=721))]
    return race({"x": x}, [Peer("SciPy", partial(find, **ours)), *faster])


def around_mean(x: np.ndarray, amplitude_of: Callable[[np.ndarray], np.ndarray]) -> list[np.ndarray]:
    mean = x.mean()
    amplitude = amplitude_of(x - mean)
    return [mean + amplitude, mean - amplitude]


def envelope_rms() -> Outcome:
    x, window = noise(10**6), 150

    def by_convolution(centred: np.ndarray) -> np.ndarray:
        return np.sqrt(np.convolve(centred**2, np.full(window, 1 / window), "same"))

    def by_running_sum(centred: np.ndarray) -> np.ndarray:
        power = scipy.ndimage.uniform_filter1d(np.square(centred, out=centred), window, mode="constant")
        return np.sqrt(power, out=power)

    ways = {"NumPy": by_convolution, "SciPy": by_running_sum}
    return race({"x": x}, [Peer(name, partial(around_mean, x, way)) for name, way in ways.items()])


def envelope_peak() -> Outcome:
    x = noise(10**6)

    def curve(signed: np.ndarray) -> np.ndarray:
        at = scipy.signal.find_peaks(signed, distance=200)[0]
        return CubicSpline(at, x[at])(np.arange(len(x), dtype=float).clip(at[0], at[-1]))

    return race({"x": x}, both_ways("SciPy", lambda each: each(curve, [x, -x])))


def hilbert() -> Outcome:
    x = noise(2**20)

    def by_hilbert(centred: np.ndarray) -> np.ndarray:
        with scipy.fft.set_workers(CORES):
            return np.abs(scipy.signal.hilbert(centred))

    def by_real_transforms(centred: np.ndarray) -> np.ndarray:
        spectrum = scipy.fft.rfft(centred)
        spectrum *= -1j
        quadrature = scipy.fft.irfft(spectrum, overwrite_x=True)
        return np.sqrt(centred * centred + quadrature * quadrature)

    ways = {"SciPy": by_hilbert, "SciPy's real FFT": by_real_transforms}
    return race({"x": x}, [Peer(name, partial(around_mean, x, way)) for name, way in ways.items()])


def spectrogram() -> Outcome:
    """The answer is [segment, channel, frequency]."""
    x, size, step = noise(10**6, 16), 1024, 512
    window = scipy.signal.get_window("hann", size)
    per_task = 32  # Segments, so that a task's arrays stay in the cache.

    def by_scipy(signals: np.ndarray) -> np.ndarray:
        return scipy.signal.spectrogram(signals, window=window, noverlap=size - step, axis=0)[2]

    def block(first: int) -> np.ndarray:
        channels = x[first * step : (first + per_task + 1) * step].T.copy()
        segments = sliding_window_view(channels, size, axis=1)[:, ::step]
        segments = segments - segments.mean(axis=2, keepdims=True)
        segments *= window
        spectra = scipy.fft.rfft(segments)
        gains = np.r_[1, np.full(size // 2 - 1, 2), 1] / (window @ window)
        return (spectra.real**2 + spectra.imag**2) * gains

    def joined(blocks: list[Any]) -> np.ndarray:
        return np.concatenate(blocks, axis=1).transpose(1, 0, 2)

    peers = [
        Peer("SciPy", partial(by_scipy, x), lambda power: power.T),
        Peer("SciPy, threads", partial(on_threads, by_scipy, x.T), lambda channels: np.transpose(channels, (2, 0, 1))),
        Peer(
            "SciPy's FFT in blocks, threads", partial(on_threads, block, range(0, len(x) // step - 1, per_task)), joined
        ),
    ]
    return race({"x": x}, peers)


ROWS: dict[str, Callable[[], Outcome]] = {
    "maxima": lambda: peaks(long_ecg()),
    "peaks-ecg": ecg_peaks,
    "peaks-ecg-wlen": partial(ecg_peaks, wlen=721),
    "peaks-ecg-spaced": lambda: peaks(noisy_ecg(), prominence=0.6, width=1, wlen=721, distance=100),
    "peaks-smooth": lambda: peaks(smooth_noise(), prominence=1, width=3, wlen=201),
    "peaks-noise": lambda: peaks(noise(10**7), prominence=3, width=1),
    "peaks-distance": lambda: peaks(noise(10**7), distance=50),
    "peaks-drift": lambda: peaks(noise(2 * 10**6).cumsum(), prominence=5),
    "envelope-rms": envelope_rms,
    "envelope-peak": envelope_peak,
    "hilbert": hilbert,
    "spectrogram": spectrogram,
}

"""Splines, and histories through a bank of filters."""

from collections.abc import Callable
from functools import partial

import jax
import nemos as nmo
import numpy as np
import scipy.fft
import scipy.signal
from harness import CORES, Outcome, Peer, race
from numpy.lib.stride_tricks import sliding_window_view
from recordings import head_direction_counts
from scipy.interpolate import BSpline

jax.config.update("jax_enable_x64", True)

FILTERS = 8


def spline() -> Outcome:
    x = np.random.default_rng(0).uniform(size=1_000_000)
    knots = np.r_[0, 0, 0, np.linspace(0, 1, 8), 1, 1, 1]
    peers = [
        Peer("NeMoS", lambda: np.asarray(nmo.basis.BSplineEval(10, bounds=(0, 1)).compute_features(x))),
        Peer("SciPy", lambda: BSpline(knots, np.eye(10), 3)(x)),
        Peer("SciPy's design_matrix", lambda: BSpline.design_matrix(x, knots, 3).toarray()),
    ]
    return race({"x": x}, peers)


def banded_product(channels: np.ndarray, filters: np.ndarray, rows: int = 32) -> np.ndarray:
    """The valid convolution as one call of BLAS, `rows` outputs at a time. It gives [channel, row, filter]."""
    window = len(filters)
    band = np.zeros((rows + window - 1, rows, FILTERS))
    for row in range(rows):
        band[row : row + window, row] = filters[::-1]
    pieces = sliding_window_view(np.pad(channels, [(0, 0), (0, rows - 1)]), len(band), axis=1)[:, ::rows]
    return (pieces.astype(float) @ band.reshape(len(band), -1)).reshape(len(channels), -1, FILTERS)


def overlap_add(channels: np.ndarray, filters: np.ndarray) -> np.ndarray:
    with scipy.fft.set_workers(CORES):
        return scipy.signal.oaconvolve(channels[:, None], filters.T[None], "valid", axes=2).transpose(0, 2, 1)


def history(x: np.ndarray, window: int) -> Outcome:
    basis = nmo.basis.RaisedCosineLogConv(FILTERS, window)
    filters, channels = np.asarray(basis.evaluate_on_grid(window)[1]), x.reshape(len(x), -1).T

    def as_design(valid: np.ndarray) -> np.ndarray:
        rows = valid[:, : len(x) - window].transpose(1, 0, 2).reshape(len(x) - window, -1)
        return np.pad(rows, [(window, 0), (0, 0)], constant_values=np.nan)

    peers = [
        Peer("NeMoS", lambda: np.asarray(basis.compute_features(x))),
        Peer("SciPy's oaconvolve", partial(overlap_add, channels, filters), as_design),
        Peer("NumPy", partial(banded_product, channels, filters), as_design),
    ]
    return race({"x": x}, peers)


ROWS: dict[str, Callable[[], Outcome]] = {
    "spline": spline,
    "convolve-counts": lambda: history(head_direction_counts(), 80),
    "convolve-dense": lambda: history(np.random.default_rng(0).normal(size=10**6), 200),
}

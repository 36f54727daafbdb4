"""The peers' fits of the real recordings, which are not in the repository. It needs TETRODE_DATA."""

import os
from pathlib import Path

import nemos as nmo
import numpy as np
import pynapple as nap
import specs
from inputs import Cases, Rng
from sklearn.linear_model import PoissonRegressor


def summary(X: np.ndarray, y: np.ndarray, options: dict) -> dict:
    """NeMoS's objective and score. It takes minutes to reach a Poisson optimum, so scikit-learn finds those."""
    model, strength = specs.model(options, False, 1e-10), options.get("regularizerStrength", 0)
    used = ~np.isnan(X).any(1)
    if "observationModel" in options:
        model.fit(X[used], y[used])  # NeMoS would count the rows of NaN toward the scale.
    else:
        found = PoissonRegressor(alpha=strength, solver="newton-cholesky", tol=1e-12).fit(X[used], y[used])
        model.coef_, model.intercept_, model.scale_ = found.coef_, np.array([found.intercept_]), 1.0
    loss = model.compute_loss((model.coef_, model.intercept_), X[used], y[used])
    score = model.score(X, y, "pseudo-r2-McFadden")
    return {"rows": len(y), "objective": loss + strength / 2 * model.coef_ @ model.coef_, "score": score}


def cases(_: Rng) -> Cases:
    data = Path(os.environ["TETRODE_DATA"])
    if not data.exists():
        return
    counts = nap.load_file(data / "head-direction/wake-counts.npz").values[:106_039, 7].astype(float)
    yield "history", summary(np.asarray(nmo.basis.HistoryConv(80).compute_features(counts)), counts, {})

    table = np.loadtxt(data / "linear-track/position.csv", delimiter=",", skiprows=1)
    table = table[np.r_[True, np.diff(table[:, 0]) > 0]]
    track = nap.Tsd(table[:, 0], table[:, 1:] @ [0.8, 0.6]).restrict(nap.IntervalSet(4424, 5000))
    binned = nap.load_file(data / "linear-track/spikes.npz").count(0.01, track.time_support)
    y = binned.values[:, binned.values.sum(0).argmax()].astype(float)
    position, speed = track.interpolate(binned), np.abs(track.smooth(0.2).derivative().interpolate(binned))
    X = (nmo.basis.MSplineEval(10) + nmo.basis.MSplineEval(15)).compute_features(position, speed)
    yield "place", summary(np.asarray(X), y, {"regularizer": "Ridge", "regularizerStrength": 1e-8})

    traces = np.load(data / "calcium/F.npy")[np.load(data / "calcium/iscell.npy")[:, 0] > 0].T.astype(float)
    traces /= traces.mean(0)
    options = {"observationModel": "Gamma", "inverseLink": "softplus"}
    X = np.asarray(nmo.basis.RaisedCosineLogConv(3, 10).compute_features(traces[:, 1:]))
    yield "calcium", summary(X, traces[:, 0], {**options, "regularizer": "Ridge", "regularizerStrength": 0.01})

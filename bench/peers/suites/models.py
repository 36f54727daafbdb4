"""The GLM-HMM, which needs NeMoS 0.2.9; the classifier; the GAM, which needs R with mgcv; and PCA."""

import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import jax
import nemos as nmo
import numpy as np
import pandas as pd
import pynapple as nap
from harness import CORES, Outcome, Peer, Timing, median, race
from recordings import required
from scipy.io import loadmat
from scipy.special import log_softmax
from sklearn.decomposition import PCA
from sklearn.linear_model import LogisticRegression

jax.config.update("jax_enable_x64", True)

STRENGTH = 1e-3
CLOSE = 1e-8


def glm_hmm() -> Outcome:
    table = pd.read_csv(required("../samples/choices/rat-w053.csv"))
    X = table[["first_tone", "second_tone", "previous_choice", "previous_answer"]].to_numpy(float)
    y = table["choice"].to_numpy(float)
    starts = np.flatnonzero(np.diff(table["day"], prepend=-1))
    coef = 0.5 * np.random.default_rng(0).normal(size=(4, 3))
    start = {
        "coef": coef,
        "intercept": np.zeros(3),
        "initial": np.full(3, 1 / 3),
        "transition": 0.925 * np.eye(3) + 0.025,
    }
    model = nmo.glm_hmm.GLMHMM(3, regularizer="UnRegularized", maxiter=5000)
    given = (coef, start["intercept"], np.ones(3), start["initial"], start["transition"])
    timing = median("NeMoS", lambda: model.fit(X, y, given, session_starts=starts).coef_.block_until_ready())
    timing.note = f"{int(model.solver_state_.iterations)} steps"
    return Outcome({"X": X, "y": y, "starts": starts} | start, np.array([model.score(X, y, starts)]), [timing])


def classifier() -> Outcome:
    counts, angle = (np.load(required(f"head-direction/{name}.npz"))["d"] for name in ("wake-counts", "angle"))
    rows = len(counts) // 10
    X = counts[: 10 * rows].reshape(rows, 10, -1).sum(1).astype(float)
    heading = angle[5 : 10 * rows : 10]
    X, y = X[np.isfinite(heading)], (heading[np.isfinite(heading)] % (2 * np.pi) * 6 / np.pi).astype(int)

    def objective(weights: Any) -> float:
        coef, intercept = (np.asarray(part, float) for part in weights)
        return float(STRENGTH / 2 * np.sum(coef**2) - log_softmax(X @ coef + intercept, 1)[np.arange(len(y)), y].mean())

    def scikit_learn(solver: str, tol: float, dtype: type) -> Any:
        model = LogisticRegression(C=1 / STRENGTH / len(y), solver=solver, tol=tol, max_iter=10000)
        return model.fit(X.astype(dtype), y).coef_.T, model.intercept_

    def nemos(tol: float, dtype: type) -> Any:
        model = nmo.glm.ClassifierGLM(12, regularizer_strength=STRENGTH, solver_kwargs={"tol": tol, "maxiter": 10000})
        return np.asarray(model.fit(X, y).coef_), model.intercept_

    best = objective(scikit_learn("newton-cholesky", 1e-12, np.float64))

    def fastest(name: str, fit: Callable[[float, type], Any], dtypes: list[type]) -> Timing:
        """At the lowest precision and the loosest tolerance that come within CLOSE of the optimum."""
        for dtype in dtypes:
            for tol in 10.0 ** -np.arange(3, 11):
                if objective(fit(tol, dtype)) - best <= CLOSE * best:
                    return median(f"{name}, {np.dtype(dtype).name}", partial(fit, tol, dtype))
        raise RuntimeError(f"{name} does not reach the optimum.")

    timings = [fastest("NeMoS", nemos, [np.float64])]
    for solver in ("lbfgs", "newton-cg", "newton-cholesky"):
        timings.append(fastest(f"scikit-learn {solver}", partial(scikit_learn, solver), [np.float32, np.float64]))
    return Outcome({"X": X, "y": y}, np.array([best]), timings)


def gam() -> Outcome:
    epoch = nap.IntervalSet(4424, 5300)
    table = pd.read_csv(required("linear-track/position.csv"))
    track = nap.Tsd(table["time"].to_numpy(), table[["x", "y"]].to_numpy(float) @ [0.8, 0.6]).restrict(epoch)
    track = track.bin_average(0.05).dropna(update_time_support=False)
    counts = nap.load_file(required("linear-track/spikes.npz")).count(0.01, epoch)
    position = track.interpolate(counts, epoch).values
    speed = np.abs(np.gradient(track.smooth(0.2).interpolate(counts, epoch).values, 0.01))
    # A unit with a handful of spikes has no optimum to compare.
    y = counts.values[100:-100, counts.values.sum(0) >= 20]
    X = np.c_[position, speed][100:-100]
    with tempfile.TemporaryDirectory() as folder:
        columns = ["position", "speed", *(f"unit{n}" for n in range(y.shape[1]))]
        pd.DataFrame(np.c_[X, y], columns=columns).to_csv(f"{folder}/data.csv", index=False)
        command = ["Rscript", str(Path(__file__).with_name("gam.R")), f"{folder}/data.csv", str(CORES)]
        plain, discrete = np.loadtxt(subprocess.check_output(command, text=True).splitlines())
    return Outcome(
        {"X": X, "y": y}, plain[1:], [Timing("mgcv bam", plain[0]), Timing("mgcv bam, discrete", discrete[0])]
    )


def components(X: np.ndarray) -> Outcome:
    """With few rows for its columns, scikit-learn chooses a randomized solver, which is approximate."""
    exact = PCA(3, svd_solver="full").fit_transform(X)
    return race(
        {"X": X}, [Peer("scikit-learn", lambda: PCA(3, random_state=0).fit_transform(X), tolerance=1e-6)], exact
    )


def pca() -> Outcome:
    spikes = loadmat(required("../samples/reaching/m1-stevenson-2011.mat"))["spikes"]
    return components(np.ascontiguousarray(spikes.T, float))


def pca_1000() -> Outcome:
    rng = np.random.default_rng(0)
    logs = rng.normal(size=(5000, 5)) * [0.4, 0.3, 0.2, 0.1, 0.1] @ rng.normal(size=(5, 1000))
    return components(rng.poisson(np.exp(logs)).astype(float))


ROWS: dict[str, Callable[[], Outcome]] = {
    "glm-hmm": glm_hmm,
    "classifier": classifier,
    "gam": gam,
    "pca": pca,
    "pca-1000": pca_1000,
}

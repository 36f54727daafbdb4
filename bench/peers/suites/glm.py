"""The head-direction design, Poisson fits on it, and splines."""

import subprocess
from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import nemos as nmo
import numpy as np
import pynapple as nap
import scipy.sparse
import scipy.stats
from glum import GeneralizedLinearRegressor
from harness import Outcome, Timing, median, once, race, recording
from scipy.interpolate import BSpline
from sklearn.linear_model import PoissonRegressor
from sklearn.model_selection import GridSearchCV, KFold

jax.config.update("jax_enable_x64", True)

WINDOW = 80
PROBED = [0, 7, 16]  # The neurons on which tolerances are chosen and answers are compared.
CLOSE = 1e-8


def load_counts() -> np.ndarray:
    return nap.load_file(recording("head-direction/wake-counts.npz")).values


def design(counts: np.ndarray) -> np.ndarray:
    return np.asarray(nmo.basis.RaisedCosineLogConv(8, WINDOW).compute_features(counts))


def convolve_counts() -> Outcome:
    counts = load_counts()
    return race({"counts": counts}, {"NeMoS": lambda: design(counts)})


class Fit:
    """Runs each peer at the loosest tolerance that brings it within CLOSE of the optimum."""

    def __init__(self, counts: np.ndarray, neurons: list[int], strength: float, lasso: bool) -> None:
        self.X = design(counts)[WINDOW:]
        self.y = np.asfortranarray(counts[WINDOW:], dtype=float)
        self.neurons, self.strength, self.lasso = neurons, strength, lasso
        self.probed = [n for n in PROBED if n in neurons]
        exact = self.glum(1e-9) if lasso else self.scikit_learn(1e-11)
        self.optimum = {n: self.objective(n, exact.fit(self.X, self.y[:, n])) for n in self.probed}

    def scikit_learn(self, tol: float) -> PoissonRegressor:
        return PoissonRegressor(alpha=self.strength, solver="newton-cholesky", tol=tol)

    def glum(self, tol: float) -> GeneralizedLinearRegressor:
        return GeneralizedLinearRegressor(
            family="poisson", alpha=self.strength, l1_ratio=int(self.lasso), gradient_tol=tol
        )

    def objective(self, neuron: int, model: Any, column: Any = ...) -> float:
        coef = np.asarray(model.coef_)[:, column] if column is not ... else model.coef_
        log_rate = self.X @ coef + np.asarray(model.intercept_)[column]
        penalty = np.abs(coef).sum() if self.lasso else coef @ coef / 2
        return float(np.mean(np.exp(log_rate) - self.y[:, neuron] * log_rate) + self.strength * penalty)

    def reached(self, neuron: int, model: Any, column: Any = ...) -> bool:
        return self.objective(neuron, model, column) / self.optimum[neuron] - 1 <= CLOSE

    def one_by_one(
        self, make: Callable[[float], Any], layout: Callable[[np.ndarray], Any]
    ) -> Callable[[list[int]], Any]:
        """Returns a function that fits neurons, converting the design once for all of them."""
        X, tol = layout(self.X), 1e-3
        for neuron in self.probed:
            while not self.reached(neuron, make(tol).fit(X, self.y[:, neuron])):
                tol /= 10

        def fit(neurons: list[int]) -> list[Any]:
            converted = layout(self.X)
            return [make(tol).fit(converted, self.y[:, neuron]) for neuron in neurons]

        return fit

    def nemos(self, allowed: float) -> Timing:
        """All neurons at once, for twice as many steps each time, until it arrives or has lost."""
        steps = 50
        regularizer, solver = ("Lasso", "ProximalGradient") if self.lasso else ("Ridge", "LBFGS")
        while True:
            settings = {"solver_name": solver, "solver_kwargs": {"tol": 1e-14, "maxiter": steps}}
            model = nmo.glm.PopulationGLM(regularizer=regularizer, regularizer_strength=self.strength, **settings)
            work = partial(model.fit, self.X, self.y[:, self.neurons])
            timing = once("NeMoS", work)
            if all(self.reached(n, model, self.neurons.index(n)) for n in self.probed):
                return once("NeMoS", work)
            if timing.seconds > allowed:
                return Timing("NeMoS", timing.seconds, timing.added_bytes, f"not converged after {steps} steps")
            steps *= 2

    def timings(self) -> list[Timing]:
        fits = {
            **({} if self.lasso else {"scikit-learn": self.one_by_one(self.scikit_learn, np.asarray)}),
            "glum": self.one_by_one(self.glum, np.asfortranarray),
            "glum, sparse": self.one_by_one(self.glum, scipy.sparse.csc_matrix),
        }
        if self.neurons == self.probed:
            timings = [median(peer, partial(fit, self.neurons)) for peer, fit in fits.items()]
        else:
            # The quickest on the probed neurons is timed on all; the others are only scaled.
            timings = sorted((once(peer, partial(fit, self.probed)) for peer, fit in fits.items()), key=seconds_of)
            for timing in timings[1:]:
                timing.seconds *= len(self.neurons) / len(self.probed)
                timing.note = f"scaled from {len(self.probed)} neurons"
            timings[0] = once(timings[0].peer, partial(fits[timings[0].peer], self.neurons))
        return [*timings, self.nemos(min(map(seconds_of, timings)))]


def seconds_of(timing: Timing) -> float:
    return timing.seconds


def fit(neurons: list[int], strength: float, lasso: bool = False) -> Outcome:
    counts = load_counts()
    problem = Fit(counts, neurons, strength, lasso)
    return Outcome({"counts": counts}, np.array(list(problem.optimum.values())), problem.timings())


SIMULATE = """
const { simulateHeadDirection } = await import("tetrode");
const { data } = simulateHeadDirection({ neurons: 100, seconds: 600, seed: 1 }).spikes.count(0.005, { dtype: "uint8" });
process.stdout.write(data);
"""


def coupled() -> Outcome:
    """Two neurons are timed, on a design that is already built."""
    simulated = subprocess.run(["node", "--input-type=module", "-e", SIMULATE], capture_output=True, check=True)
    counts = np.frombuffer(simulated.stdout, np.uint8).reshape(-1, 100).astype(float)
    problem = Fit(counts, PROBED[:2], 1e-3, lasso=False)
    timing = once("scikit-learn", partial(problem.one_by_one(problem.scikit_learn, np.asarray), problem.probed))
    timing.seconds *= counts.shape[1] / len(problem.probed)
    timing.note = f"scaled from {len(problem.probed)} neurons"
    return Outcome({}, np.array(list(problem.optimum.values())), [timing])


def grid_search() -> Outcome:
    """One fold is timed. NeMoS gets 500 steps a fit, which stop short of CLOSE at low strengths."""
    counts, strengths, folds = load_counts()[:18_000], np.logspace(-6, 1, 8), 5
    X, y = design(counts), counts.astype(float)
    train, test = next(KFold(folds).split(X))
    model = nmo.glm.PopulationGLM(regularizer="Ridge", solver_name="LBFGS", solver_kwargs={"tol": 1e-6, "maxiter": 500})
    search = GridSearchCV(model, {"regularizer_strength": strengths}, cv=[(train, test)], refit=False)
    model.fit(X[train], y[train])
    timing = once("NeMoS", partial(search.fit, X, y))
    timing.seconds *= folds
    timing.note = f"scaled from 1 of {folds} folds; at most 500 steps a fit"

    def score(strength: float, neuron: int) -> float:
        exact = PoissonRegressor(alpha=strength, solver="newton-cholesky", tol=1e-10).fit(X[train], y[train, neuron])
        return float(scipy.stats.poisson.logpmf(y[test, neuron][WINDOW:], exact.predict(X[test][WINDOW:])).mean())

    expected = [np.mean([score(strength, neuron) for neuron in range(19)]) for strength in strengths[[2, 5]]]
    return Outcome({"counts": counts, "strengths": strengths}, np.array(expected), [timing])


def spline() -> Outcome:
    x = np.random.default_rng(0).uniform(size=1_000_000)
    knots = np.r_[0, 0, 0, np.linspace(0, 1, 8), 1, 1, 1]
    peers: dict[str, Callable[[], object]] = {
        "NeMoS": lambda: np.asarray(nmo.basis.BSplineEval(10, bounds=(0, 1)).compute_features(x)),
        "SciPy": lambda: BSpline(knots, np.eye(10), 3)(x),
        "SciPy, design_matrix": lambda: BSpline.design_matrix(x, knots, 3).toarray(),
    }
    return race({"x": x}, peers)


ROWS = {
    "glm-population-0.1": partial(fit, list(range(19)), 0.1),
    "glm-population-0.0001": partial(fit, list(range(19)), 1e-4),
    "glm-single-0.1": partial(fit, [7], 0.1),
    "glm-single-0.0001": partial(fit, [7], 1e-4),
    "glm-lasso": partial(fit, list(range(19)), 1e-3, lasso=True),
    "coupled-100": coupled,
    "grid-search": grid_search,
    "convolve-counts": convolve_counts,
    "spline": spline,
}

"""The head-direction design, and Poisson fits on it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import nemos as nmo
import numpy as np
import pynapple as nap
import scipy.sparse
from glum import GeneralizedLinearRegressor
from harness import Outcome, Timing, median, once, race, recording
from sklearn.linear_model import PoissonRegressor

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

    def __init__(self, counts: np.ndarray, neurons: list[int], ridge: float) -> None:
        self.X = design(counts)[WINDOW:]
        self.y = np.asfortranarray(counts[WINDOW:], dtype=float)
        self.neurons, self.ridge = neurons, ridge
        self.probed = [n for n in PROBED if n in neurons]
        self.optimum = {n: self.objective(n, self.scikit_learn(1e-11).fit(self.X, self.y[:, n])) for n in self.probed}

    def scikit_learn(self, tol: float) -> PoissonRegressor:
        return PoissonRegressor(alpha=self.ridge, solver="newton-cholesky", tol=tol)

    def glum(self, tol: float) -> GeneralizedLinearRegressor:
        return GeneralizedLinearRegressor(family="poisson", alpha=self.ridge, l1_ratio=0, gradient_tol=tol)

    def objective(self, neuron: int, model: Any, column: Any = ...) -> float:
        coef = np.asarray(model.coef_)[:, column] if column is not ... else model.coef_
        log_rate = self.X @ coef + np.asarray(model.intercept_)[column]
        return float(np.mean(np.exp(log_rate) - self.y[:, neuron] * log_rate) + self.ridge / 2 * coef @ coef)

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
        """L-BFGS on all neurons at once, for twice as many steps each time, until it arrives or has lost."""
        steps = 50
        while True:
            settings = {"solver_name": "LBFGS", "solver_kwargs": {"tol": 1e-14, "maxiter": steps}}
            model = nmo.glm.PopulationGLM(regularizer="Ridge", regularizer_strength=self.ridge, **settings)
            work = partial(model.fit, self.X, self.y[:, self.neurons])
            timing = once("NeMoS", work)
            if all(self.reached(n, model, self.neurons.index(n)) for n in self.probed):
                return once("NeMoS", work)
            if timing.seconds > allowed:
                return Timing("NeMoS", timing.seconds, timing.added_bytes, f"not converged after {steps} steps")
            steps *= 2

    def timings(self) -> list[Timing]:
        fits = {
            "scikit-learn": self.one_by_one(self.scikit_learn, np.asarray),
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


def fit(neurons: list[int], ridge: float) -> Outcome:
    counts = load_counts()
    problem = Fit(counts, neurons, ridge)
    return Outcome({"counts": counts}, np.array(list(problem.optimum.values())), problem.timings())


ROWS = {
    "glm-population-0.1": partial(fit, list(range(19)), 0.1),
    "glm-population-0.0001": partial(fit, list(range(19)), 1e-4),
    "glm-single-0.1": partial(fit, [7], 0.1),
    "glm-single-0.0001": partial(fit, [7], 1e-4),
    "convolve-counts": convolve_counts,
}

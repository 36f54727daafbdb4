"""Poisson GLMs from NeMoS, with scikit-learn and glum as second opinions on the optimum."""

import nemos as nmo
import numpy as np
from glum import GeneralizedLinearRegressor
from inputs import Cases, Rng, normal
from sklearn.linear_model import PoissonRegressor

SCORES = ["log-likelihood", "pseudo-r2-McFadden", "pseudo-r2-Cohen"]


def cases(rng: Rng) -> Cases:
    for strength, features, neurons, level in [(0, 4, 3, 0), (0.1, 11, 2, -1), (1e-3, 3, 2, 4), (5, 1, 1, 1)]:
        X = normal(rng, 200, features)
        y = rng.poisson(np.exp(level + 0.3 * X @ normal(rng, features, neurons))).astype(float)
        X[[0, 17, 100], 0] = np.nan
        y[50, -1] = np.nan
        penalty = {"regularizer": "Ridge", "regularizer_strength": float(strength)} if strength else {}
        solver = {"solver_name": "LBFGS", "solver_kwargs": {"tol": 1e-13, "maxiter": 5000}}
        model = nmo.glm.PopulationGLM(**penalty, **solver).fit(X, y)

        used = ~np.isnan(X).any(1) & ~np.isnan(y).any(1)
        rivals = [
            PoissonRegressor(alpha=strength, solver="newton-cholesky", tol=1e-12),
            GeneralizedLinearRegressor(family="poisson", alpha=strength, l1_ratio=0, gradient_tol=1e-11),
        ]
        yield (
            "fit",
            {
                "X": X,
                "y": y,
                "strength": strength,
                "coef": model.coef_,
                "intercept": model.intercept_,
                "firstCoef": [rival.fit(X[used], y[used, 0]).coef_ for rival in rivals],
                "rates": model.predict(X[18:30]),
                "scores": {name: model.score(X, y, name) for name in SCORES},
                "perNeuron": {name: model.score(X, y, name, lambda terms: terms.mean(0)) for name in SCORES},
            },
        )

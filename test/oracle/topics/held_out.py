"""Bits per spike from statsmodels, held-out predictions from scikit-learn, and a GLM-HMM's numerical Hessian."""

from collections.abc import Callable
from typing import Any

import numpy as np
import statsmodels.api as sm
from inputs import Cases, Rng, normal
from scipy import optimize, special, stats
from sklearn.linear_model import LogisticRegression, PoissonRegressor
from sklearn.model_selection import KFold, cross_val_predict
from statsmodels.tools.numdiff import approx_fprime, approx_hess3

FAMILIES = {
    "Poisson": sm.families.Poisson(),
    "NegativeBinomial": sm.families.NegativeBinomial(alpha=1),
    "Bernoulli": sm.families.Binomial(),
}


def bits(rng: Rng) -> Cases:
    X, offset, weights = normal(rng, 60, 2), normal(rng, 60) / 2, rng.integers(0, 4, 60)
    counts = rng.poisson(np.exp(X @ [0.6, -0.4] + offset - 0.5))
    for name, family in FAMILIES.items():
        y = np.minimum(counts, 1) if name == "Bernoulli" else counts
        for rows in ({}, {"offset": offset, "sampleWeight": weights}):
            given = {"family": family, "offset": rows.get("offset"), "freq_weights": rows.get("sampleWeight")}
            full, null = (sm.GLM(y, x, **given).fit(tol=1e-13).llf for x in (sm.add_constant(X), np.ones(60)))
            spikes = np.sum(y * rows.get("sampleWeight", 1))
            yield "bits", {"family": name, "X": X, "y": y, "rows": rows, "bits": (full - null) / spikes / np.log(2)}


def predictions(rng: Rng) -> Cases:
    X = normal(rng, 60, 2)
    y = rng.poisson(np.exp(X @ [[0.6, 0], [-0.4, 0.8]]))
    labels = np.argmax(X @ [[2, 0, -2], [0, 2, 0]] + rng.gumbel(size=(60, 3)), axis=1)
    cv = KFold(3, shuffle=True, random_state=4)
    poisson = PoissonRegressor(alpha=0.1, solver="newton-cholesky", tol=1e-12)
    logistic = LogisticRegression(C=1 / (0.1 * 40), solver="newton-cg", tol=1e-12)
    yield (
        "predictions",
        {
            "X": X,
            "y": y,
            "labels": labels,
            "rates": np.stack([cross_val_predict(poisson, X, own, cv=cv) for own in y.T], axis=1),
            "predicted": cross_val_predict(logistic, X, labels, cv=cv),
            "proba": cross_val_predict(logistic, X, labels, cv=cv, method="predict_proba"),
        },
    )

    # A cue, and a window of three samples of a signal. The window leaves out the first rows of each side.
    def design(rows: np.ndarray) -> np.ndarray:
        return np.c_[X[rows[3:], 0], *(X[rows[3 - lag : -lag], 1] for lag in (1, 2, 3))]

    def score(train: np.ndarray, test: np.ndarray, columns: list[int], n: int) -> float:
        rates = poisson.fit(design(train)[:, columns], y[train[3:], n]).predict(design(test)[:, columns])
        return float(stats.poisson.logpmf(y[test[3:], n], rates).mean())

    lost = [
        [[score(*fold, [0, 1, 2, 3], n) - score(*fold, kept, n) for n in (0, 1)] for kept in ([1, 2, 3], [0])]
        for fold in KFold(2).split(X)
    ]
    yield "importance", {"X": X, "y": y, "lost": np.array(lost)}


LINKS: dict[str, Callable[[Any], Any]] = {
    "logistic": special.expit,
    "softplus": lambda eta: np.logaddexp(0, eta),
    "exp": np.exp,
    "identity": lambda eta: eta,
}

DISTRIBUTIONS: dict[str, Callable[[Any, Any], Any]] = {
    "Bernoulli": lambda mean, _: stats.bernoulli(mean),
    "Poisson": lambda mean, _: stats.poisson(mean),
    "NegativeBinomial": lambda mean, _: stats.nbinom(1, 1 / (1 + mean)),
    "Gaussian": lambda mean, scale: stats.norm(mean, np.sqrt(scale)),
    "Gamma": lambda mean, scale: stats.gamma(1 / scale, scale=mean * scale),
}

SESSIONS, LENGTH = 10, 24


def hidden(rng: Rng, family: str, link: str, states: int, ridge: float, alpha: float) -> dict[str, object]:
    """The optimum of a likelihood that is written out here, and the inverse of its numerical Hessian."""
    X, offset = normal(rng, SESSIONS * LENGTH, 1), normal(rng, SESSIONS * LENGTH) / 4
    has_scale = family in ("Gaussian", "Gamma")

    def unpack(point: np.ndarray) -> np.ndarray:
        """Rows of coefficients, intercepts, scales, initial probabilities and transitions."""
        scales = np.exp(point[2 * states : 3 * states]) if has_scale else np.ones(states)
        logits = point[-(states + 1) * (states - 1) :].reshape(states + 1, states - 1)
        chain = special.softmax(np.c_[np.zeros(states + 1), logits], axis=1)
        return np.vstack([point[: 2 * states].reshape(2, states), scales, chain])

    def means(model: np.ndarray) -> np.ndarray:
        return np.asarray(LINKS[link](X * model[0] + model[1] + offset[:, None]))

    sticky = np.vstack([np.zeros(states), 2.5 * np.eye(states)])
    spread = np.linspace(-1, 1, states)
    truth = np.r_[spread, 2 * spread, [-1.0] * states * has_scale, (sticky[:, 1:] - sticky[:, :1]).ravel()]
    path: list[int] = []
    for row in range(len(X)):
        path.append(rng.choice(states, p=unpack(truth)[4 + path[-1] if row % LENGTH else 3]))
    drawn = DISTRIBUTIONS[family](means(unpack(truth))[np.arange(len(X)), path], np.exp(-1))
    y = np.asarray(drawn.rvs(random_state=rng), float).round(4)
    y[[5, 6, 30, 2 * LENGTH - 1]] = np.nan

    def forward(model: np.ndarray) -> tuple[float, np.ndarray]:
        law = DISTRIBUTIONS[family](means(model), model[2])
        chances = np.nan_to_num((law.pdf if has_scale else law.pmf)(y[:, None]), nan=1)
        belief, total, beliefs = np.tile(model[3], (SESSIONS, 1)), 0.0, []
        for chance in chances.reshape(SESSIONS, LENGTH, states).swapaxes(0, 1):
            beliefs.append(belief)
            joint = belief * chance
            total += np.log(joint.sum(axis=1)).sum()
            belief = joint / joint.sum(axis=1, keepdims=True) @ model[4:]
        return total, np.stack(beliefs, axis=1).reshape(-1, states)

    def loss(point: np.ndarray) -> float:
        model = unpack(point)
        return float(ridge / 2 * model[0] @ model[0] - (alpha - 1) * np.log(model[3:]).sum() - forward(model)[0])

    best = optimize.minimize(loss, truth, method="BFGS", options={"gtol": 1e-4}).x
    best -= np.linalg.solve(approx_hess3(best, loss, 1e-3), approx_fprime(best, loss, centered=True))
    slopes = approx_fprime(best, lambda point: unpack(point).ravel(), centered=True)
    variances = np.diag(slopes @ np.linalg.inv(approx_hess3(best, loss, 1e-3)) @ slopes.T)

    def named(table: np.ndarray) -> dict[str, np.ndarray]:
        parts = {"coef": table[:1], "intercept": table[1], "initialProb": table[3], "transitionProb": table[4:]}
        return parts | ({"scale": table[2]} if has_scale else {})

    options = {"observationModel": family, "inverseLink": link, "regularizer": "Ridge" if ridge else "UnRegularized"}
    priors = {"dirichletInitialProba": alpha, "dirichletTransitionProba": alpha}
    return {
        "states": states,
        "options": options | priors | ({"regularizerStrength": ridge} if ridge else {}),
        "X": X,
        "y": y,
        "rows": {"offset": offset, "sessionStarts": np.arange(0, len(X), LENGTH, dtype=float)},
        "weights": named(unpack(best)),
        "errors": named(np.sqrt(variances).reshape(-1, states)),
        "predictions": (forward(unpack(best))[1] * means(unpack(best))).sum(axis=1),
    }


def cases(rng: Rng) -> Cases:
    yield from bits(rng)
    yield from predictions(rng)
    for settings in (
        ("Bernoulli", "logistic", 2, 1.0, 2.0),
        ("Poisson", "softplus", 2, 0.0, 1.0),
        ("NegativeBinomial", "exp", 2, 0.5, 1.0),
        ("Gamma", "exp", 2, 0.0, 1.0),
        ("Gaussian", "identity", 3, 0.0, 1.5),
    ):
        yield "hidden", hidden(rng, *settings)

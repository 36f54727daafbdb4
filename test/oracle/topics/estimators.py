"""Offsets, weights and Wald tests from statsmodels; classifiers and GLM-HMMs from NeMoS 0.2.9; tails from SciPy."""

import base64
import tempfile
from pathlib import Path
from typing import Any

import nemos as nmo
import numpy as np
import scipy.stats
import statsmodels.api as sm
from inputs import Cases, Rng, normal
from nemos.glm_hmm import GLMHMM
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import confusion_matrix
from sklearn.model_selection import StratifiedKFold

LINKS = sm.families.links
FAMILIES = [
    ("Poisson", "exp", sm.families.Poisson()),
    ("Poisson", "identity", sm.families.Poisson(LINKS.Identity())),
    ("Gaussian", "identity", sm.families.Gaussian()),
    ("Gamma", "exp", sm.families.Gamma(LINKS.Log())),
    ("Gamma", "inverse", sm.families.Gamma()),
    ("Bernoulli", "logistic", sm.families.Binomial()),
    ("NegativeBinomial", "exp", sm.families.NegativeBinomial(alpha=1)),
]


def draw(rng: Rng, family: str, mean: np.ndarray) -> np.ndarray:
    if family == "Gaussian":
        return np.round(mean + rng.normal(size=mean.shape), 2)
    if family == "Gamma":
        return np.round(rng.gamma(5, mean / 5), 3)
    return (rng.random(mean.shape) < mean if family == "Bernoulli" else rng.poisson(mean)).astype(float)


def saved(model: Any) -> str:
    with tempfile.TemporaryDirectory() as folder:
        model.save_params(f"{folder}/model.npz")
        np.savez_compressed(f"{folder}/small.npz", **np.load(f"{folder}/model.npz"))
        return base64.b64encode(Path(folder, "small.npz").read_bytes()).decode()


def weighted(rng: Rng) -> Cases:
    for name, link, family in FAMILIES:
        X, offset, weight = normal(rng, 80, 3), np.round(rng.uniform(-1, 1, 80), 2), rng.integers(1, 9, 80) / 4
        level = 4 if link in ("identity", "inverse") else 0
        y = draw(rng, name, family.link.inverse(0.3 * X[:, 0] + offset + level))
        fit, null = (
            sm.GLM(y, design, family, offset=offset, freq_weights=weight).fit(start_params=start, tol=1e-14)
            for design, start in [(np.c_[X, np.ones(80)], [0, 0, 0, level]), (np.ones(80), [level])]
        )
        wald = fit.wald_test(np.eye(4)[1:3], use_f=name in ("Gaussian", "Gamma"), scalar=True)
        given = {"family": name, "link": link, "X": X, "y": y, "offset": offset, "sampleWeight": weight}
        found = {
            "weights": fit.params,
            "errors": fit.bse,
            "scale": fit.scale,
            "rates": fit.mu[:5],
            "pValue": wald.pvalue,
        }
        yield "weighted", given | found | {"cohen": 1 - fit.deviance / null.deviance}


def classifiers(rng: Rng) -> Cases:
    X = normal(rng, 90, 3)
    codes = np.argmax(X @ normal(rng, 3, 4) + rng.gumbel(size=(90, 4)), 1)
    labels = np.array(["north", "east", "south", "west"])[codes]
    tight = {"solver_kwargs": {"tol": 1e-12, "maxiter": 50000}}
    for name, strength in [
        ("UnRegularized", None),
        ("Ridge", 0.1),
        ("Lasso", 0.03),
        ("ElasticNet", (0.05, 0.5)),
        ("GroupLasso", 0.08),
    ]:
        model = nmo.glm.ClassifierGLM(4, regularizer=name, regularizer_strength=strength, **tight).fit(X, labels)
        scores = [model.score(X, labels, kind) for kind in ("log-likelihood", "pseudo-r2-McFadden")]
        given = {"X": X, "labels": labels, "regularizer": name, "strength": np.ravel(strength or 0)[0]}
        found = {"logProba": model.predict_proba(X[:6]), "predicted": model.predict(X[:6]), "scores": scores}
        yield "classifier", given | found | ({"file": saved(model)} if name == "Ridge" else {})
    both = np.c_[codes, codes[::-1]] + 10
    model = nmo.glm.ClassifierPopulationGLM(4, regularizer_strength=0.1, **tight).fit(X, both)
    found = {"coef": model.coef_, "logProba": model.predict_proba(X[:3]), "score": model.score(X, both)}
    yield "population", {"X": X, "labels": both, "file": saved(model)} | found

    weight = rng.integers(0, 9, 90) / 4
    rival = LogisticRegression(C=1 / (0.1 * weight.sum()), solver="newton-cholesky", tol=1e-12).fit(X, labels, weight)
    guess = rival.predict(X)
    confusion = {
        by: confusion_matrix(labels, guess, sample_weight=weight, normalize=by) for by in ("true", "pred", "all")
    }
    found = {"coef": rival.coef_.T, "accuracy": rival.score(X, labels, weight), "confusion": confusion}
    yield "weightedClassifier", {"X": X, "labels": labels, "sampleWeight": weight} | found
    for seed in (None, 3):
        folds = StratifiedKFold(4, shuffle=seed is not None, random_state=seed).split(X, labels)
        yield "stratified", {"labels": labels, "seed": seed, "tests": [test for _, test in folds]}


def hidden(rng: Rng) -> Cases:
    rows, starts = 240, np.array([0, 100, 101, 170])
    states = np.arange(rows) // 30 % 2
    for name, link, family in [FAMILIES[i] for i in (5, 0, 2, 3)]:
        X, coef, intercept = normal(rng, rows, 2), np.array([[1.0, -0.7], [0.2, 0.4]]), np.array([-0.5, 1.5])
        y = draw(rng, name, family.link.inverse((X @ coef + intercept)[np.arange(rows), states]))
        options = {"regularizer_strength": 2.0} if name == "Bernoulli" else {"regularizer": "UnRegularized"}
        function = {"inverse_link_function": "exp"} if link == "exp" else {}
        model = GLMHMM(2, name, **function, **options, tol=1e-11, solver_kwargs={"tol": 1e-12})
        model.fit(X, y, (coef, intercept, np.ones(2), np.full(2, 0.5), np.eye(2) * 0.8 + 0.1), session_starts=starts)
        fields = {"coef": model.coef_, "intercept": model.intercept_, "scale": model.scale_}
        chain = {"initialProb": model.initial_prob_, "transitionProb": model.transition_prob_}
        file = saved(model)
        # After a fit NeMoS takes scale_ for its own logarithm, in everything that it infers.
        model.scale_ = np.log(model.scale_)
        found = {
            "score": model.score(X, y, starts),
            "smooth": model.smooth_proba(X, y, starts)[95:105],
            "filter": model.filter_proba(X, y, starts)[95:105],
            "path": model.decode_state(X, y, starts, "index"),
        }
        given = {
            "family": name,
            "link": link,
            "X": X,
            "y": y,
            "sessionStarts": starts,
            "start": {"coef": coef, "intercept": intercept},
        }
        yield "hmm", given | found | {"weights": fields | chain, "file": file}


def tails(rng: Rng) -> Cases:
    for degrees in (1, 2, 7, 60, 2000):
        for residual in (np.inf, 1, 5, 100, 1e6):
            points = scipy.stats.chi2.isf([1 - 1e-9, 0.9, 0.5, 0.3, 1e-3, 1e-100], degrees)
            law = scipy.stats.chi2(degrees) if residual == np.inf else scipy.stats.f(degrees, residual, scale=degrees)
            yield "tail", {"degrees": degrees, "residual": residual, "points": points, "tails": law.sf(points)}
    for n in (1, 2, 10, 140, 1500, 50000):
        points = scipy.stats.kstwo.isf([0.999, 0.5, 0.05, 0.01, 1e-6], n)
        yield "kolmogorov", {"n": n, "points": points, "tails": scipy.stats.kstwo.sf(points, n)}
    p = np.round(rng.random(30) ** 3, 3)
    yield "discovery", {"p": p, "q": scipy.stats.false_discovery_control(p)}


def cases(rng: Rng) -> Cases:
    for topic in (weighted, classifiers, hidden, tails):
        yield from topic(rng)

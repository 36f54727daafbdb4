"""Each family and regularizer from NeMoS, and standard errors from statsmodels."""

from pathlib import Path

import jax
import nemos as nmo
import numpy as np
import specs
import statsmodels.api as sm
from inputs import Cases, Rng, normal

SCORES = ["log-likelihood", "pseudo-r2-McFadden", "pseudo-r2-Cohen"]
FILES = Path(__file__).parent.parent / "files"
GROUPS = np.array([[1.0, 1, 0, 0, 0], [0, 0, 1, 1, 0]])
LINKS = {
    "Poisson": ["exp", "softplus", "identity", "inverse"],
    "Gamma": ["inverse", "exp", "softplus", "identity"],
    "Gaussian": ["identity", "exp", "softplus", "inverse"],
    "Bernoulli": ["logistic"],
    "NegativeBinomial": ["exp", "softplus", "identity"],
}
PENALTIES = [
    {"regularizer": "Ridge", "regularizerStrength": 0.01},
    {"regularizer": "Ridge", "regularizerStrength": np.arange(10.0).reshape(5, 2) / 50},
    {"regularizer": "Lasso", "regularizerStrength": 0.02},
    {"regularizer": "Lasso", "regularizerStrength": np.arange(10.0).reshape(5, 2) / 200},
    {"regularizer": "ElasticNet", "regularizerStrength": 0.04, "l1Ratio": 0.3},
    {"regularizer": "GroupLasso", "regularizerStrength": 0.01},
    {"regularizer": "GroupLasso", "regularizerStrength": 0.02, "mask": np.repeat(GROUPS[:, :, None], 2, 2)},
]


def fitted(X: np.ndarray, y: np.ndarray, options: dict) -> dict:
    model = specs.model(options, y.ndim == 2).fit(X, y)
    weights = nmo.glm.params.GLMParams(model.coef_, model.intercept_)
    penalty = model.regularizer.penalized_loss(lambda *_: 0.0, weights, model.regularizer_strength)(weights)
    return {
        "options": options,
        "single": y.ndim == 1,
        "coef": model.coef_,
        "intercept": model.intercept_,
        "scale": np.broadcast_to(model.scale_, model.intercept_.shape),
        "objective": model.compute_loss((model.coef_, model.intercept_), X, y) + penalty,
        "scores": {name: model.score(X, y, name) for name in SCORES},
    }


def errors(X: np.ndarray, y: np.ndarray, family: str, link: str) -> np.ndarray | None:
    links = sm.families.links
    function = {"exp": links.Log, "identity": links.Identity, "inverse": links.InversePower, "logistic": links.Logit}
    if link not in function:
        return None
    extra = {"alpha": 0.3} if family == "NegativeBinomial" else {}
    made = getattr(sm.families, family.replace("Bernoulli", "Binomial"))(function[link](), **extra, check_link=False)
    start = np.r_[made.link(y.mean()), np.zeros(X.shape[1])]
    return sm.GLM(y, sm.add_constant(X), made).fit(start, tol=1e-13, tol_criterion="params").bse


def saved(X: np.ndarray, data: dict[str, np.ndarray]) -> Cases:
    parts = nmo.pytrees.FeaturePytree(b=X[:, :2], a=X[:, 2:])
    mask = np.array([[1.0, 0], [1, 1], [0, 1], [1, 1], [1, 1]])
    net = {"dispersion": 0.3, "inverseLink": "softplus", "featureMask": mask, **PENALTIES[4]}
    grouped = {"observationModel": "Bernoulli", **PENALTIES[5], "mask": GROUPS}
    models = {
        "net": (specs.model(net), X, data["NegativeBinomial"]),
        "named": (specs.model({"observationModel": "Gamma"}), parts, data["Gamma"]),
        "single": (specs.model({"observationModel": "Gaussian", **PENALTIES[0]}, False), X, data["Gaussian"][:, 0]),
        "grouped": (specs.model(grouped, False), X, data["Bernoulli"][:, 0]),
    }
    for name, (model, design, y) in models.items():
        model.fit(design, y).save_params(FILES / f"nemos-{name}.npz")
        yield "saved", {"name": name, "y": y, "rates": model.predict(design)[:5], "score": model.score(design, y)}


def cases(rng: Rng) -> Cases:
    X = (0.3 * normal(rng, 120, 5)).round(3)
    X[:, 1] = (X[:, 1] + X[:, 0]).round(3)
    mean = 4 * np.exp(X @ np.array([[0.3, 0.1], [0.1, -0.3], [0, 0], [0.02, 0], [-0.2, 0.2]]))
    data = {
        "Poisson": rng.poisson(mean).astype(float),
        "Gamma": rng.gamma(20, mean / 20).round(3),
        "Gaussian": (mean + normal(rng, 120, 2) / 2).round(3),
        "Bernoulli": (rng.uniform(size=mean.shape) < mean**3 / (64 + mean**3)).astype(float),
        "NegativeBinomial": rng.poisson(rng.gamma(3, mean / 3)).astype(float),
    }
    yield "data", {"X": X, **data}
    for family, links in LINKS.items():
        base = {"observationModel": family, **({"dispersion": 0.3} if family == "NegativeBinomial" else {})}
        for i, link in enumerate(links):
            options = {**base, **({"inverseLink": link} if i > 0 else {})}
            yield "fit", {**fitted(X, data[family], options), "errors": errors(X, data[family][:, 0], family, link)}
        for penalty in PENALTIES if family in ("Poisson", "Gaussian") else PENALTIES[2::3]:
            yield "fit", fitted(X, data[family], {**base, **penalty})
    mask = np.array([[1.0, 0], [1, 1], [0, 1], [1, 1], [0, 0]])
    yield "fit", fitted(X, data["Poisson"], {"observationModel": "Poisson", "featureMask": mask, **PENALTIES[0]})
    grouped = {"regularizer": "GroupLasso", "regularizerStrength": np.array([0.01, 0.1]), "mask": GROUPS}
    yield "fit", fitted(X, data["Poisson"][:, 0], {"observationModel": "Poisson", **grouped})
    yield from saved(X, data)

    network = [normal(rng, 2, 2, 3) / 4, normal(rng, 2, 1), normal(rng, 2)]
    inputs = [normal(rng, 1, 2, 1), normal(rng, 4, 3), rng.poisson(1, (4, 2)).astype(float)]
    rates = nmo.simulation.simulate_recurrent(*network, jax.random.key(0), *inputs)[1]
    yield "recurrent", {"arguments": network + inputs, "rates": rates}

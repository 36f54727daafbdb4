"""The block test, step by step as docs/conclusions.md states it, with statsmodels' score statistic beside it."""

import numpy as np
import statsmodels.api as sm
from inputs import Cases, Rng, normal
from scipy import stats

LOG = sm.families.links.Log()
FAMILIES = {
    "Poisson": (sm.families.Poisson(), lambda rng, eta: rng.poisson(np.exp(eta))),
    "NegativeBinomial": (
        sm.families.NegativeBinomial(alpha=1),
        lambda rng, eta: rng.geometric(1 / (1 + np.exp(eta))) - 1,
    ),
    "Bernoulli": (sm.families.Binomial(), lambda rng, eta: rng.binomial(1, 1 / (1 + np.exp(1 - eta)))),
    "Gamma": (sm.families.Gamma(LOG), lambda rng, eta: (0.01 + rng.gamma(2, np.exp(eta) / 2)).round(2)),
    "Gaussian": (sm.families.Gaussian(), lambda rng, eta: rng.normal(eta).round(2)),
}
FIT_RIDGE, TEST_RIDGE = 4, 0.25


def block_test(
    name: str, X: np.ndarray, y: np.ndarray, offset: np.ndarray, weight: np.ndarray, term: list[int], blocks: int
) -> float:
    family, continuous = FAMILIES[name][0], name in ("Gamma", "Gaussian")
    weight = weight / weight.mean()

    def terms(eta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        mean = family.link.inverse(eta)
        slope = family.link.inverse_deriv(eta)
        return weight * (y - mean) * slope / family.variance(mean), weight * slope**2 / family.variance(mean)

    level = np.average(y, weights=weight)
    centred = X - X.mean(0)
    sizes = weight @ centred**2 / (weight @ abs(centred))
    events = 1 if continuous else min(level, 1 - level) if name == "Bernoulli" else level
    per_event = np.append(sizes**2, 0) * terms(np.full(len(y), family.link(level)))[1].mean() / events
    X = np.column_stack([centred, np.ones(len(y))])
    others = np.setdiff1d(np.arange(X.shape[1]), term)
    B, Z = X[:, term], X[:, others]

    # 1. Fit without the term, and take one more step at the lighter ridge.
    def step(coef: np.ndarray, spikes: float) -> np.ndarray:
        r, w = terms(Z @ coef + offset)
        ridge = spikes * per_event[others]
        return np.linalg.solve(Z.T * w @ Z + np.diag(ridge), Z.T @ r - ridge * coef)

    coef = np.append(np.zeros(len(others) - 1), family.link(level))
    for _ in range(100):
        coef += step(coef, TEST_RIDGE if continuous else FIT_RIDGE)
    r, w = terms(Z @ coef + offset)
    dispersion = r @ r / w.sum()
    r = r - w * (Z @ step(coef, TEST_RIDGE))
    H = Z.T * w @ Z + np.diag(TEST_RIDGE * per_event[others])

    # 2. The term's own part, whitened.
    fitted = np.linalg.solve(H, Z.T * w @ B)
    information = B.T * w @ (B - Z @ fitted) + np.diag(TEST_RIDGE * per_event[term])
    own = (B - Z @ fitted) @ np.linalg.inv(np.linalg.cholesky(information)).T

    # 3 and 4. Each block's score, less its own pull on the fit.
    block = ((weight.cumsum() - weight / 2) / weight.sum() * blocks).astype(int)
    scores = []
    for rows in (block == b for b in range(blocks)):
        weighted = Z[rows].T * w[rows]
        pull = np.linalg.solve(H - weighted @ Z[rows], Z[rows].T @ r[rows])
        scores.append(own[rows].T @ r[rows] + (weighted @ own[rows]).T @ pull)
    statistic = np.sum((own.T @ r) ** 2)

    # 5 and 6. Every pattern of signs but the observed one, and the chi-square.
    signs = 1 - 2 * (np.arange(1, 2 ** (blocks - 1))[:, None] >> np.arange(blocks) & 1)
    flips = (1 + np.sum(((signs @ np.array(scores)) ** 2).sum(1) >= statistic)) / 2 ** (blocks - 1)
    return max(flips, stats.chi2.sf(statistic / dispersion, np.sum(own**2 * w[:, None])))


def cases(rng: Rng) -> Cases:
    for (name, (family, draw)), blocks in zip(FAMILIES.items(), [20, 20, 20, 9, 20], strict=True):
        X = normal(rng, 300, 4)
        X[:, 2] = (X[:, 2] + X[:, 0]).round(3)
        offset, weight = normal(rng, 300) / 4, rng.integers(0, 4, 300).astype(float)
        # A gain that drifts, so that the flips and not the chi-square decide.
        gain = np.repeat(rng.normal(0.15, 0.4, 20), 15)
        y = draw(rng, 1 + offset + gain * X[:, 0] + gain[::-1] * X[:, 3]).astype(float)
        X[[5, 170], 1] = np.nan
        used = ~np.isnan(X).any(1) & (weight > 0)
        data = X[used], y[used], offset[used], weight[used]
        statistics = []
        for term in [0, 1], [2, 3]:
            Z = sm.add_constant(np.delete(data[0], term, 1))
            # statsmodels' score test takes no weights, so the rows are repeated.
            rows = np.repeat(np.arange(used.sum()), data[3].astype(int))
            null = sm.GLM(data[1][rows], Z[rows], family, offset=data[2][rows]).fit(tol=1e-12)
            found = null.score_test(exog_extra=data[0][rows][:, term], observed=False)
            statistics.append(float(np.squeeze(found[0])))
        pValues = [block_test(name, *data, term, blocks) for term in ([0, 1], [2, 3])]
        given = {"X": X, "y": y, "offset": offset, "sampleWeight": weight, "blocks": blocks}
        yield "test", {"family": name, **given, "pValues": pValues, "statistics": statistics}

"""NumPy's and SciPy's everyday statistics, and scikit-learn's scaler and PCA."""

import itertools
import os
from collections.abc import Callable
from pathlib import Path

import numpy as np
from inputs import Cases, Rng, camel, normal
from scipy import integrate, io, special, stats
from sklearn import model_selection
from sklearn.decomposition import PCA
from sklearn.linear_model import PoissonRegressor
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler

SHARES = [0, 0.1, 0.25, 0.75, 1]
PCA_MEMBERS = "components explained_variance explained_variance_ratio singular_values mean noise_variance n_samples"
NAMED: dict[str, Callable[..., np.ndarray]] = {"mean": np.mean, "median": np.median, "std": np.std}


def along_axes(rng: Rng) -> Cases:
    holed = normal(rng, 6, 3)
    holed[[0, 4], 1] = holed[:, 2] = np.nan
    level = np.c_[normal(rng, 7), np.full(7, 0.25)]
    for x in [normal(rng, 1), rng.poisson(1, (4, 3, 2)).astype(np.uint8), holed, level]:
        for axis, policy in itertools.product([None, *range(x.ndim)], ["propagate", "omit"][: 1 + (x is holed)]):
            median, quantile = (np.nanmedian, np.nanquantile) if policy == "omit" else (np.median, np.quantile)
            options = {"nanPolicy": policy} | ({} if axis is None else {"axis": axis})
            found = {"median": median(x, axis), "quantiles": quantile(x.astype(float), SHARES, axis)}
            scores = stats.zscore(x.astype(float), axis, ddof=1, nan_policy=policy)
            yield "axes", {"x": x, "options": options, **found, "zscore": scores}


def kluyver_tail(count: int, length: float) -> float:
    """The exact chance that so many uniform unit vectors add up to more than `length`."""
    steps = np.linspace(0, 200, 400_001)
    return float(1 - length * integrate.simpson(special.j1(length * steps) * special.j0(steps) ** count, x=steps))


def directions(rng: Rng) -> Cases:
    angles = rng.vonmises(-0.5, 1, (5, 3)).round(3)
    angles[1, 2] = np.nan
    for axis, policy in itertools.product([None, 0, 1], ["propagate", "omit"]):
        options = {"nanPolicy": policy} | ({} if axis is None else {"axis": axis})
        yield (
            "circular",
            {"x": angles, "options": options, "mean": stats.circmean(angles, axis=axis, nan_policy=policy)},
        )
    degrees = np.array([350.0, 340, 10, -400])
    yield (
        "circular",
        {"x": degrees, "options": {"period": 360, "low": -180}, "mean": stats.circmean(degrees, 180, -180)},
    )
    for count, kappa in [(10, 1), (20, 0.1), (30, 0.7), (100, 0.3)]:
        x = rng.vonmises(1, kappa, count).round(2)
        length = stats.directional_stats(np.c_[np.cos(x), np.sin(x)]).mean_resultant_length
        yield "rayleigh", {"x": x, "length": length, "exact": kluyver_tail(count, count * length)}


def permutations(rng: Rng) -> Cases:
    # SciPy gets whole numbers, whose ties are exact. The tests also give us tenths of them, with an offset.
    for sizes, name in itertools.product([(7, 7), (3, 8), (2, 2)], ["mean", "median"]):
        a, b = (rng.poisson(mean, size).astype(float) for mean, size in zip([4, 2], sizes, strict=True))
        for paired in [False, True][: 1 + (sizes[0] == sizes[1])]:

            def statistic(
                x: np.ndarray, y: np.ndarray, axis: int, of: str = name, by_pair: bool = paired
            ) -> np.ndarray:
                return NAMED[of](x - y, axis) if by_pair else NAMED[of](x, axis) - NAMED[of](y, axis)

            kind = "samples" if paired else "independent"
            tests = {
                side: stats.permutation_test((a, b), statistic, permutation_type=kind, alternative=side)
                for side in ["less", "greater", "two-sided"]
            }
            null = np.unique(tests["less"].null_distribution.round(9), return_counts=True)
            found = {"statistic": tests["less"].statistic, "pValues": {side: t.pvalue for side, t in tests.items()}}
            yield (
                "permutation",
                {"a": a, "b": b, "options": {"paired": paired, "statistic": name}, **found, "null": null},
            )


def split_mix(position: int) -> int:
    word = position * 0x9E3779B97F4A7C15 % 2**64
    word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
    return word ^ word >> 31


def bootstraps(rng: Rng) -> Cases:
    """SciPy's intervals from the resamples that Tetrode draws for a seed, which it takes as an earlier result."""
    seed, count = 5, 999
    for x, name in itertools.product([rng.lognormal(size=24).round(6), rng.poisson(2, 31).astype(float)], NAMED):
        picks = [split_mix(split_mix(seed) + i) * len(x) >> 64 for i in range(count * len(x))]
        earlier = stats.bootstrap((x,), NAMED[name], n_resamples=2, method="percentile")
        earlier.bootstrap_distribution = NAMED[name](x[picks].reshape(count, -1), axis=1)
        for method, level in [("BCa", 0.95), ("BCa", 0.8), ("percentile", 0.95)]:
            result = stats.bootstrap(
                (x,), NAMED[name], n_resamples=0, bootstrap_result=earlier, method=method, confidence_level=level
            )
            options = {"statistic": name, "method": method, "confidenceLevel": level, "resamples": count, "seed": seed}
            found = {"interval": list(result.confidence_interval), "error": result.standard_error}
            yield "bootstrap", {"x": x, "options": options, **found}


def transformers(rng: Rng) -> Cases:
    tall = (normal(rng, 20, 4) @ normal(rng, 4, 4)).round(3)
    awkward = np.c_[tall[:, :2] + 1e6, np.full(20, 0.1), tall[:, 2]]
    holed = awkward.copy()
    holed[:2, 0] = holed[5, 3] = np.nan
    for X in [tall, holed[:, [0, 1, 3]], np.c_[tall, np.full(20, 0.25)], tall[:1]]:
        yield "corrcoef", {"X": X, "r": np.corrcoef(X, rowvar=False) if len(X) > 1 else np.full((4, 4), np.nan)}
    for X, named in [(holed, {}), (tall, {"with_mean": False}), (tall[:1], {})]:
        scaler = StandardScaler(**named).fit(X)
        members = {"mean": scaler.mean_, "var": scaler.var_, "scale": scaler.scale_}
        members["nSamplesSeen"] = np.broadcast_to(scaler.n_samples_seen_, 4)
        yield "scaler", {"X": X, "options": camel(named), "members": members, "Z": scaler.transform(X[:6])}
    counts = rng.poisson(3, (30, 11)).astype(np.uint8)
    fits = [(tall, None, False), (tall, 2, True), (tall, 0.9, False), (awkward, 3, False), (counts, 3, False)]
    for X, count, whiten in [*fits, (normal(rng, 6, 13), 5, False)]:
        pca = PCA(count, whiten=whiten, svd_solver="full").fit(X)
        members = {camel(name): getattr(pca, f"{name}_") for name in PCA_MEMBERS.split()}
        Z = pca.transform(X[:4])
        yield (
            "pca",
            {"X": X, "count": count, "whiten": whiten, "members": members, "Z": Z, "back": pca.inverse_transform(Z)},
        )


def folds(rng: Rng) -> Cases:
    """The columns drift, so that steps fitted on all the rows give other scores."""
    X = (normal(rng, 60, 5) * np.linspace(1, [5, 1, 0.2, 3, 1], 60) + np.linspace(0, [4, 0, 2, 0, -3], 60)).round(2)
    y = rng.poisson(np.exp(0.15 * X[:, 0] + 0.3 * X[:, 1])).astype(float)
    model = PoissonRegressor(alpha=0.5, solver="newton-cholesky", tol=1e-13)
    pipeline = Pipeline([("scaler", StandardScaler()), ("pca", PCA(2)), ("glm", model)])

    def score(estimator: Pipeline, X: np.ndarray, y: np.ndarray) -> float:
        return float(stats.poisson.logpmf(y, estimator.predict(X)).mean())

    def scores(estimator: Pipeline, X: np.ndarray, y: np.ndarray) -> np.ndarray:
        return np.asarray(model_selection.cross_val_score(estimator, X, y, cv=3, scoring=score))

    grid = {"glm__alpha": [0.5, 2], "pca__n_components": [1, 2, 4], "scaler__with_std": [True, False]}
    search = model_selection.GridSearchCV(pipeline, grid, cv=3, scoring=score).fit(X, y)
    found = {"scores": scores(pipeline, X, y), "leaked": scores(model, pipeline[:2].fit_transform(X), y)}
    others = np.array([rng.permutation(y) for _ in range(3)])
    nulls = {"others": others, "nullScores": [scores(pipeline, X, other).mean() for other in others]}
    searched = {"searched": search.cv_results_["mean_test_score"], "rates": search.predict(X[:5])}
    yield "folds", {"X": X, "y": y, **found, **nulls, **searched}


def reaching(folder: str) -> Cases:
    counts = io.loadmat(Path(folder) / "../samples/reaching/m1-stevenson-2011.mat")["spikes"].T.astype(float)
    pca = PCA(3, svd_solver="full").fit(counts)
    found = {"ratios": pca.explained_variance_ratio_, "scores": pca.transform(counts[:3])}
    found |= {"r": np.corrcoef(counts, rowvar=False)[0, :20], "quartiles": np.quantile(counts[:, :20], [0.25, 0.75], 0)}
    yield "reaching", found


def cases(rng: Rng) -> Cases:
    folder = os.environ.get("TETRODE_DATA")
    if folder:
        for part in [along_axes, directions, permutations, bootstraps, transformers, folds]:
            yield from part(rng)
        yield from reaching(folder)

"""SciPy's analysis of variance, and scikit-learn's permutation test of a cross-validated score."""

import numpy as np
from inputs import Cases, Rng, normal
from scipy import stats
from sklearn.linear_model import LogisticRegression, PoissonRegressor
from sklearn.model_selection import GroupKFold, permutation_test_score

ROWS, FOLDS, STRENGTH, PERMUTATIONS = 60, 3, 0.1, 12


def ratios(counts: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """A label of -1 is missing."""
    return stats.f_oneway(*(counts[labels == label] for label in range(3)), nan_policy="omit").statistic


def poisson_score(model: PoissonRegressor, X: np.ndarray, y: np.ndarray) -> float:
    return float(stats.poisson.logpmf(y, model.predict(X)).mean())


def cases(rng: Rng) -> Cases:
    labels = rng.integers(0, 3, 31)
    counts = rng.poisson(4 + np.outer(labels, np.linspace(0, 2, 11))).astype(float)
    holed = np.where(rng.uniform(size=counts.shape) < 0.1, np.nan, counts)
    for values in counts, holed:
        shifted = np.array([ratios(values, np.roll(labels, step)) for step in range(len(labels))])
        others = rng.integers(-1, 3, (24, len(labels)))
        sessions = np.array([ratios(values, other) for other in others])
        case = {"counts": values, "labels": labels, "statistic": shifted[0], "shifted": shifted[1:].T}
        yield "ratios", {**case, "others": others, "sessions": sessions.T}

    classes = rng.permutation(np.arange(ROWS) % 3)
    X = normal(rng, ROWS, 2) + np.c_[classes == 1, classes == 2] / 2
    spikes = rng.poisson(np.exp(0.5 + 0.3 * X[:, 0])).astype(float)
    groups = rng.permutation(np.arange(ROWS) % 6)
    # The penalty is on the summed loss there, and on the mean loss here.
    classifier = LogisticRegression(C=1 / (STRENGTH * (ROWS - ROWS // FOLDS)), tol=1e-12, solver="newton-cg")
    regressor = PoissonRegressor(alpha=STRENGTH, tol=1e-12, solver="newton-cholesky")
    for kind, estimator, y, scoring, scorer in [
        ("ClassifierGLM", classifier, classes, "log-likelihood", "neg_log_loss"),
        ("ClassifierGLM", classifier, classes, "accuracy", "accuracy"),
        ("GLM", regressor, spikes, "log-likelihood", poisson_score),
    ]:
        for grouping in "none", "null", "folds":
            own = None if grouping == "none" else groups
            cv = GroupKFold(FOLDS) if grouping == "folds" else FOLDS
            score, nulls, p = permutation_test_score(
                estimator, X, y, groups=own, cv=cv, n_permutations=PERMUTATIONS, random_state=5, scoring=scorer
            )
            case = {"kind": kind, "y": y, "scoring": scoring, "grouping": grouping}
            yield "scores", {**case, "score": score, "nullScores": nulls, "pValue": p}
    yield "design", {"X": X, "groups": groups, "strength": STRENGTH}

"""Decoding over time, with a null of permuted labels."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import sklearn
from harness import CORES, Outcome, Peer, on_threads, once, race
from joblib import Parallel, delayed
from scipy.linalg import cho_factor, cho_solve
from sklearn.linear_model import Ridge, RidgeClassifier
from sklearn.model_selection import KFold, permutation_test_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

TRIALS, UNITS, BINS, FOLDS, PERMUTATIONS, SEED = 400, 100, 40, 5, 200, 1
USUAL_BIN = 20

# From the training trials, their labelings as columns of -1 and 1, and the test trials, to the test trials' fits.
Fit = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]


def scikit_learn(train: np.ndarray, signs: np.ndarray, test: np.ndarray) -> np.ndarray:
    with sklearn.config_context(assume_finite=True, skip_parameter_validation=True):
        scaler = StandardScaler().fit(train)
        return Ridge(UNITS, copy_X=False).fit(scaler.transform(train), signs).predict(scaler.transform(test))


def by_hand(train: np.ndarray, signs: np.ndarray, test: np.ndarray) -> np.ndarray:
    mean, spread = train.mean(0), train.std(0)
    spread[spread == 0] = 1
    train, test = (train - mean) / spread, (test - mean) / spread
    factor = cho_factor(train.T @ train + UNITS * np.eye(UNITS), check_finite=False)
    return cho_solve(factor, test.T, check_finite=False).T @ train.T @ signs + signs.mean(0)


def score_bins(fit: Fit, y: np.ndarray, bins: np.ndarray) -> np.ndarray:
    """The balanced accuracy as [bin, labeling], for `y` as [trial, labeling]."""
    scores = np.zeros((len(bins), y.shape[1]))
    for train, test in KFold(FOLDS).split(y):
        signs, truth = 2.0 * y[train] - 1, y[test]
        credit = np.where(truth, 1 / truth.sum(0), 1 / (~truth).sum(0)) / (2 * FOLDS)
        scores += [(((fit(X[train], signs, X[test]) > 0) == truth) * credit).sum(0) for X in bins]
    return scores


def on_processes(work: Callable[[Any], Any], items: list[Any]) -> Any:
    return Parallel(CORES, max_nbytes=None)(delayed(work)(item) for item in items)


def decode_over_time() -> Outcome:
    rng = np.random.default_rng(0)
    labels = rng.integers(0, 2, TRIALS)
    response = rng.normal(0, 0.15, (UNITS, 1)) * np.exp(-(((np.arange(BINS) - 20) / 6) ** 2))
    counts = rng.poisson(rng.uniform(0.2, 2, (UNITS, 1)) * np.exp(labels[:, None, None] * response)).astype(float)

    def as_columns(fit: Fit, each: Callable[..., list[Any]]) -> np.ndarray:
        """Scores as [bin, labeling]. Each core takes a share of the bins, with one thread of BLAS."""
        random = np.random.RandomState(SEED)
        y = np.column_stack([labels, *(labels[random.permutation(TRIALS)] for _ in range(PERMUTATIONS))]) == 1
        shares = np.array_split(np.ascontiguousarray(counts.transpose(2, 0, 1)), CORES)
        return np.vstack(each(partial(score_bins, fit, y), shares))

    def flat(scores: np.ndarray) -> np.ndarray:
        return np.r_[scores[:, 0], scores[:, 1:].ravel()]

    peers = [
        Peer(f"{name}, labelings as columns, {how}", partial(as_columns, fit, each), flat)
        for name, fit in [("scikit-learn", scikit_learn), ("NumPy", by_hand)]
        for how, each in [("threads", on_threads), ("processes", on_processes)]
    ]
    with threadpool_limits(1):
        expected = peers[0].work()
        outcome = race({"counts": counts, "labels": labels}, peers, flat(expected))

    def usual() -> np.ndarray:
        model = make_pipeline(StandardScaler(), RidgeClassifier(UNITS))
        options = {"cv": KFold(FOLDS), "scoring": "balanced_accuracy", "random_state": SEED, "n_jobs": CORES}
        X = counts[:, :, USUAL_BIN]
        return np.hstack(permutation_test_score(model, X, labels, n_permutations=PERMUTATIONS, **options)[:2])

    found: list[np.ndarray] = []
    first = once("scikit-learn", lambda: found.append(usual()))
    np.testing.assert_allclose(found[0], expected[USUAL_BIN], rtol=1e-12)
    first.seconds *= BINS
    first.note = "scaled from 1 bin"
    outcome.timings.insert(0, first)
    return outcome


ROWS: dict[str, Callable[[], Outcome]] = {"decode-over-time": decode_over_time}

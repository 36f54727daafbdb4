"""scikit-learn's permutation test of a ridge classifier in each time bin."""

import numpy as np
from inputs import Cases, Rng
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import GroupKFold, KFold, StratifiedKFold, TimeSeriesSplit, permutation_test_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

BINS, FOLDS, PERMUTATIONS = 3, 3, 10
SPLITTERS = {
    "KFold": KFold,
    "StratifiedKFold": StratifiedKFold,
    "GroupKFold": GroupKFold,
    "TimeSeriesSplit": TimeSeriesSplit,
}


def cases(rng: Rng) -> Cases:
    for name, trials, units, shares, cv, scoring, alpha in [
        ("two classes", 41, 9, [1, 1], "KFold", "balanced_accuracy", None),
        ("unbalanced classes", 50, 5, [5, 1], "KFold", "balanced_accuracy", 0.5),
        ("four classes", 45, 13, [3, 2, 2, 1], "KFold", "accuracy", 1),
        ("more units than trials", 22, 37, [1, 1, 1], "KFold", "balanced_accuracy", 2),
        ("stratified folds", 30, 6, [2, 1, 1], "StratifiedKFold", "balanced_accuracy", None),
        ("groups", 36, 4, [1, 1], "GroupKFold", "accuracy", None),
        ("folds that follow their training", 48, 17, [1, 1], "TimeSeriesSplit", "accuracy", None),
    ]:
        labels = rng.permutation(np.repeat(np.arange(len(shares)), shares)[np.arange(trials) % sum(shares)])
        tuning = rng.uniform(size=(len(shares), units, 1)) * np.arange(BINS)
        counts = rng.poisson(rng.uniform(1, 9, (units, 1)) * (1 + tuning[labels])).astype(np.uint8)
        # One unit is silent, and one fires in the last trial alone, so it is constant where that trial is held out.
        counts[:, :2] = 0
        counts[-1, 1] = 7
        groups = np.arange(trials) // 6 if cv == "GroupKFold" else None
        model = make_pipeline(StandardScaler(), RidgeClassifier(alpha or units))
        options = {"groups": groups, "scoring": scoring, "n_permutations": PERMUTATIONS, "random_state": 5}
        tests = [
            permutation_test_score(model, X.astype(float), labels, cv=SPLITTERS[cv](FOLDS), **options)
            for X in counts.transpose(2, 0, 1)
        ]
        scores, nulls, _ = map(np.array, zip(*tests, strict=True))
        case = {"name": name, "counts": counts, "labels": labels, "groups": groups, "cv": cv, "alpha": alpha}
        yield "tests", {**case, "scoring": scoring.replace("_", "-"), "scores": scores, "nullScores": nulls}

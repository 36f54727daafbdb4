"""scikit-learn's folds, and its search over NeMoS's pipelines."""

import numpy as np
import specs
from inputs import Cases, Rng, normal
from sklearn import model_selection
from sklearn.pipeline import Pipeline

SPLITTERS = [
    ("KFold", {"nSplits": 4}),
    ("KFold", {"nSplits": 3, "shuffle": True, "seed": 7}),
    ("KFold", {"nSplits": 2, "shuffle": True, "seed": 2**32 - 1}),
    ("GroupKFold", {"nSplits": 3}),
    ("GroupKFold", {"nSplits": 4, "shuffle": True, "seed": 0}),
    ("TimeSeriesSplit", {}),
    ("TimeSeriesSplit", {"nSplits": 3, "gap": 2, "testSize": 4, "maxTrainSize": 30}),
]


def cases(rng: Rng) -> Cases:
    groups = rng.integers(-3, 20, 47)
    for name, options in SPLITTERS:
        named = {specs.snake(key).replace("seed", "random_state"): value for key, value in options.items()}
        folds = getattr(model_selection, name)(**named).split(groups, groups=groups)
        yield "folds", {"name": name, "options": options, "groups": groups, "folds": [[*map(list, f)] for f in folds]}
    # Long enough for the generator to renew its state.
    test = next(model_selection.KFold(100, shuffle=True, random_state=1).split(np.zeros(2000)))[1]
    yield "long", {"test": test}

    X = np.c_[rng.uniform(0, 1, 150).round(3), normal(rng, 150)]
    y = rng.poisson(np.exp(np.sin(5 * X[:, 0]) + 0.5 * np.roll(X[:, 1], 1))).astype(float)
    spec = ["add", [["BSplineEval", [4], {"label": "place"}], ["HistoryConv", [2], {"label": "past"}]]]
    step = specs.basis(spec).to_transformer().set_input_shape(1, 1)
    pipeline = Pipeline([("basis", step), ("glm", specs.model({"regularizer": "Ridge"}, False, 1e-10))])
    grid = {"glm.regularizerStrength": [1e-3, 1.0, 0.03], "basis.place.nBasisFuncs": [4, 7]}
    paths = {specs.snake(path).replace(".", "__"): values for path, values in grid.items()}
    search = model_selection.GridSearchCV(pipeline, paths, cv=3, return_train_score=True).fit(X, y)
    names = ["mean_test_score", "std_test_score", "rank_test_score", "mean_train_score", "split1_test_score"]
    results = {name: search.cv_results_[name] for name in names}
    yield "search", {"X": X, "y": y, "spec": spec, "grid": grid, "results": results, "rates": search.predict(X[:9])}

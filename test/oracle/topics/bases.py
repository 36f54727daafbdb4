"""Every basis, their sums and products, and what is done with their features."""

import nemos as nmo
import numpy as np
import pynapple as nap
import specs
from inputs import Cases, Rng, normal

RATES = np.array([0.5, 3.0, 9.0])
FAMILIES = [
    *[
        (name, [n], {"order": k})
        for name in ["BSpline", "MSpline"]
        for n, k in [(6, 4), (4, 4), (5, 1), (3, 2), (9, 7)]
    ],
    *[("CyclicBSpline", [n], {"order": k}) for n, k in [(6, 4), (4, 4), (3, 2), (6, 5)]],
    ("RaisedCosineLinear", [5], {}),
    ("RaisedCosineLinear", [2], {"width": 3.5}),
    ("RaisedCosineLog", [4], {}),
    ("RaisedCosineLog", [3], {"width": 1.5, "timeScaling": 0.3, "enforceDecayToZero": False}),
    ("OrthExponential", [3, RATES], {}),
    ("OrthExponential", [1, RATES[:1]], {}),
    ("OrthExponential", [5, np.arange(5.0) * 4], {}),
]


def features(spec: list, *inputs: np.ndarray) -> tuple[str, dict]:
    made = specs.basis(spec)
    result = made.compute_features(*inputs)
    parts = {label: part.shape for label, part in made.split_by_feature(result).items()}
    return "features", {"spec": spec, "inputs": inputs, "result": result, "parts": parts}


def cases(rng: Rng) -> Cases:
    x, y, z = (normal(rng, 11) for _ in range(3))
    x[3] = np.nan
    pair, other = normal(rng, 9, 2), normal(rng, 9, 2)
    for name, (n, *rest), options in FAMILIES:
        # NeMoS's M-splines of order 1 turn NaN into zeros.
        yield features([f"{name}Eval", [n, *rest], options], y if options.get("order") == 1 else x)
        spec = [f"{name}Conv", [n, 11, *rest], options]
        yield "grid", {"spec": spec, "counts": [11], "result": specs.basis(spec).evaluate_on_grid(11)}

    spline, cosine = ["BSplineEval", [3], {"order": 2}], ["RaisedCosineLinearEval", [2]]
    for name, arguments in [("MSplineEval", [4]), ("RaisedCosineLogEval", [3]), ("OrthExponentialEval", [3, RATES])]:
        yield features([name, arguments], pair)
        yield features([name, arguments, {"bounds": [-1, 1]}], x)
    yield features(["CyclicBSplineEval", [4], {"bounds": [-1, 1], "fillValue": 0}], pair)
    yield features(["IdentityEval", [], {"bounds": [-1, 1]}], pair)
    yield features(["IdentityEval", []], normal(rng, 3, 2, 2))
    yield features(["MSplineEval", [4]], np.full(2, 3.0))
    yield features(["OrthExponentialEval", [3, RATES]], y[:4])
    yield features(["FourierEval", [3]], x)
    yield features(["FourierEval", [np.array([0, 2, 7])], {"bounds": [0, 1], "frequencyMask": "all"}], pair)
    yield features(["FourierEval", [[np.array([0, 1]), np.array([0, 3])]], {"ndim": 2}], y, z)
    yield features(["FourierEval", [2], {"ndim": 2, "frequencyMask": np.array([[1, 0], [0, 1]])}], y, z)
    for causality, shift in [("causal", False), ("acausal", False), ("anti-causal", True), ("anti-causal", False)]:
        options = {"predictorCausality": causality, "shift": shift}
        yield features(["HistoryConv", [3], options], x)
        yield features(["BSplineConv", [2, 4], {"order": 2, **options}], pair)
    yield features(["add", [spline, ["HistoryConv", [2], {"label": "past"}]]], pair[:, 0], other)
    yield features(["multiply", [spline, cosine]], pair, other)
    yield features(["multiply", [["FourierEval", [2]], spline]], y, z)
    yield features(["multiply", [["add", [spline, cosine]], ["HistoryConv", [2]]]], x, y, z)
    yield features(["add", [["add", [["multiply", [spline, spline]], ["Zero", []]]], spline]], x, y, z, y)

    for spec in [
        ["multiply", [["MSplineEval", [2], {"order": 2, "bounds": [1, 5]}], cosine]],
        ["add", [spline, cosine]],
    ]:
        yield "grid", {"spec": spec, "counts": [3, 4], "result": specs.basis(spec).evaluate_on_grid(3, 4)}
    yield "evaluate", {"spec": spline, "x": pair, "result": specs.basis(spline).evaluate(pair)}
    custom = nmo.basis.CustomBasis([lambda v: np.c_[v, 2 * v], lambda v: np.c_[v**2, -v]])
    yield "custom", {"x": y, "result": custom.compute_features(y)}

    filters, tensor = normal(rng, 3, 2), normal(rng, 2, 6, 2)
    frame = nap.TsdFrame(np.arange(16.0), normal(rng, 16, 2), time_support=nap.IntervalSet([0, 8], [7, 15]))
    for signal, options in [(tensor, {"axis": 1}), (frame, {"predictorCausality": "anti-causal"}), (y, {})]:
        named = {specs.snake(key): value for key, value in options.items()}
        result = nmo.convolve.create_convolutional_predictor(filters, signal, **named)
        yield "predictor", {"filters": filters, "x": signal, "options": options, "result": result}

    spec = ["add", [["BSplineEval", [5]], ["CyclicBSplineEval", [4]]]]
    inputs, made, constraints = [normal(rng, 40), normal(rng, 40)], specs.basis(spec), nmo.identifiability_constraints
    X = made.compute_features(*inputs)
    for intercept in [True, False]:
        whole = constraints.apply_identifiability_constraints(X, intercept)[1]
        each = constraints.apply_identifiability_constraints_by_basis_component(made, X, intercept)[1]
        yield "constraints", {"spec": spec, "inputs": inputs, "intercept": intercept, "whole": whole, "each": each}

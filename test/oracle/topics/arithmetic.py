"""NumPy's arithmetic and statistics."""

import numpy as np
from inputs import Cases, Rng, camel, normal

OPERATIONS = ["add", "subtract", "multiply", "divide", "power", "mod", "maximum", "minimum"]
COMPARISONS = ["greater", "greater_equal", "less", "less_equal", "equal", "not_equal", "logical_and", "logical_or"]
STATISTICS = ["sum", "mean", "std", "min", "max", "argmin", "argmax"]


def cases(rng: Rng) -> Cases:
    odd = np.array([-2.5, -1, 0, 0.5, 2, np.inf, np.nan])
    pairs = [(odd[:, None], odd), (rng.integers(0, 4, (2, 3, 2)), rng.integers(1, 4, (3, 1))), (normal(rng, 3, 2), 2)]
    for a, b in pairs:
        results = {camel(name): getattr(np, name)(a, b) for name in OPERATIONS + COMPARISONS}
        yield "operations", {"a": a, "b": b, "results": results}

    holes = rng.integers(0, 6, (3, 300, 2)).astype(float)
    holes[1, [7, 290], 0] = np.nan
    for x, axes in [(holes, [None, 1]), (holes[:, 5:9], [0, -1])]:
        for axis in axes:
            results = {name: getattr(np, name)(x, axis) for base in STATISTICS for name in (base, f"nan{base}")}
            yield "statistics", {"x": x, "axis": axis, "results": results, "sample": np.nanstd(x, axis, ddof=1)}

    for left, right in [((5,), (5,)), ((14, 3), (3,)), ((55, 2), (2, 11)), ((2, 3, 4), (4, 2))]:
        a, b = normal(rng, *left), normal(rng, *right)
        yield "matmul", {"a": a, "b": b, "result": a @ b}

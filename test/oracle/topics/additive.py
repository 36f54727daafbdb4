"""GAMs from mgcv's bam. It needs R, with mgcv and jsonlite (Debian's r-cran-mgcv and r-cran-jsonlite)."""

import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from inputs import Cases, Rng
from scipy.interpolate import BSpline

ROWS = 300


def mgcv(case: dict[str, Any]) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "in.json"), Path(folder, "out.json")
        given.write_text(json.dumps(case, default=np.ndarray.tolist))
        subprocess.run(["Rscript", Path(__file__).with_suffix(".R"), given, found], check=True)
        return dict(json.loads(found.read_text()))


def margin(x: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Cubic B-splines at x, and the exact integrals of their products and of their second derivatives' products."""
    edges = np.linspace(0, 1, size - 2)
    splines = BSpline(np.r_[0, 0, 0, edges, 1, 1, 1], np.eye(size), 3)
    nodes, weights = np.polynomial.legendre.leggauss(4)
    points = (edges[:-1, None] + (nodes + 1) / 2 * edges[1]).ravel()
    roots = np.sqrt(np.tile(weights, size - 3) / 2 * edges[1])[:, None]
    values, bends = splines(points) * roots, splines(points, 2) * roots
    return splines(x), values.T @ values, bends.T @ bends


def cases(rng: Rng) -> Cases:
    data = {name: np.round(rng.random(ROWS), 3) for name in ("a", "b", "angle", "z", "o")}
    for values in data.values():
        values[:2] = 0, 1
    yield "inputs", data
    eta = np.sin(5 * data["a"]) + 0.25 * np.cos(2 * np.pi * data["angle"]) + 0.2 * data["z"] + data["o"] - 0.5
    draws = {
        "Poisson": rng.poisson(np.exp(eta)),
        "Gaussian": np.round(eta + rng.normal(size=ROWS), 2),
        "Bernoulli": rng.binomial(1, 1 / (1 + np.exp(-2 * eta))),
        "Gamma": np.round(rng.gamma(4, np.exp(eta) / 4), 3),
        "NegativeBinomial": rng.negative_binomial(1, 1 / (1 + np.exp(eta))),
    }
    for family, y in draws.items():
        yield "sum", {"family": family, "y": y} | mgcv({"family": family, "data": data | {"y": y}})

    y = np.round(np.sin(5 * data["a"]) * np.cos(3 * data["b"]) + rng.normal(0, 0.5, ROWS), 2)
    (A, gram_a, rough_a), (B, gram_b, rough_b) = margin(data["a"], 6), margin(data["b"], 5)
    # The functions add up to 1 and no penalty minds a constant, so the intercept can stand in for the first.
    X = (A[:, :, None] * B[:, None, :]).reshape(ROWS, -1)[:, 1:]
    penalties = np.array([np.kron(rough_a, gram_b), np.kron(gram_a, rough_b)])[:, 1:, 1:]
    yield "product", {"y": y} | mgcv({"family": "Gaussian", "data": {"y": y}, "X": X, "penalties": penalties})

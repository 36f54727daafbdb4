"""RaisedCosineLogConv."""

import nemos as nmo
import numpy as np
import pynapple as nap
from inputs import Cases, Rng, normal


def cases(rng: Rng) -> Cases:
    settings = [(8, 80, 2.0, 50.0, True), (2, 2, 2.0, 50.0, True), (5, 17, 1.5, 0.3, False), (4, 9, 3.5, 900.0, True)]
    for n, window, width, scaling, decay in settings:
        basis = nmo.basis.RaisedCosineLogConv(n, window, width, scaling, decay)
        options = {"width": width, "timeScaling": scaling, "enforceDecayToZero": decay}
        yield "kernel", {"n": n, "window": window, "options": options, "result": basis.evaluate_on_grid(window)[1]}

    gap = normal(rng, 60, 2)
    gap[25, 1] = np.nan
    sparse_gap = rng.poisson(0.05, (80, 1)).astype(float)
    sparse_gap[40] = np.nan
    signals = {
        "sparse counts": rng.poisson(0.05, (300, 2)).astype(np.uint8),
        "a dense signal": normal(rng, 290),
        "a tensor": normal(rng, 30, 2, 2),
        "a dense signal with a NaN": gap,
        "sparse counts with a NaN": sparse_gap,
    }
    for name, x in signals.items():
        result = nmo.basis.RaisedCosineLogConv(3, 12).compute_features(x.astype(float))
        yield "features", {"name": name, "x": x, "result": result}

    support = nap.IntervalSet([0, 30, 41, 60], [25, 40, 50, 99])
    frame = nap.TsdFrame(np.arange(100.0), rng.poisson(0.3, (100, 2)), time_support=support)
    yield "epochs", {"x": frame, "result": nmo.basis.RaisedCosineLogConv(3, 10).compute_features(frame)}

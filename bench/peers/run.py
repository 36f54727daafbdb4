"""run.py SUITE ROW FOLDER: measures the peers on one row of suites/SUITE.py."""

import dataclasses
import importlib
import json
import sys
import warnings
from pathlib import Path

import numpy as np

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    suite, row, folder = sys.argv[1], sys.argv[2], Path(sys.argv[3])
    outcome = importlib.import_module(f"suites.{suite}").ROWS[row]()
    folder.mkdir(parents=True, exist_ok=True)
    for name, array in {"expected": outcome.expected, **outcome.inputs}.items():
        np.save(folder / f"{name}.npy", array)
    (folder / "timings.json").write_text(json.dumps([dataclasses.asdict(timing) for timing in outcome.timings]))

"""run.py SUITE ROW FOLDER: measures the peers on one row of suites/SUITE.py."""

import dataclasses
import importlib
import json
import shutil
import sys
import warnings
from pathlib import Path

import numpy as np
import recordings

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    suite, row, folder = sys.argv[1], sys.argv[2], Path(sys.argv[3])
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    outcome = importlib.import_module(f"suites.{suite}").ROWS[row]()
    for name, array in {"expected": outcome.expected, **outcome.inputs}.items():
        np.save(folder / f"{name}.npy", array)
    timings = [dataclasses.asdict(timing) for timing in outcome.timings]
    (folder / "peers.json").write_text(json.dumps({"simulated": bool(recordings.missing), "timings": timings}))

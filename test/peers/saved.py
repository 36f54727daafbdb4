"""saved.py FOLDER: checks that pynapple, NumPy and pandas read what test/peers/saved.peers.test.ts wrote."""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pynapple as nap
import pynwb
from numpy.testing import assert_equal

T = [0.5, 1, 6.000000001]
SUPPORT = [[0, 3], [5, 9]]
METADATA = {
    "depth": [1.5, np.nan],
    "shank": [3, -(2**40)],
    "region": ["ca1", "né 🧠"],
    "good": [True, False],
    "tags": [["a", "b"], []],
    "notes": [None, {"by": "x", "scores": [1, 2.5, 2**70]}],
}


def check(folder: Path) -> None:
    saved = {path.stem: nap.load_file(path) for path in folder.glob("*.npz")}
    kinds = {"intervals": nap.IntervalSet, "ts": nap.Ts, "tsd": nap.Tsd, "tensor": nap.TsdTensor}
    kinds |= dict.fromkeys(["frame", "mixedLabels", "empty"], nap.TsdFrame) | dict.fromkeys(
        ["group", "valuedGroup"], nap.TsGroup
    )
    assert_equal({name: type(value) for name, value in saved.items()}, kinds)

    for name in ["intervals", "frame", "group"]:
        assert_equal({column: list(saved[name].get_info(column)) for column in METADATA}, METADATA)
    for name in ["ts", "tsd", "frame", "group", "empty"]:
        assert_equal(saved[name].time_support.values, SUPPORT)
    for series in [saved["ts"], saved["tsd"], saved["frame"], saved["group"][3]]:
        assert_equal(series.t, T)
    assert_equal(saved["intervals"].values, SUPPORT)
    assert_equal((saved["tsd"].dtype, saved["tsd"].values), (np.int16, [1, -2, 3]))
    assert_equal((saved["frame"].dtype, saved["frame"]["y"].values), (np.float32, [2, 4, 6]))
    assert_equal(list(saved["mixedLabels"].columns), [7, "y"])
    assert_equal(saved["tensor"].values, [[[1, 2]], [[3, 4]]])
    assert_equal({key: len(unit) for key, unit in saved["group"].items()}, {3: 3, 8: 0})
    assert_equal({key: unit.values for key, unit in saved["valuedGroup"].items()}, {-1: [5, 6], 4: [7, 8]})
    assert_equal(saved["empty"].shape, (0, 2))

    assert_equal(np.load(folder / "array.npy"), [[1, 2], [3, 4]])
    assert_equal(pd.read_csv(folder / "table.csv").to_dict("list"), {"time": [0, 1], "7": [1, 3], "y": [2, 4]})
    assert_equal(json.loads((folder / "tsd.json").read_text())["info"], "the tsd")
    nap.load_folder(folder).doc("tsd")


def check_nwb(path: Path) -> None:
    assert_equal(pynwb.validate(path=path), [])
    saved = nap.load_file(path, lazy_loading=False)
    assert_equal(saved.nwb.session_start_time.isoformat(), "2020-01-31T09:00:00+01:00")
    assert_equal(saved.nwb.subject.subject_id, "rat")
    for name in ["units", "more", "trials", "naps"]:
        for column in ["depth", "shank", "region", "good"]:
            assert_equal(list(saved[name].get_info(column)), METADATA[column])
    assert_equal([list(tags) for tags in saved.nwb.trials["tags"][:]], METADATA["tags"])
    for series in [saved["ts"], saved["tsd"], saved["frame"], saved["units"][3]]:
        assert_equal(series.t, T)
    assert_equal(saved["trials"].values, SUPPORT)
    assert_equal(saved.nwb.units.get_unit_obs_intervals(1), SUPPORT)
    assert_equal((saved["tsd"].dtype, saved["tsd"].values), (np.int16, [1, -2, 3]))
    assert_equal(saved["frame"].values, [[1, 2], [3, 4], [5, 6]])
    assert_equal(saved["tensor"].values, [[[1, 2]], [[3, 4]]])


if __name__ == "__main__":
    check(Path(sys.argv[1]))
    check_nwb(Path(sys.argv[1]) / "all.nwb")

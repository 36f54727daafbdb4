"""Reads the results that results.peers.test.ts saved, as users of NumPy, SciPy and pandas would."""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.testing import assert_array_equal
from scipy.io import loadmat

folder = Path(sys.argv[1])
P_VALUES = np.array([[np.nan, 0.1 + 0.2, np.inf], [-np.inf, -0.0, 5e-324]])
TERMS = ["speed, θ", '=say "hi"']
CUBE = np.arange(-5, 19, dtype=np.int16).reshape(2, 3, 4)
PAIRS = [[1, 2], [1, 3], [2, 3]]
MATRIX = np.array([[1, 2, 3], [4, 5, 255]], np.uint8)

with np.load(folder / "result.npz", allow_pickle=False) as archive:
    npz = dict(archive)
ARRAYS = {
    "pValues.values": P_VALUES,
    "pValues.dims": np.array(["term", "unit"]),
    "pValues.coords.term": np.array(TERMS),
    "pValues.coords.unit": np.array([3, 7, 20]),
    "cube.values": CUBE,
    "cube.coords.pair": np.array(PAIRS),
    "cube.attrs.edges.1": np.array([0.1, 0.2, 0.3], np.float32),
    "score": np.array(0.75),
    "converged": np.array(True),
    "note": np.array("né 🧠"),
    "peaks": np.array([49, 691], np.int32),
    "noRows": np.zeros((0, 3), np.uint16),
    "matrix": MATRIX,
    "params.strength": np.array([0.1, 1]),
    "frame.values": np.array([[1, 2], [3, -4]], np.int8),
    "bursts.ends": np.array([3.0, 9.0]),
    "units.members.0": np.array([0.5, 1]),
}
for name, expected in ARRAYS.items():
    assert_array_equal(npz[name], expected, strict=True, err_msg=name)
assert json.loads(npz["tetrode_result"].tobytes())["version"] == 1

mat = loadmat(folder / "result.mat", simplify_cells=True)
assert_array_equal(mat["pValues"]["values"], P_VALUES, strict=True)
assert list(mat["pValues"]["coords"]["term"]) == TERMS
assert_array_equal(mat["cube"]["values"], CUBE, strict=True)
assert_array_equal(mat["cube"]["coords"]["pair"], PAIRS)
assert_array_equal(mat["cube"]["attrs"]["edges"][1], ARRAYS["cube.attrs.edges.1"], strict=True)
assert_array_equal(mat["matrix"], MATRIX, strict=True)
assert (mat["score"], mat["shuffle"], mat["note"]) == (0.75, "shift", "né 🧠")
assert mat["nested"]["deeper"] == {"when": "2020-01-31T08:00:00.000Z", "id": str(2**63)}
typed = loadmat(folder / "result.mat", mat_dtype=True)
assert_array_equal(typed["flags"], np.array([[True], [False]]), strict=True)
assert_array_equal(typed["peaks"], np.array([[49], [691]], np.int32), strict=True)
assert_array_equal(typed["noRows"], ARRAYS["noRows"], strict=True)
assert [["".join(cell) for cell in row] for row in typed["words"]] == [["a", "b", "c"], ["d", "", "µ"]]

table = pd.DataFrame(
    {
        "term": np.repeat([TERMS[0], f"'{TERMS[1]}"], 3),
        "unit": [3, 7, 20] * 2,
        "p": P_VALUES.ravel(),
        "rate": [1e21, 2, 1.234] * 2,
        "'=ok": True,
    }
)
for found in (
    pd.read_csv(folder / "table.csv", float_precision="round_trip"),
    pd.read_csv(folder / "commas.csv", float_precision="round_trip", sep=";", decimal=","),
):
    pd.testing.assert_frame_equal(found, table, check_exact=True)
cube = pd.read_csv(folder / "cube.csv").set_index(["fold", "pair.0", "pair.1", "lag"])["value"]
assert_array_equal(cube.unstack("lag").to_numpy().reshape(CUBE.shape), CUBE)

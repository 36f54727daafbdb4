"""Loading files. They are in the page cache for both sides."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pynapple as nap
import pynwb
from harness import Outcome, median, race, recording
from suites.series import population

FOLDER = Path("build/bench")


def units(path: Path) -> Outcome:
    def load() -> nap.TsGroup:
        return nap.load_file(path)["units"]

    return Outcome({}, np.concatenate([unit.t for unit in load().values()]), [median("pynapple", load)])


def many_units() -> Outcome:
    nwb = pynwb.NWBFile("", "bench", datetime(2020, 1, 1, tzinfo=UTC))
    for unit in population()[0].values():
        nwb.add_unit(spike_times=unit.t)
    with pynwb.NWBHDF5IO(FOLDER / "units.nwb", "w") as out:
        out.write(nwb)
    return units(FOLDER / "units.nwb")


def npz() -> Outcome:
    rows = 2_500_000
    nap.TsdFrame(np.arange(rows) / 1250, np.random.default_rng(0).normal(size=(rows, 4))).save(FOLDER / "frame.npz")
    return race({}, {"pynapple": lambda: nap.load_file(FOLDER / "frame.npz").values})


def lazy() -> Outcome:
    """The file is a hole but for the ten seconds, so that it takes little room."""
    path, channels, fs = FOLDER / "raw.dat", 64, 20000
    samples = np.memmap(path, np.int16, "w+", shape=(2000 * fs, channels))
    samples[1900 * fs : 1910 * fs] = np.random.default_rng(0).integers(-999, 999, (10 * fs, channels))
    samples.flush()

    def read() -> np.ndarray:
        return np.array(nap.load_binary_file(path, n_channels=channels, frequency=fs).get(1900, 1910))

    return race({}, {"pynapple": read})


FOLDER.mkdir(parents=True, exist_ok=True)
ROWS = {
    "load-nwb": lambda: units(recording("nwb/zheng-2022-sub-4.nwb")),
    "load-nwb-large": many_units,
    "load-npz": npz,
    "load-lazy": lazy,
}

"""Starting up, and loading files. They are in the page cache for both sides."""

import subprocess
import sys
from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from pathlib import Path

import h5py
import numpy as np
import pynapple as nap
import pynwb
from harness import Outcome, Peer, race
from recordings import find
from suites.series import population

FOLDER = Path("build/bench")


def cold_start() -> Outcome:
    code = "from scipy.signal import find_peaks; print(find_peaks([0, 2, 1, 3, 0], prominence=2)[0][0])"
    return race({}, [Peer("SciPy", lambda: [int(subprocess.check_output([sys.executable, "-c", code]))])])


def write_units(path: Path, trains: Iterable[np.ndarray]) -> None:
    nwb = pynwb.NWBFile("", "bench", datetime(2020, 1, 1, tzinfo=UTC))
    for train in trains:
        nwb.add_unit(spike_times=train)
    with pynwb.NWBHDF5IO(path, "w") as out:
        out.write(nwb)


def units(path: Path) -> Outcome:
    """h5py is told where the table is, and neither looks at the rest of the file nor checks the times."""

    def by_h5py() -> list[np.ndarray]:
        with h5py.File(path) as file:
            columns = {name: column[()] for name, column in file["units"].items()}
        return np.split(columns["spike_times"], columns["spike_times_index"][:-1])

    peers = [
        Peer("pynapple", lambda: nap.load_file(path)["units"], lambda g: np.concatenate([u.t for u in g.values()])),
        Peer("h5py", by_h5py, np.concatenate),
    ]
    return race({}, peers)


def recorded_units() -> Outcome:
    path = FOLDER / "load-nwb/units.nwb"
    if real := find("nwb/zheng-2022-sub-4.nwb"):
        path.write_bytes(real.read_bytes())
    else:
        write_units(path, np.sort(np.random.default_rng(0).uniform(0, 3000, (35, 6122))))
    return units(path)


def many_units() -> Outcome:
    path = FOLDER / "load-nwb-large/units.nwb"
    write_units(path, (unit.t for unit in population()[0].values()))
    return units(path)


def npz() -> Outcome:
    path, rows = FOLDER / "load-npz/frame.npz", 2_500_000
    nap.TsdFrame(np.arange(rows) / 1250, np.random.default_rng(0).normal(size=(rows, 4))).save(path)

    def by_numpy() -> dict[str, np.ndarray]:
        with np.load(path) as arrays:
            return {name: arrays[name] for name in ("t", "d", "start", "end")}

    peers = [Peer("pynapple", lambda: nap.load_file(path).values), Peer("NumPy", by_numpy, lambda found: found["d"])]
    return race({}, peers)


def lazy() -> Outcome:
    """The file is a hole but for the ten seconds, so that it takes little room."""
    path, channels, fs = FOLDER / "load-lazy/raw.dat", 64, 20000
    first, rows = 1900 * fs, 10 * fs + 1
    samples = np.memmap(path, np.int16, "w+", shape=(2000 * fs, channels))
    samples[first : first + rows] = np.random.default_rng(0).integers(-999, 999, (rows, channels))
    samples.flush()

    def by_pynapple() -> np.ndarray:
        return np.array(nap.load_binary_file(path, n_channels=channels, frequency=fs).get(1900, 1910))

    def by_numpy() -> tuple[np.ndarray, np.ndarray]:
        values = np.fromfile(path, np.int16, rows * channels, offset=first * samples.strides[0])
        return np.arange(first, first + rows) / fs, values

    return race({}, [Peer("pynapple", by_pynapple), Peer("NumPy", by_numpy, lambda series: series[1])])


ROWS: dict[str, Callable[[], Outcome]] = {
    "cold-start": cold_start,
    "load-nwb": recorded_units,
    "load-nwb-large": many_units,
    "load-npz": npz,
    "load-lazy": lazy,
}

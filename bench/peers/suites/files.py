"""Starting up, and loading files. They are in the page cache for both sides."""

import subprocess
import sys
from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pyarrow.csv
import pynapple as nap
import pynwb
import scipy.io
from harness import Outcome, Peer, race
from neo.rawio import SpikeGLXRawIO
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


def spikeglx() -> Outcome:
    """Neo's raw reader, which gives no times. It maps the file, so the samples are copied to be in memory."""
    folder, channels, fs = FOLDER / "load-spikeglx/run_g0", 385, 30000
    folder.mkdir(exist_ok=True)
    path, first, rows = folder / "run_g0_t0.imec0.ap.bin", 430 * fs, 10 * fs + 1
    samples = np.memmap(path, np.int16, "w+", shape=(866 * fs, channels))
    samples[first : first + rows] = np.random.default_rng(0).integers(-512, 512, (rows, channels), np.int16)
    samples.flush()
    tags = {"typeThis": "imec", "fileName": path.name, "fileSizeBytes": samples.nbytes, "firstSample": 0}
    tags |= {"imSampRate": fs, "imAiRangeMax": 0.6, "imDatPrb_type": 0, "imDatPrb_pn": "NP1000", "typeImEnabled": 1}
    tags |= {"imDatPrb_sn": 1, "imDatPrb_port": 1, "imDatPrb_slot": 2, "fileCreateTime": "2020-01-01T00:00:00"}
    tags |= {
        "nSavedChans": channels,
        "acqApLfSy": "384,384,1",
        "snsApLfSy": "384,0,1",
        "snsSaveChanSubset": "0:383,768",
    }
    tags["~imroTbl"] = "(0,384)" + "".join(f"({n} 0 0 500 250 1)" for n in range(384))
    tags["~snsChanMap"] = "(384,384,1)" + "".join(f"(AP{n};{n}:{n})" for n in range(384)) + "(SY0;768:768)"
    tags["~snsShankMap"] = "(1,2,480)" + "".join(f"(0:{n % 2}:{n // 2}:1)" for n in range(384))
    path.with_suffix(".meta").write_text("".join(f"{tag}={value}\n" for tag, value in tags.items()))

    def by_neo() -> list[np.ndarray]:
        reader = SpikeGLXRawIO(folder)
        reader.parse_header()
        return [np.array(reader.get_analogsignal_chunk(0, 0, first, first + rows, stream)) for stream in range(2)]

    return race({}, [Peer("Neo", by_neo, np.hstack)])


def matlab(row: str, compressed: bool) -> Outcome:
    """SciPy leaves the matrix in MATLAB's order, by columns."""
    path = FOLDER / row / "lfp.mat"
    values = 0.195 * np.random.default_rng(0).normal(0, 500, (390_625, 32)).round()
    scipy.io.savemat(path, {"lfp": values}, do_compression=compressed)
    return race({}, [Peer("SciPy", lambda: scipy.io.loadmat(path)["lfp"])])


def csv() -> Outcome:
    """pandas' default parser can be a bit off in the last digit, so the answer is what was written."""
    path, rows = FOLDER / "load-csv/signal.csv", 1_000_000
    values = np.column_stack([np.arange(rows) / 1250, np.random.default_rng(0).normal(size=(rows, 3))])
    pd.DataFrame(values, columns=["time", "x", "y", "z"]).set_index("time").to_csv(path)
    peers = [
        Peer("pandas", lambda: pd.read_csv(path), lambda frame: frame.to_numpy()[:, 1:]),
        Peer("pyarrow", lambda: pyarrow.csv.read_csv(path), lambda table: np.column_stack(table.columns[1:])),
    ]
    return race({}, peers, np.ascontiguousarray(values[:, 1:]))


ROWS: dict[str, Callable[[], Outcome]] = {
    "cold-start": cold_start,
    "load-nwb": recorded_units,
    "load-nwb-large": many_units,
    "load-npz": npz,
    "load-csv": csv,
    "load-lazy": lazy,
    "load-spikeglx": spikeglx,
    "load-mat": lambda: matlab("load-mat", True),
    "load-mat-v6": lambda: matlab("load-mat-v6", False),
}

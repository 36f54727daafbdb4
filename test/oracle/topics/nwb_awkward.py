"""An NWB file of things that are easy to misread, with the columns that pynwb reads from it."""

import gzip
import tempfile
from datetime import UTC, datetime
from pathlib import Path

import h5py
import hdf5plugin
import numpy as np
import pynwb
from archives import FILES
from inputs import Cases, Rng
from pynwb import TimeSeries

FILTERS = {
    "lzf": {"compression": "lzf"},
    "blosc": hdf5plugin.Blosc(),
    "blosc-zstd": hdf5plugin.Blosc("zstd", shuffle=hdf5plugin.Blosc.BITSHUFFLE),
    "zstd": {**hdf5plugin.Zstd(), "shuffle": True},
    "lz4": hdf5plugin.LZ4(),
    "bzip2": hdf5plugin.BZip2(),
}


def replace_data(file: h5py.File) -> None:
    def vacated(name: str) -> h5py.Group:
        del file[f"acquisition/{name}/data"]
        return file[f"acquisition/{name}"]

    for name, settings in FILTERS.items():
        vacated(name).create_dataset("data", data=np.arange(3000, dtype="i2") % 251, chunks=(1024,), **settings)
    for name, source in [("virtual", "other.h5"), ("virtual-here", ".")]:
        layout = h5py.VirtualLayout((3,), "i2")
        layout[:] = h5py.VirtualSource(source, "/acquisition/lzf/data", shape=(3000,))[1:4]
        vacated(name).create_virtual_dataset("data", layout)
    for name, base, values in [("unsigned", "u1", [200, 255]), ("signed", "i1", [-56, -1])]:
        vacated(name).create_dataset(
            "data", data=values, dtype=h5py.enum_dtype(dict(zip("ab", values, strict=True)), base)
        )


def cases(_: Rng) -> Cases:
    nwb = pynwb.NWBFile("", "test", datetime(2020, 1, 1, tzinfo=UTC))
    for name in [*FILTERS, "virtual", "virtual-here", "unsigned", "signed"]:
        nwb.add_acquisition(TimeSeries(name, [0], "", rate=1.0))
    module = nwb.create_processing_module("camera", "")
    for name in ["timestamps", "id"]:
        module.add(TimeSeries(name, [4.0, 5.0], "", rate=1.0))
    for name in ["block_index", "block"]:
        nwb.add_trial_column(name, "")
    nwb.add_trial_column("contrast", "", enum=True)
    for i, contrast in enumerate([100, 25, 100, 50]):
        nwb.add_trial(float(i), i + 0.5, block="go" if i < 2 else "nogo", block_index=i // 2, contrast=contrast)
    nwb.add_unit(spike_times=np.arange(100) / 10, obs_intervals=[[0.0, 10.0]])
    nwb.add_unit(spike_times=np.arange(101.0), obs_intervals=[[0.0, 100.0]])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "awkward.nwb"
        with pynwb.NWBHDF5IO(path, "w") as out:
            out.write(nwb, cache_spec=False)
        with pynwb.NWBHDF5IO(path) as source:
            trials = source.read().trials
            yield "trials", {name: list(trials[name][:]) for name in ["block_index", "contrast"]}
        with h5py.File(path, "a") as file:
            replace_data(file)
        (FILES / "awkward.nwb.gz").write_bytes(gzip.compress(path.read_bytes(), mtime=0))

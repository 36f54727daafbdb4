"""An NWB file with the same values in each of HDF5's ways to store them: element i of every series is i % 101."""

import gzip
import io
from typing import Any

import h5py
import numpy as np
from archives import FILES
from inputs import Cases, Rng

ROWS = 300

PLAIN: dict[str, dict[str, Any]] = {
    **{code: {"dtype": f"<{code}"} for code in ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"]},
    "wide": {"shape": (ROWS, 2, 3)},
    "chunks": {"shape": (ROWS, 3), "chunks": (64, 3)},
    "deep-tree": {"chunks": (2,)},
    "long-chunk": {"chunks": (512,), "maxshape": (None,)},
    "gzip": {"shape": (ROWS, 3), "chunks": (64, 3), "compression": "gzip"},
    "shuffled": {"dtype": "<f8", "chunks": (70,), "compression": "gzip", "shuffle": True},
    "backwards": {"chunks": (64,)},
}

UNUSUAL: dict[str, dict[str, Any]] = {
    "big-endian": {"dtype": ">i4"},
    "half": {"dtype": "<f2"},
    "columns": {"shape": (ROWS, 3), "chunks": (64, 2)},
    "checksummed": {"chunks": (64,), "fletcher32": True},
    "shuffled-only": {"chunks": (64,), "shuffle": True},
    "unwritten": {"chunks": (1,), "shape": (9,), "fillvalue": 7},
}


def add_series(file: h5py.File, name: str, settings: dict[str, Any]) -> None:
    group = file.create_group(f"acquisition/{name}")
    group.attrs["neurodata_type"] = "TimeSeries"
    group["timestamps"] = h5py.SoftLink("/clock" if name != "unwritten" else "/short_clock")
    data = group.create_dataset("data", **{"shape": (ROWS,), "dtype": "<i2", **settings})
    data.attrs["unit"] = np.bytes_("volts")
    values = (np.arange(data.size) % 101).reshape(data.shape)
    if name in ["backwards", "unwritten"]:
        for row in reversed(range(len(data))):
            if name == "backwards" or row != 7:
                data[row] = values[row]
                file.flush()
    else:
        data[...] = values


def add_units(file: h5py.File) -> None:
    trains = [[0.5, 1.5], [], [1 / 3, 2 / 3], [2.0, 1.0], [-0.0, 1.0, np.nan], [0.25]]
    units = file.create_group("units")
    columns = {
        "good": np.arange(6) % 2 == 0,
        "note": np.array(["", "né", "x" * 5000, "a", "b", "c"], h5py.string_dtype()),
        "source": np.array([file[f"acquisition/{name}"].ref for name in list(PLAIN)[:6]], h5py.ref_dtype),
    }
    units.attrs.update(neurodata_type="Units", colnames=["spike_times", *columns])
    units.update(columns, id=np.arange(6), spike_times=np.concatenate(trains))
    units["spike_times_index"] = np.cumsum([len(train) for train in trains])


def cases(_: Rng) -> Cases:
    content = io.BytesIO()
    with h5py.File(content, "w", libver="earliest") as file:
        file.attrs["nwb_version"] = "2.7.0"
        file.update(clock=np.arange(ROWS) / 10, short_clock=np.arange(9) / 10)
        for name, settings in (PLAIN | UNUSUAL).items():
            add_series(file, name, settings)
        add_units(file)
        # Enough members for a tree of two levels.
        file.create_group("links").update(
            {f"to{i}": h5py.SoftLink(f"to{i - 1}" if i else "/clock") for i in range(300)}
        )
    (FILES / "layouts.nwb.gz").write_bytes(gzip.compress(content.getvalue(), mtime=0))
    for group, layouts in [("plain", PLAIN), ("unusual", UNUSUAL)]:
        for name, settings in layouts.items():
            yield group, {"name": name, "shape": list(settings.get("shape", (ROWS,)))}

"""NPY, WAV and Zarr files from NumPy, SciPy and zarr. Each kind is kept in one ZIP archive."""

import datetime
import io
import tempfile
import wave
from pathlib import Path

import numpy as np
import scipy.io.wavfile
import zarr
from archives import FILES, pack, pack_folder
from inputs import Cases, Rng


def npy(rng: Rng) -> Cases:
    arrays = {
        "empty": np.zeros((0, 3)),
        "scalar": np.array(2.5),
        "half-specials": np.array([6e-8, -np.inf, np.nan], "f2"),
    }
    for kind in ["?", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f2", "f4", "f8"]:
        values = rng.integers(0 if kind[0] in "?u" else -100, 2 if kind == "?" else 100, (4, 3, 2))
        arrays[f"little-{kind}"] = values.astype(f"<{kind}")
        arrays[f"big-fortran-{kind}"] = np.asfortranarray(values.astype(f">{kind}"))
    arrays["wide"] = np.array([-(2**53), -(2**32) - 1, -1, 2**31, 2**53])
    refused = {
        "beyond": np.array([2**53 + 1]),
        "beyond-unsigned": np.array([2**64 - 1], "u8"),
        "complex": np.ones(2, complex),
    }
    records = np.array(
        [(1, 2.5, "né", [3, 4])], np.dtype([("a", "i1"), ("b", ">f8"), ("c", "U3"), ("d", "i2", 2)], True)
    )
    dictionaries = np.array([{"med": [1, np.int64(2)], "lam": np.float32([0.5]), "day": datetime.date(2020, 1, 1)}])
    others = {"text": np.array([["a", "né"]]), "records": records, "dictionaries": dictionaries}

    entries = {}
    for i, (name, array) in enumerate({**arrays, **refused, **others}.items()):
        np.lib.format.write_array(buffer := io.BytesIO(), array, version=(1 + i % 3, 0))
        entries[name] = buffer.getvalue()
    pack(FILES / "npy.zip", entries)
    for name, array in arrays.items():
        yield "npy", {"name": name, "values": array.astype(float)}


def wav(rng: Rng) -> Cases:
    entries = {}
    for kind, shape in [("uint8", (9,)), ("int16", (9, 2)), ("int32", (9,)), ("float32", (9, 3)), ("float64", (9,))]:
        scipy.io.wavfile.write(buffer := io.BytesIO(), 8000, rng.integers(-99, 99, shape).astype(kind))
        entries[kind] = buffer.getvalue()
    with wave.open(buffer := io.BytesIO(), "wb") as out:
        out.setparams((2, 3, 44100, 0, "NONE", ""))
        out.writeframes(rng.bytes(54))
    entries["24-bit"] = buffer.getvalue()
    pack(FILES / "wav.zip", entries)
    for name, content in entries.items():
        fs, values = scipy.io.wavfile.read(io.BytesIO(content))
        yield "wav", {"name": name, "fs": fs, "values": values}


def zarrs(rng: Rng) -> Cases:
    values = rng.integers(-99, 99, (40, 3))
    values[16:24] = 0  # A chunk that is not stored.
    t = np.sort(rng.uniform(0, 10, 40)).round(3)
    layouts = {
        2: {"blosc": {"dtype": "<i2"}, "fortran": {"dtype": ">f4", "order": "F", "compressors": {"id": "zlib"}}},
        3: {"zstd": {"dtype": "int64"}, "sharded": {"dtype": "float64", "shards": (16, 4)}},
    }
    for version, arrays in layouts.items():
        with tempfile.TemporaryDirectory() as folder:
            group = zarr.open_group(folder, zarr_format=version)
            group.create_array("t", data=t, chunks=(16,))
            for name, layout in arrays.items():
                group.create_array(name, shape=values.shape, chunks=(8, 2), fill_value=0, **layout)[:] = values
                yield (
                    "zarr",
                    {"file": f"zarr{version}.zip", "path": name, "values": group[name][:].astype(float), "t": t},
                )
            pack_folder(FILES / f"zarr{version}.zip", Path(folder))


def cases(rng: Rng) -> Cases:
    yield from npy(rng)
    yield from wav(rng)
    yield from zarrs(rng)

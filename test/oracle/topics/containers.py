"""MAT-files from SciPy and hdf5storage, Parquet from pandas, Suite2p's folders, and Zarr's codecs."""

import datetime
import tempfile
from pathlib import Path

import hdf5storage
import numcodecs
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse
import zarr
from archives import FILES, pack_folder
from inputs import Cases, Rng
from zarr import codecs


def cell(*items: object, shape: tuple[int, int] | None = None) -> np.ndarray:
    array = np.empty(len(items), object)
    for i, item in enumerate(items):
        array[i] = item
    return array.reshape(shape or (1, -1))


def matlab(rng: Rng, root: Path) -> Cases:
    kinds = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"]
    numbers = {kind: rng.integers(0, 99, (2, 3)).astype(kind) for kind in kinds}
    numbers |= {"cube": rng.integers(0, 99, (2, 3, 4)) / 4, "scalar": np.array([[np.nan]]), "empty": np.zeros((0, 3))}
    numbers |= {"flags": np.array([[True, False, True]])}
    variables = numbers | {
        "text": "né",
        "nothing": "",
        "z": np.array([[1 + 2j, 3 - 4j]]),
        "cells": cell("a", "b", "c", "d", "e", cell("f", "g"), shape=(2, 3)),
        "nested": {"inner": {"name": "x"}},
        "people": np.array([[("ann",), ("bob",)]], [("name", "O")]),
    }
    sparse = {"sparse": scipy.sparse.csc_array([[0, 1.5, 0], [2, 0, 0]]), "rows": np.array(["ab", "cd"])}
    spikes = {
        "times": cell(np.array([[0.5], [2.0]]), np.zeros((0, 0)), np.array([[1.0]])),
        "UID": np.array([[7.0, 2, 3]]),
    }
    spikes |= {"region": cell("CA1", "CA3", "DG"), "shankID": np.array([[1.0, 2, 2]]), "sr": np.array([[2e4]])}
    for name, content in [("values", variables), ("rat.spikes.cellinfo", {"spikes": spikes})]:
        extra = sparse if name == "values" else {}
        for version in (6, 7):
            path = root / f"v{version}-{name}.mat"
            scipy.io.savemat(path, content | extra, do_compression=version == 7)
            path.write_bytes(b"MATLAB 5.0 MAT-file".ljust(116) + path.read_bytes()[116:])
        hdf5storage.savemat(str(root / f"v7.3-{name}.mat"), content, store_python_metadata=False)
    read = scipy.io.loadmat(root / "v7-values.mat")
    yield "matlab", {name: read[name].astype(float) for name in numbers}


def parquet(rng: Rng, root: Path) -> Cases:
    trials = pd.DataFrame({"start": [0.5, 2.0, 4.0], "stop": [1.0, 3.0, 5.5], "side": ["l", None, "né"]})
    trials = trials.assign(n=pd.array([1, None, -(2**40)], "Int64"), ok=[True, False, True], tags=[[1, 2], [], [3]])
    trials = trials.assign(kind=pd.Categorical(["a", "b", "a"]), big=np.uint32([0, 1, 2**32 - 1]))
    for codec in ["none", "snappy", "gzip", "brotli", "zstd", "lz4"]:
        trials.to_parquet(root / f"{codec}.parquet", compression=codec)
    trials.to_parquet(root / "pages2.parquet", data_page_version="2.0", row_group_size=2)
    trials.to_parquet(root / "old.parquet", version="1.0", use_dictionary=False)
    trials[["start"]].to_parquet(root / "checked.parquet", compression=None, write_page_checksum=True)
    values = rng.normal(size=3).round(3)
    stamps = pd.to_datetime(["2020-01-01 00:00:00.000001", "2020-01-01 00:00:00.500000", "2020-01-02 00:00:00.000000"])
    pd.DataFrame({"x": values}, stamps).to_parquet(root / "dated.parquet")
    pd.DataFrame({"time": stamps - stamps[0], "x": values}).to_parquet(root / "elapsed.parquet")
    pd.DataFrame({"unit": [3, 1, 3], "time_ms": [10, 20, 30]}).to_parquet(root / "spikes.parquet")
    yield "parquet", {"x": values, "stamps": [stamp.timestamp() for stamp in stamps]}


def suite2p(rng: Rng, root: Path) -> Cases:
    for plane in range(2):
        (folder := root / f"suite2p/plane{plane}").mkdir(parents=True)
        traces = {name: rng.integers(0, 99, (2, 5)).astype("f4") for name in ("F", "Fneu", "spks")}
        stat = np.array([{"npix": np.int64(n), "med": [n, 4], "lam": np.float32([0.5] * n)} for n in (1, 2)])
        ops = np.array({"fs": 7.5, "date_proc": datetime.datetime(2020, 1, 1), "data_path": [Path("a")]})
        for name, array in (traces | {"stat": stat, "ops": ops, "iscell": np.array([[1, 0.9], [0, 0.25]])}).items():
            np.save(folder / name, array)
        yield "suite2p", {"key": f"plane{plane}/Fneu", "values": traces["Fneu"].T}


def zarr_codecs(_: Rng, root: Path) -> Cases:
    """Element i of each array is 37 * i % 101."""
    values = (37 * np.arange(56) % 101).reshape(7, 4, 2)
    shards = codecs.ShardingCodec(chunk_shape=(2, 2, 1), index_location="start")
    turn = codecs.TransposeCodec(order=(1, 2, 0))
    second = {
        "narrow-delta": {"dtype": "<i4", "filters": [numcodecs.Delta("<i4", "<i2")]},
        "wrapping-delta": {"dtype": "u1", "filters": [numcodecs.Delta("u1")], "order": "F"},
        "big-delta": {"dtype": ">i2", "filters": [numcodecs.Delta(">i2"), numcodecs.Shuffle(2)]},
        "half": {"dtype": "<f2", "attributes": {"gain": float("nan")}},
        "wide-shuffle": {"dtype": "<i2", "filters": [numcodecs.Shuffle(4)]},
        "lz4": {"dtype": "<i8", "compressors": numcodecs.LZ4(), "filters": [numcodecs.CRC32()]},
        "gzip": {"dtype": "<f4", "compressors": numcodecs.GZip(), "filters": [numcodecs.BitRound(20)]},
        "refused-bz2": {"dtype": "<i2", "compressors": numcodecs.BZ2()},
        "refused-fixedscaleoffset": {"dtype": "<f8", "filters": [numcodecs.FixedScaleOffset(0, 2, "<f8", "u1")]},
    }
    third = {
        "checked": {"dtype": "int16", "compressors": [codecs.Crc32cCodec()]},
        "turned": {"dtype": "int16", "filters": [turn], "serializer": codecs.BytesCodec(endian="big")},
        "around-shards": {"dtype": "int16", "filters": [codecs.TransposeCodec(order=(1, 0, 2))], "serializer": shards},
        "within-shards": {
            "dtype": "float32",
            "filters": [turn],
            "shards": (8, 4, 2),
            "compressors": codecs.BloscCodec(),
        },
        "delta": {"dtype": "int32", "filters": [codecs.numcodecs.Delta(dtype="<i4", astype="<i2")]},
    }
    for version, layouts in [(2, second), (3, third)]:
        for name, layout in layouts.items():
            array = zarr.create_array(root / name, shape=values.shape, chunks=(4, 2, 2), zarr_format=version, **layout)
            array[:] = values
            assert (zarr.open_array(root / name)[:] == values).all(), name
            yield "zarr", {"name": name}


def cases(rng: Rng) -> Cases:
    for write in (matlab, parquet, suite2p, zarr_codecs):
        with tempfile.TemporaryDirectory() as folder:
            yield from write(rng, Path(folder))
            pack_folder(FILES / f"{write.__name__.replace('_', '-')}.zip", Path(folder))

"""An NWB file from pynwb, with what pynapple and pynwb read from it."""

import gzip
import tempfile
from datetime import UTC, datetime
from pathlib import Path

import h5py
import numpy as np
import pynapple as nap
import pynwb
from archives import FILES
from hdmf.common import DynamicTable
from inputs import Cases, Rng, normal, times
from pynwb import H5DataIO, TimeSeries, behavior, ecephys, image, misc, ophys


def add_ephys(nwb: pynwb.NWBFile, rng: Rng) -> None:
    probe = nwb.create_electrode_group("shank", "", "brain", nwb.create_device("probe"))
    for number, location in zip([10, 11, 12, 13], ["ca1", "ca1", "ca3", "né"], strict=True):
        nwb.add_electrode(id=number, group=probe, location=location, x=float(number))
    for name in ["quality", "rate", "good"]:
        nwb.add_unit_column(name, "")
    for number, count, electrodes in [(7, 12, [0, 1]), (2, 0, [2]), (30, 5, [3])]:
        columns = {"quality": f"q{number}", "rate": number / 2, "good": count > 0, "electrodes": electrodes}
        nwb.add_unit(id=number, spike_times=times(rng, count), waveform_mean=np.zeros(1200), **columns)

    region = nwb.create_electrode_table_region([3, 0, 2], "")
    stored = H5DataIO(rng.integers(-99, 99, (50, 3)).astype("i2"), chunks=(16, 2), compression="gzip", shuffle=True)
    scale = {"conversion": 0.5, "offset": 3.0, "channel_conversion": [1.0, 2.0, 4.0]}
    nwb.add_acquisition(ecephys.ElectricalSeries("lfp", stored, region, starting_time=2.0, rate=10.0, **scale))


def add_series(nwb: pynwb.NWBFile, rng: Rng) -> None:
    position = behavior.SpatialSeries("xy", normal(rng, 20, 2), reference_frame="", timestamps=times(rng, 20))
    nwb.create_processing_module("behavior", "").add(behavior.Position(position))
    nwb.processing["behavior"].add(TimeSeries("speed", normal(rng, 20).astype(">f8"), "m/s", timestamps=position))
    nwb.add_acquisition(TimeSeries("speed", np.arange(4) > 1, "", rate=2.0))
    nwb.add_acquisition(image.ImageSeries("movie", rng.integers(0, 9, (5, 2, 3)).astype("u1"), "", rate=1.0))
    nwb.add_acquisition(
        image.ImageSeries(
            "camera", external_file=["a.avi"], starting_frame=[0], format="external", timestamps=[0.0, 1.0]
        )
    )
    nwb.add_acquisition(misc.AnnotationSeries("notes", ["lights off", "reward"], timestamps=[1.5, 4.0]))
    nwb.add_acquisition(TimeSeries("unsorted", [1, 2, 3], "", timestamps=[0.0, 2.0, 1.0]))
    nwb.add_acquisition(TimeSeries("packed", H5DataIO(np.zeros(999), compression="lzf"), "", rate=1.0))
    # Large enough that a remote read needs several blocks, and regular enough to compress to nothing.
    ramp = H5DataIO((np.arange(1_200_000) % 251).astype("u1").reshape(-1, 4), chunks=(50_000, 1))
    nwb.add_acquisition(TimeSeries("long", ramp, "", rate=1000.0))

    channel = ophys.OpticalChannel("green", "", 500.0)
    plane = nwb.create_imaging_plane("plane", channel, "", nwb.devices["probe"], 900.0, "GCaMP", "v1")
    module = nwb.create_processing_module("ophys", "")
    module.add(segmentation := ophys.ImageSegmentation())
    cells = segmentation.create_plane_segmentation("", plane, "cells")
    for number in [4, 5, 6]:
        cells.add_roi(id=number, pixel_mask=[(number, 1, 0.5)])
    rois = cells.create_roi_table_region("", [2, 0])
    module.add(ophys.RoiResponseSeries("dff", normal(rng, 6, 2), "", rois, rate=30.0))


def add_tables(nwb: pynwb.NWBFile) -> None:
    nwb.add_epoch(0.0, 4.0, ["sleep"])
    nwb.add_epoch(5.0, 9.0, ["wake", "maze"])
    nwb.add_trial_column("side", "")
    for start, stop, side in [(0, 2, "l"), (1, 3, "r"), (5, 5, "l"), (7, 8, "r"), (9, np.nan, "l")]:
        nwb.add_trial(float(start), float(stop), side=side)
    licks = DynamicTable(name="licks", description="")
    licks.add_column("lick_times", "")
    for time in [0.5, 0.75, 3.0]:
        licks.add_row(lick_times=time)
    nwb.processing["behavior"].add(licks)


def cases(rng: Rng) -> Cases:
    nwb = pynwb.NWBFile("", "test", datetime(2020, 1, 1, tzinfo=UTC))
    add_ephys(nwb, rng)
    add_series(nwb, rng)
    add_tables(nwb)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "recording.nwb"
        with pynwb.NWBHDF5IO(path, "w") as out:
            out.write(nwb, cache_spec=False)
        (FILES / "recording.nwb.gz").write_bytes(gzip.compress(path.read_bytes(), mtime=0))

        read = nap.load_file(path, lazy_loading=False)
        # pynapple fails on units with a column "rate", so those come through pynwb.
        table = read.nwb.units
        units = nap.TsGroup({key: nap.Ts(table["spike_times"][row]) for row, key in enumerate(table.id[:])})
        for key in ["units", "epochs", "lfp", "xy", "movie", "dff", "licks", "behavior/speed"]:
            value = units if key == "units" else read[key]
            yield (
                "entries",
                {
                    "key": key,
                    "kind": type(value).__name__,
                    "value": value,
                    "columns": list(getattr(value, "columns", [])),
                },
            )
        yield "converted", {"lfp": read.nwb.acquisition["lfp"].get_data_in_units()}

        with h5py.File(Path(folder) / "plain.h5", "w") as plain:
            plain["x"] = [1]
        (FILES / "plain.h5.gz").write_bytes(gzip.compress((Path(folder) / "plain.h5").read_bytes(), mtime=0))

"""Small recordings laid out as each system's specification says, with what Neo and pyEDFlib read from them."""

import json
import tempfile
from datetime import datetime
from pathlib import Path

import numpy as np
import probeinterface
import pyedflib
from archives import FILES, pack_folder
from inputs import Cases, Rng
from neo.rawio import NeuralynxRawIO, OpenEphysBinaryRawIO, SpikeGLXRawIO
from neo.rawio.baserawio import BaseRawIO

VOLTS = {"uV": 1e-6, "V": 1.0}


def signals(reader: BaseRawIO, stream: int, segment: int = 0) -> dict[str, object]:
    raw = np.array(reader.get_analogsignal_chunk(0, segment, stream_index=stream))
    channels = reader.header["signal_channels"]
    own = channels[channels["stream_id"] == reader.header["signal_streams"][stream]["id"]]
    return {
        "raw": raw,
        "volts": raw * own["gain"] * [VOLTS.get(unit, np.nan) for unit in own["units"]],
        "start": reader.get_signal_t_start(0, segment, stream),
        "fs": reader.get_signal_sampling_rate(stream),
    }


def table(header: str, rows: list[str]) -> str:
    return "".join(f"({entry})" for entry in [header, *rows])


def probe_meta(part: str, probe_type: int, band: str, **tags: object) -> dict[str, object]:
    """The first three channels of a band, and the status word."""
    is_first = probe_type in (0, 1110)
    first = 384 if band == "LF" else 0
    status = 768 if is_first else 384
    names = [f"{band}{n};{first + n}:{first + n}" for n in range(3)] + [f"SY0;{status}:{status}"]
    return {
        "typeThis": "imec",
        "acqApLfSy": "384,384,1" if is_first else "384,0,1",
        "snsApLfSy": "0,3,1" if band == "LF" else "3,0,1",
        "snsSaveChanSubset": f"{first}:{first + 2},{status}",
        "nSavedChans": 4,
        "imSampRate": 2500.03 if band == "LF" else 30000.39,
        "imDatPrb_pn": part,
        "imDatPrb_type": probe_type,
        "imDatPrb_sn": 1,
        "imDatPrb_port": 1,
        "imDatPrb_slot": 2,
        "~snsChanMap": table("384,384,1", names),
        **tags,
    }


def spikeglx(rng: Rng, root: Path) -> Cases:
    gains = table("0,384", [f"{n} 0 0 {[500, 250, 1000][n % 3]} {[250, 50, 125][n % 3]} 1" for n in range(384)])
    first = {
        "imAiRangeMax": 0.6,
        "~imroTbl": gains,
        "~snsShankMap": table("1,2,480", ["0:0:0:1", "0:1:0:1", "0:0:1:1"]),
    }
    sites = [f"{n} {min(n, 3)} 0 0 {n}" for n in range(384)]
    second = {"~snsShankMap": table("4,2,640", ["0:0:0:1", "1:1:0:1", "2:0:1:1"]), "~imroTbl": table("24,384", sites)}
    third = {"~snsGeomMap": table("NP2013,4,250,70", ["0:27:0:1", "1:59:0:1", "2:27:15:1"])}
    third |= {"~imroTbl": table("2013,384", sites), "imChan0apGain": 100}
    nidq = {"typeThis": "nidq", "acqMnMaXaDw": "1,1,1,1", "snsMnMaXaDw": "1,1,1,1", "snsSaveChanSubset": "all"}
    nidq |= {"nSavedChans": 4, "niSampRate": 25000, "niAiRangeMax": 5, "niMNGain": 200, "niMAGain": 2}
    nidq |= {"niXDChans1": "0:7", "~snsChanMap": table("1,1,1,1,1", ["MN0C0;0:0", "MA0C0;1:1", "XA0;2:2", "XD0;3:3"])}
    streams = [
        ("np1", "imec0.ap", probe_meta("PRB_1_4_0480_1", 0, "AP", **first)),
        ("np1", "imec0.lf", probe_meta("PRB_1_4_0480_1", 0, "LF", **first)),
        ("np1", "nidq", nidq | {"syncNiChan": 3, "syncNiChanType": 0}),
        ("np24", "imec0.ap", probe_meta("NP2010", 24, "AP", imAiRangeMax=0.5, imMaxInt=8192, **second)),
        ("np2013", "imec0.ap", probe_meta("NP2013", 2013, "AP", imAiRangeMax=0.62, imMaxInt=2048, **third)),
    ]
    for run, stream, tags in streams:
        folder = root / f"{run}_g0" / ("" if stream == "nidq" else f"{run}_g0_imec0")
        folder.mkdir(parents=True, exist_ok=True)
        path = folder / f"{run}_g0_t0.{stream}.bin"
        values = rng.integers(-500, 500, (24, 4)).astype("<i2")
        # Pulses from rows 0, 8 and 16 on the sync bit, and from row 5 on line 1.
        values[:, 3] = (np.arange(24) % 8 < 4) * (8 if stream == "nidq" else 64) + (np.arange(24) >= 5) * 2
        values.tofile(path)
        tags = tags | {"fileName": path.name, "fileSizeBytes": values.nbytes, "firstSample": 5000}
        tags |= {"appVersion": 20230101, "fileCreateTime": "2020-01-01T00:00:00", "typeImEnabled": 1}
        path.with_suffix(".meta").write_text("".join(f"{tag}={value}\r\n" for tag, value in tags.items()))
    for run, stream, _ in streams:
        reader = SpikeGLXRawIO(root / f"{run}_g0")
        reader.parse_header()
        case = {"run": f"{run}_g0", "key": stream} | signals(
            reader, list(reader.header["signal_streams"]["name"]).index(stream)
        )
        if stream.endswith("ap"):
            probe = probeinterface.read_spikeglx(next(root.rglob(f"{run}_*.ap.meta")))
            case["positions"] = probe.contact_positions
        yield "spikeglx", case


def open_ephys_recording(rng: Rng, folder: Path, version: str, first: int) -> None:
    is_old = version == "0.5.5"
    source, ttl = ("Rhythm_FPGA-100.0", "TTL_1") if is_old else ("Acquisition_Board-100.Rhythm", "TTL")
    center = "Message_Center-904.0/TEXT_group_1" if is_old else "MessageCenter"

    def save(path: str, numbers: np.ndarray, **arrays: np.ndarray) -> None:
        (folder / path).mkdir(parents=True)
        times = {"timestamps": numbers} if is_old else {"sample_numbers": numbers, "timestamps": numbers / 30000}
        for name, array in (times | arrays).items():
            np.save(folder / path / name, array)

    save(f"continuous/{source}", first + np.arange(20))
    rng.integers(-999, 999, (20, 3)).astype("<i2").tofile(folder / "continuous" / source / "continuous.dat")
    edges = np.int16([1, 3, -1, -3, 1, -1])
    states = {"channel_states": edges, "channels": abs(edges).astype("u2")} if is_old else {"states": edges}
    save(f"events/{source}/{ttl}", first + np.array([1, 2, 5, 6, 9, 12]), **states)
    save(f"events/{center}", first + np.array([3, 4]), text=np.array([b"go", "né".encode()]))
    named = {"sample_rate": 30000.0} | ({} if is_old else {"stream_name": "Rhythm"})
    scales = [("CH1", 0.195, "uV"), ("CH2", 0.195, "uV"), ("ADC1", 0.00015, "V")]
    channels = [
        {"channel_name": name, "bit_volts": gain, "units": unit if is_old else ""} for name, gain, unit in scales
    ]
    structure = {
        "GUI version": version,
        "continuous": [{"folder_name": f"{source}/", "num_channels": 3, "channels": channels, **named}],
        "events": [
            {"folder_name": f"{source}/{ttl}/", "channel_name": "TTL", "type": "int16", **named},
            {"folder_name": f"{center}/", "channel_name": "Messages", "type": "string", **named},
        ],
        "spikes": [],
    }
    (folder / "structure.oebin").write_text(json.dumps(structure, indent=1))


def open_ephys(rng: Rng, root: Path) -> Cases:
    for version, stream in [("0.5.5", "Rhythm_FPGA-100.0"), ("0.6.7", "Rhythm")]:
        for segment in range(2):
            folder = root / version / f"Record Node 101/experiment1/recording{segment + 1}"
            open_ephys_recording(rng, folder, version, 60000 * (segment + 1))
        reader = OpenEphysBinaryRawIO(root / version)
        reader.parse_header()
        for segment in range(2):
            # Neo makes a stream of the electrodes, and another of the ADC.
            parts = [signals(reader, index, segment) for index in range(reader.signal_streams_count())]
            whole = parts[0] | {name: np.hstack([part[name] for part in parts]) for name in ("raw", "volts")}
            # The rising edges. They are in seconds already: for GUI 0.5, Neo's rescaling would divide them twice.
            ttl = list(reader.header["event_channels"]["name"]).index("TTL")
            edges = reader.get_event_timestamps(0, segment, ttl)[0]
            prefix = f"recording{segment + 1}/"
            yield "openEphys", {"version": version, "prefix": prefix, "stream": stream, "edges": edges} | whole


def neuralynx(rng: Rng, root: Path) -> Cases:
    def write(name: str, records: np.ndarray, *lines: str) -> None:
        common = ["######## Neuralynx Data File Header", "## Time Opened (m/d/y): 1/1/2020  (h:m:s.ms) 9:0:0.0"]
        common += ["## Time Closed (m/d/y): 1/1/2020  (h:m:s.ms) 9:9:0.0", "-CheetahRev 5.6.3", "-DspFilterDelay_µs 0"]
        common += [
            f"-AcqEntName {Path(name).stem}",
            f"-RecordSize {records.itemsize}",
            "-HardwareSubSystemType DigitalLynxSX",
        ]
        (root / name).write_bytes(
            "\r\n".join([*common, *lines, ""]).encode("latin-1").ljust(16384, b"\0") + records.tobytes()
        )

    blocks = np.zeros(4, [("t", "<u8"), ("channel", "<u4"), ("fs", "<u4"), ("valid", "<u4"), ("samples", "<i2", 512)])
    blocks["t"], blocks["fs"], blocks["valid"] = 4e9 + np.array([0, 256_000, 2e6, 2_256_000]), 2000, [512, 20, 512, 3]
    blocks["samples"] = np.arange(2048).reshape(4, 512) % 19 - 9
    rate = ["-SamplingFrequency 2000", "-InputRange 1000", "-InputInverted True"]
    write("CSC1.ncs", blocks, "-FileType CSC", "-ADChannel 0", "-ADBitVolts 3.05e-08", *rate)

    layout = [("_", "V6"), ("t", "<u8"), ("id", "<i2"), ("ttl", "<u2"), ("__", "V38"), ("text", "S128")]
    events = np.zeros(3, layout)
    events["t"], events["ttl"], events["text"] = 4e9 + np.array([0, 5, 1e6]), [0, 40000, 0], ["Starting", "on", "off"]
    write("Events.nev", events, "-FileType Event")

    spikes = np.zeros(5, [("t", "<u8"), ("channel", "<u4"), ("cell", "<u4"), ("_", "V32"), ("samples", "<i2", (32, 4))])
    spikes["t"], spikes["cell"] = 4e9 + np.array([10, 500, 9000, 2e6, 2.1e6]), [1, 0, 1, 1, 0]
    spikes["samples"] = rng.integers(-9, 9, (5, 32, 4))
    wires = ["-ADChannel 4 5 6 7", "-ADBitVolts 1e-08 2e-08 3e-08 4e-08", "-InputRange 1 1 1 1"]
    write("TT1.ntt", spikes, "-FileType Spike", "-SamplingFrequency 32000", "-AlignmentPt 8", *wires)

    reader = NeuralynxRawIO(root, keep_original_times=True, gap_tolerance_ms=0.1)
    reader.parse_header()
    epochs = [signals(reader, 0, segment) for segment in range(reader.segment_count(0))]
    for epoch in epochs:
        epoch["volts"] = epoch["volts"][:9, 0]
    unit = [name.split("#")[1:] for name in reader.header["spike_channels"]["name"]].index(["4", "1"])
    times = np.concatenate([reader.get_spike_timestamps(0, segment, unit, None, None) for segment in range(2)]) / 1e6
    waveform = np.array(reader.get_spike_raw_waveforms(0, 0, unit, None, None)[0])
    yield "neuralynx", {"epochs": epochs, "cluster1": times, "firstWaveform": waveform}


def edf(rng: Rng, root: Path) -> Cases:
    kinds = {"plain.edf": pyedflib.FILETYPE_EDF, "plus.edf": pyedflib.FILETYPE_EDFPLUS}
    kinds |= {"plain.bdf": pyedflib.FILETYPE_BDF, "plus.bdf": pyedflib.FILETYPE_BDFPLUS}
    for name, kind in kinds.items():
        top = 2**23 if name.endswith("bdf") else 2**15
        ranges = {"digital_min": -top, "digital_max": top - 1, "dimension": "uV"}
        channels = [("Fp1", 6, -100, 100), ("Fp2", 6, 80, -120), ("Resp", 2, -90, 400)]
        headers = [
            {"label": label, "sample_frequency": fs, "physical_min": low, "physical_max": high, **ranges}
            for label, fs, low, high in channels
        ]
        with pyedflib.EdfWriter(str(root / name), 3, kind) as out:
            out.setSignalHeaders(headers)
            out.setStartdatetime(datetime(2020, 1, 1))
            out.writeSamples([rng.integers(-top, top, 3 * fs).astype("i4") for _, fs, *_ in channels], digital=True)
            if name.startswith("plus"):
                out.writeAnnotation(0.25, -1, "né")
                out.writeAnnotation(1.5, 0.75, "Sleep stage W")
        with pyedflib.EdfReader(str(root / name)) as file:
            read = {
                label: {"fs": fs, "physical": file.readSignal(i), "digital": file.readSignal(i, digital=True)}
                for i, (label, fs, *_) in enumerate(channels)
            }
            yield "edf", {"name": name, "signals": read, "annotations": file.readAnnotations()}


def cases(rng: Rng) -> Cases:
    for write in (spikeglx, open_ephys, neuralynx, edf):
        with tempfile.TemporaryDirectory() as folder:
            yield from write(rng, Path(folder))
            pack_folder(FILES / f"{write.__name__.replace('_', '-')}.zip", Path(folder))

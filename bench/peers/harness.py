"""Times peers, and leaves their inputs and answers in a folder for the TypeScript side."""

import os
import re
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np


@dataclass
class Timing:
    peer: str
    seconds: float
    added_bytes: float | None = None
    note: str = ""


@dataclass
class Outcome:
    """A row's inputs, the answer that ours must match, and each peer's time."""

    inputs: dict[str, np.ndarray]
    expected: np.ndarray
    timings: list[Timing]


def recording(path: str) -> Path:
    return Path(os.environ["TETRODE_DATA"]) / path


def resident(field: str) -> int:
    return 1024 * int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def once(peer: str, work: Callable[[], object]) -> Timing:
    """One run, with the memory that it added at its peak. Only Linux can reset that peak."""
    reset = Path("/proc/self/clear_refs")
    if reset.exists():
        reset.write_text("5")
    before = resident("VmRSS") if reset.exists() else None
    start = time.perf_counter()
    work()
    seconds = time.perf_counter() - start
    return Timing(peer, seconds, None if before is None else resident("VmHWM") - before)


def median(peer: str, work: Callable[[], object]) -> Timing:
    """After a run to warm up, the median of at least three runs and a second."""
    work()
    runs: list[Timing] = []
    while len(runs) < 3 or sum(run.seconds for run in runs) < 1:
        runs.append(once(peer, work))
    return Timing(peer, statistics.median(run.seconds for run in runs), runs[0].added_bytes)


def race(inputs: dict[str, np.ndarray], peers: dict[str, Callable[[], object]]) -> Outcome:
    """Times each peer. The first one's result is the answer."""
    expected = np.asarray(next(iter(peers.values()))())
    return Outcome(inputs, expected, [median(peer, work) for peer, work in peers.items()])

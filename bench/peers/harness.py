"""Times peers, and leaves their inputs and answers in a folder for the TypeScript side."""

import os
import re
import statistics
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

CORES = os.cpu_count() or 1
POOL = ThreadPoolExecutor(CORES)
LONG_SECONDS = 5


@dataclass
class Timing:
    peer: str
    seconds: float
    added_bytes: float | None = None
    note: str = ""
    finished: bool = True  # If not, `seconds` is less than it needs, and it cannot be the fastest.


@dataclass
class Outcome:
    """A row's inputs, the answer that ours must match, and each peer's time. The first is the usual call's."""

    inputs: dict[str, np.ndarray]
    expected: np.ndarray
    timings: list[Timing]


@dataclass
class Peer:
    """`answer` is not timed. It may be `tolerance` from the row's, as a share of the largest value."""

    name: str
    work: Callable[[], Any]
    answer: Callable[[Any], ArrayLike] = np.asarray
    tolerance: float = 1e-9


def on_threads(work: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
    return list(POOL.map(work, items))


def both_ways(name: str, work: Callable[[Callable[..., list[Any]]], Any], **checks: Any) -> list[Peer]:
    """`work` gets a `map`, for one thread and for all. Which is faster depends on how long the GIL is held."""
    return [
        Peer(name, lambda: work(lambda each, items: list(map(each, items))), **checks),
        Peer(f"{name}, threads", lambda: work(on_threads), **checks),
    ]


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
    """After a run to warm up, the median of at least a second of runs, and of three unless they are long."""
    work()
    runs: list[Timing] = []
    while (spent := sum(run.seconds for run in runs)) < 1 or (len(runs) < 3 and spent < LONG_SECONDS):
        runs.append(once(peer, work))
    return Timing(peer, statistics.median(run.seconds for run in runs), runs[0].added_bytes)


def check(peer: Peer, expected: np.ndarray) -> None:
    answer = np.asarray(peer.answer(peer.work()), dtype=float)
    allowed = peer.tolerance * float(np.nanmax(np.abs(expected)))
    np.testing.assert_allclose(answer.ravel(), expected.ravel(), rtol=0, atol=allowed, err_msg=peer.name)


def race(inputs: dict[str, np.ndarray], peers: list[Peer], expected: np.ndarray | None = None) -> Outcome:
    """Checks and times each peer. Unless it is given, the answer is that of the first, which is the usual call."""
    if expected is None:
        expected = np.ascontiguousarray(peers[0].answer(peers[0].work()))
    for peer in peers:
        check(peer, expected)
    return Outcome(inputs, expected, [median(peer.name, peer.work) for peer in peers])

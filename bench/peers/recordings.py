"""The real recordings. One that is not in TETRODE_DATA gives way to a simulation of its size."""

import os
import subprocess
from pathlib import Path

import numpy as np

# The recordings that were asked for and not found.
missing: list[str] = []


def find(name: str) -> Path | None:
    path = Path(os.environ["TETRODE_DATA"]) / name
    if path.exists():
        return path
    missing.append(name)
    return None


def required(name: str) -> Path:
    """For a row that has no simulation."""
    if path := find(name):
        return path
    raise FileNotFoundError(f"This row needs {name}, under TETRODE_DATA.")


def simulated_counts(neurons: int, seconds: float, bin_size: float) -> np.ndarray:
    program = f"""
        const {{ simulateHeadDirection }} = await import("tetrode");
        const {{ spikes }} = simulateHeadDirection({{ neurons: {neurons}, seconds: {seconds}, seed: 1 }});
        process.stdout.write(spikes.count({bin_size}, {{ dtype: "uint8" }}).data);
    """
    written = subprocess.check_output(["node", "--input-type=module", "-e", program])
    return np.frombuffer(written, np.uint8).reshape(-1, neurons)


def head_direction_counts() -> np.ndarray:
    path = find("head-direction/wake-counts.npz")
    return np.load(path)["d"] if path else simulated_counts(19, 2120.78, 0.01)


def ecg() -> np.ndarray:
    """Five minutes at 360 Hz. The simulated one has P, R and T waves, drift and noise, in steps of 5 microvolts."""
    if path := find("ecg/ecg.npy"):
        return np.load(path)
    t = np.arange(108_000) / 360
    phase = (1.7 * t + 0.3 * np.sin(t / 2)) % 1
    waves = [(0.15, 0.2, 0.04), (1.4, 0.4, 0.02), (0.3, 0.75, 0.08)]
    beats = sum(height * np.exp(-(((phase - centre) / width) ** 2)) for height, centre, width in waves)
    noise = np.random.default_rng(0).normal(0, 0.01, t.size)
    return np.rint((beats + 0.1 * np.sin(t / 3) + noise) * 200) / 200

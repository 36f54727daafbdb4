"""Seeded inputs. Values have few decimals, which keeps the answers small and makes ties common."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pynapple as nap

Cases = Iterator[tuple[str, dict[str, Any]]]
Rng = np.random.Generator


def normal(rng: Rng, *shape: int) -> np.ndarray:
    return rng.normal(size=shape).round(3)


def times(rng: Rng, count: int, decimals: int = 2) -> np.ndarray:
    """Sorted times from 0 to 10 s, some of them equal."""
    return np.sort(rng.uniform(0, 10, count).round(decimals))


def epochs(rng: Rng, count: int) -> nap.IntervalSet:
    """Separate intervals on a grid of 0.1 s, so that samples fall on their borders."""
    borders = np.sort(rng.choice(101, 2 * count, replace=False)) / 10
    return nap.IntervalSet(borders[::2], borders[1::2])


def camel(value: Any) -> Any:
    """A name, or the keys of a dictionary, in camelCase."""
    if isinstance(value, dict):
        return {camel(key): item for key, item in value.items()}
    return re.sub("_(.)", lambda match: match[1].upper(), value)


def parts(z: np.ndarray | None) -> object:
    return {"real": z.real, "imag": z.imag} if z is not None and np.iscomplexobj(z) else z


def digest(values: np.ndarray) -> list[float]:
    """The length, and a weighted mean that any misplaced or changed value would move."""
    return [len(values), float(np.mean(values * (1 + np.arange(len(values)) % 7)))]

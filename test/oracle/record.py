"""Runs each topic in topics/ and writes its cases to answers/<topic>.json, one case a line."""

import importlib
import json
import math
import sys
import warnings
import zlib
from pathlib import Path

import jax
import numpy as np
import pynapple as nap

HERE = Path(__file__).parent


def encode(value: object) -> object:
    """Turns a value into JSON, in the forms that test/support/oracle.ts reads back."""
    if isinstance(value, nap.IntervalSet):
        return encode({"start": value.start, "end": value.end})
    if isinstance(value, nap.TsGroup):
        units = [{"t": unit.t, "data": getattr(unit, "values", None)} for unit in value.values()]
        return encode({"keys": list(value.keys()), "units": units, "support": value.time_support, "rates": value.rates})
    if isinstance(value, nap.Ts | nap.Tsd | nap.TsdFrame | nap.TsdTensor):
        data = getattr(value, "values", None)
        return encode({"t": value.t, "data": data, "support": value.time_support, "rate": value.rate})
    if isinstance(value, dict):
        return {str(key): encode(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [encode(item) for item in value]
    if isinstance(value, np.ndarray | jax.Array | np.generic):
        array = np.asarray(value)
        if array.ndim == 0 or array.dtype.kind in "OU":
            return encode(array.tolist())
        return {"dtype": str(array.dtype), "shape": array.shape, "values": encode(array.ravel().tolist())}
    if isinstance(value, float) and not math.isfinite(value):
        return "NaN" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    return value


def record(topic: str) -> None:
    rng = np.random.default_rng(zlib.crc32(topic.encode()))
    groups: dict[str, list[str]] = {}
    for group, case in importlib.import_module(f"topics.{topic}").cases(rng):
        groups.setdefault(group, []).append(json.dumps(encode(case), separators=(",", ":")))
    if not groups:
        print(f"{topic}: skipped; set TETRODE_DATA to the folder of real recordings")
        return
    body = ",\n".join(f'"{group}":[\n' + ",\n".join(lines) + "\n]" for group, lines in groups.items())
    (HERE / "answers" / f"{topic}.json").write_text("{\n" + body + "\n}\n")
    print(f"{topic}: {sum(map(len, groups.values()))} cases")


if __name__ == "__main__":
    jax.config.update("jax_enable_x64", True)
    warnings.simplefilter("ignore")
    for name in sys.argv[1:] or sorted(path.stem for path in (HERE / "topics").glob("*.py")):
        record(name)

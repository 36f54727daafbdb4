"""Files saved by pynapple and NumPy, with what pynapple reads back from them."""

import os
import zipfile

import numpy as np
import pynapple as nap
from archives import FILES, undate
from inputs import Cases, Rng, epochs, normal, times


class Command:
    """Pickles as a call, which a reader must not make."""

    def __reduce__(self) -> tuple[object, tuple[str]]:
        return os.getenv, ("HOME",)


def cases(rng: Rng) -> Cases:
    support, t = epochs(rng, 2), times(rng, 30)
    metadata = {"depth": [1.5, np.nan], "region": ["ca1", "né 🧠"], "good": [True, False], "shank": [3, -4]}
    objects = {
        "intervals": nap.IntervalSet(support.start, support.end, metadata=metadata),
        "ts": nap.Ts(t, time_support=support),
        "tsd": nap.Tsd(t, rng.integers(-9, 9, 30), time_support=support),
        "frame": nap.TsdFrame(t, normal(rng, 30, 2).astype(np.float32), columns=["x", "y"], metadata=metadata),
        "tensor": nap.TsdTensor(t, np.asfortranarray(rng.integers(0, 99, (30, 2, 3)).astype(">i2"))),
        "group": nap.TsGroup({3: nap.Ts(t), 8: nap.Ts(np.array([]))}, time_support=support, metadata=metadata),
        "valued-group": nap.TsGroup({0: nap.Tsd(t, normal(rng, 30)), 1: nap.Tsd(t[::2], normal(rng, 15))}),
    }
    for name, value in objects.items():
        path = FILES / f"{name}.npz"
        value.save(path)
        undate(path, zipfile.ZIP_DEFLATED if name in ("frame", "group") else zipfile.ZIP_STORED)
        known = metadata if name in ("intervals", "frame", "group") else None
        yield (
            "saved",
            {"file": path.name, "kind": type(value).__name__, "value": nap.load_file(path), "metadata": known},
        )

    np.savez(FILES / "plain.npz", weights=np.ones(3))
    np.savez(FILES / "call.npz", start=[0.0], end=[1.0], type=["IntervalSet"], _metadata={"a": [Command()]})
    undate(FILES / "plain.npz")
    undate(FILES / "call.npz")

    # Only archives above this limit get 64-bit directories.
    limit, zipfile.ZIP64_LIMIT = zipfile.ZIP64_LIMIT, 10
    objects["tsd"].save(FILES / "zip64.npz")
    undate(FILES / "zip64.npz")
    zipfile.ZIP64_LIMIT = limit
    yield "saved", {"file": "zip64.npz", "kind": "Tsd", "value": nap.load_file(FILES / "zip64.npz"), "metadata": None}

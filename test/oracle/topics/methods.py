"""The methods of pynapple's series and groups. Each case names our method and gives its arguments."""

from typing import Any

import numpy as np
import pynapple as nap
from inputs import Cases, Rng, epochs, normal, times


def objects(rng: Rng) -> dict[str, Any]:
    support = nap.IntervalSet([0, 3.5, 7], [3, 6.2, 10])
    regular = (np.arange(201) / 20).round(2)
    holes = normal(rng, 60, 2)
    holes[rng.uniform(size=holes.shape) < 0.2] = np.nan
    spikes = {key: nap.Ts(times(rng, count, 4)) for key, count in [(1, 30), (4, 3), (9, 18)]}
    ts = nap.Ts(times(rng, 50, 1), time_support=support)
    return {
        "ts": ts,
        # Halfway between two samples, pynapple's choice is left to rounding.
        "offbeat": nap.Ts((ts.t + 0.003).round(3), time_support=support),
        "tsd": nap.Tsd(np.sort(rng.choice(regular, 60, replace=False)), rng.integers(-4, 5, 60), time_support=support),
        "holes": nap.TsdFrame(np.sort(rng.choice(regular, 60, replace=False)), holes, time_support=support),
        "tensor": nap.TsdTensor(regular[::8], normal(rng, 26, 2, 2), time_support=support),
        "regular": nap.Tsd(regular, normal(rng, 201), time_support=support),
        "frame": nap.TsdFrame(regular, normal(rng, 201, 2), time_support=support),
        "unbroken": nap.Tsd(regular[:50], np.where(rng.uniform(size=50) < 0.3, np.nan, normal(rng, 50))),
        "group": nap.TsGroup(spikes, time_support=support, metadata={"depth": [2.5, 1.0, 7.0]}),
        "epochs": epochs(rng, 4),
        "one": nap.IntervalSet(3.5, 6.2),
        "repeats": nap.Tsd(np.arange(40) // 3 * 0.5, np.arange(40)),
        "long": nap.IntervalSet([0.5, 3.7], [2.6, 6.0]),
    }


def peaks_by_epoch(x: nap.Tsd, ep: nap.IntervalSet, **options: Any) -> nap.Tsd:
    """pynapple searches across gaps, so it is given one stretch at a time."""
    parts = [x.find_peaks(stretch, **options) for stretch in ep.intersect(x.time_support)]
    return nap.Tsd(np.concatenate([p.t for p in parts]), np.concatenate([p.d for p in parts]), time_support=ep)


def calls(o: dict[str, Any]) -> list[tuple[str, str, list[Any], Any]]:
    """(object, method, our arguments, pynapple's result). "@name" stands for one of the objects."""
    ts, tsd, group, ep, regular = o["ts"], o["tsd"], o["group"], o["epochs"], o["regular"]
    within = {"epochs": "@epochs"}
    # pynapple takes count over duration for the sampling rate, so its widths are scaled to the true 20 Hz.
    scale = 20 / regular.rate
    found: list[tuple[str, str, list[Any], Any]] = [
        ("ts", "findSupport", [0.25], ts.find_support(0.25)),
        ("ts", "inInterval", ["@epochs"], ts.in_interval(ep)),
        ("ts", "fillna", [2], ts.fillna(2)),
        ("ts", "get", [2.04], ts.get(2.04)),
        ("ts", "get", [2, 7.5], ts.get(2, 7.5)),
        ("ts", "timeDiff", [], ts.time_diff()),
        ("ts", "timeDiff", [{"align": "end", **within}], ts.time_diff("end", ep)),
        ("tsd", "toTsgroup", [], tsd.to_tsgroup()),
        ("tsd", "get", [1500, 4000, {"timeUnits": "ms"}], tsd.get(1500, 4000, "ms")),
        ("tensor", "get", [5.1], o["tensor"].get(5.1)),
        ("tensor", "convolve", [[1, 2]], o["tensor"].convolve(np.array([1, 2]))),
        ("unbroken", "dropna", [], o["unbroken"].dropna()),
        ("holes", "dropna", [{"updateTimeSupport": False}], o["holes"].dropna(False)),
        ("regular", "smooth", [0.1], regular.smooth(0.1 * scale)),
        (
            "regular",
            "smooth",
            [0.13, {"sizeFactor": 5, "norm": False}],
            regular.smooth(0.13 * scale, size_factor=5, norm=False),
        ),
        (
            "frame",
            "smooth",
            [200, {"windowSize": 790, "timeUnits": "ms"}],
            o["frame"].smooth(0.2 * scale, 0.79 * scale),
        ),
        ("regular", "convolve", [[[1, 0], [2, 1], [3, 5]]], regular.convolve(np.array([[1, 0], [2, 1], [3, 5]]))),
        ("frame", "decimate", [3], o["frame"].decimate(3)),
        (
            "regular",
            "decimate",
            [2, {"order": 6, "filterType": "fir", "epochs": "@long"}],
            regular.decimate(2, 6, "fir", o["long"]),
        ),
        ("regular", "findPeaks", [{"prominence": 1, **within}], peaks_by_epoch(regular, ep, prominence=1)),
        (
            "regular",
            "findPeaks",
            [{"width": 1, "returnProp": True, "epochs": "@one"}],
            regular.find_peaks(o["one"], True, width=1),
        ),
        ("frame", "findPeaks", [{"distance": 4, "epochs": "@one"}], o["frame"].find_peaks(o["one"], distance=4)),
        ("group", "get", [1, 8], group.get(1, 8)),
        ("group", "get", [5], group.get(5)),
        ("group", "toTsd", [], group.to_tsd()),
        ("group", "toTsd", ["depth"], group.to_tsd("depth")),
        ("group", "toTsd", [[5, 6, 7]], group.to_tsd([5, 6, 7])),
        ("group", "getbyThreshold", ["depth", 2.5, {"op": "<="}], group.getby_threshold("depth", 2.5, "<=")),
        ("group", "timeDiff", [within], nap.TsGroup(group.time_diff(epochs=ep), time_support=ep)),
    ]
    for time in [-1, 2.225, 3.25, 6.59, 11]:
        found.append(("regular", "get", [time], regular.get(time)))
    for trim in ["both", "left", "right"]:
        options = {"trim": trim, "epochs": "@long"}
        found.append(
            ("regular", "convolve", [[1, 2, 3, 4], options], regular.convolve(np.arange(1, 5), o["long"], trim))
        )
    for method in ["above", "below", "aboveequal", "belowequal"]:
        found.append(("tsd", "threshold", [1, {"method": method}], tsd.threshold(1, method)))
    for mode in ["closest", "before", "after"]:
        found.append(
            ("regular", "valueFrom", ["@repeats", {"mode": mode}], regular.value_from(o["repeats"], mode=mode))
        )
        found.append(("ts", "valueFrom", ["@tsd", {"mode": mode}], ts.value_from(tsd, mode=mode)))
        found.append(("group", "valueFrom", ["@tsd", {"mode": mode, **within}], group.value_from(tsd, ep, mode)))
    for align in ["start", "end"]:
        options = {"align": align, "paddingValue": -1}
        found.append(("ts", "trialCount", ["@epochs", 0.3, options], ts.trial_count(ep, 0.3, align, -1)))
        found.append(
            ("group", "trialCount", ["@long", 0.4, {"align": align}], group.trial_count(o["long"], 0.4, align))
        )
        found.append(("tensor", "toTrialTensor", ["@epochs", options], o["tensor"].to_trial_tensor(ep, align, -1)))
    for name in ["tsd", "holes", "tensor"]:
        x = o[name]
        found += [
            (name, "binAverage", [0.3], x.bin_average(0.3)),
            (name, "binAverage", [0.5, within], x.bin_average(0.5, ep)),
            (name, "derivative", [], x.derivative()),
            (name, "derivative", [{"epochs": "@long"}], x.derivative(o["long"])),
            (name, "interpolate", ["@ts"], x.interpolate(ts)),
            (name, "interpolate", ["@ts", {"left": -9, "right": 9, **within}], x.interpolate(ts, ep, -9, 9)),
            ("offbeat", "valueFrom", [f"@{name}", within], o["offbeat"].value_from(x, ep)),
        ]
    return found


def cases(rng: Rng) -> Cases:
    for scene in range(2):
        inputs = objects(rng)
        yield "objects", inputs
        for name, method, arguments, result in calls(inputs):
            yield "calls", {"scene": scene, "name": name, "method": method, "args": arguments, "result": result}

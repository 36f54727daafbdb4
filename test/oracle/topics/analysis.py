"""pynapple's analyses. Each case names our function and gives its arguments; "@name" is one of the objects."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pynapple as nap
import xarray as xr
from inputs import Cases, Rng, camel, normal
from scipy.spatial.distance import cdist

Call = tuple[str, list[Any], Any]
FS = 20  # pynapple is told the rate, because its default is count over duration.
SPARE = 1e-6  # Without it, rounding can cost pynapple's correlograms their last lag.
METRICS = [
    "correlation",
    "cosine",
    "euclidean",
    "sqeuclidean",
    "seuclidean",
    "cityblock",
    "chebyshev",
    "minkowski",
    "canberra",
    "braycurtis",
    "dice",
    "mahalanobis",
    "jensenshannon",
]


def objects(rng: Rng) -> dict[str, Any]:
    support = nap.IntervalSet([0, 7, 13.5], [6, 12.4, 20])
    t = (np.arange(401) / 20).round(2)

    # pynapple leaves a spike on an edge, or halfway between two samples, to rounding. With 7 decimals there is none.
    def train(count: int, decimals: int = 7) -> nap.Ts:
        return nap.Ts(np.sort(rng.uniform(0, 20, count)).round(decimals), time_support=support)

    def series(kind: Any, values: np.ndarray) -> Any:
        return kind(t, values, time_support=support)

    x = rng.uniform(0, 1, 401).round(2)
    holes = np.where(rng.uniform(size=401) < 0.1, np.nan, np.where(abs(x - 0.5) < 0.15, 0.9, x))
    bursts = (0.3 * normal(rng, 401) + np.sin(2 * np.pi * 4.1 * t) * 2 * (np.sin(1.7 * t) > 0.6)).round(3)
    active = nap.TsGroup({1: train(150), 4: train(60), 9: train(100)}, time_support=support)
    return {
        "group": nap.TsGroup({**active, 6: train(0)}, time_support=support),
        "active": active,
        "ts": train(80),
        "events": train(7, 2),
        "x": series(nap.Tsd, x),
        "holes": series(nap.Tsd, holes),
        "xy": series(nap.TsdFrame, rng.uniform(0, 1, (401, 2)).round(2)),
        "cells": series(nap.TsdFrame, rng.uniform(0.1, 3, (401, 3)).round(2)),
        "movie": series(nap.TsdTensor, rng.integers(-3, 4, (401, 2, 2)).astype(float)),
        "wave": nap.Tsd(t, bursts),
        "epochs": nap.IntervalSet([0.5, 8, 15], [2.5, 9.9, 16.5]),
        # No sample is on a last edge, which pynapple keeps or loses as the bins' size happens to round.
        "offbeat": nap.IntervalSet([0.5, 8, 15], [2.5131, 9.9131, 16.5131]),
        "unbroken": nap.Ts(np.sort(rng.uniform(0, 20, 30)).round(3), time_support=nap.IntervalSet(0, 20)),
        "one": nap.IntervalSet(7, 10),
        "whole": nap.IntervalSet(0, 20),
    }


def plain(result: Any) -> Any:
    """Labelled arrays as their values and the labels of each axis."""
    if isinstance(result, xr.DataArray):
        attrs = camel({key: result.attrs[key] for key in ("occupancy", "fs", "rates") if key in result.attrs})
        return {"values": result.values, "labels": [result[dim].values for dim in result.dims], "attrs": attrs}
    if isinstance(result, pd.DataFrame | pd.Series):
        return {"values": result.values, "labels": [axis.tolist() for axis in result.axes], "attrs": {}}
    return result


def complex_series(z: Any) -> dict[str, Any]:
    return {"real": {"t": z.t, "data": z.d.real}, "imag": {"t": z.t, "data": z.d.imag}}


def with_observed_rates(curves: xr.DataArray, are_counts: bool = False) -> xr.DataArray:
    """pynapple's mean rates include the time outside the bins. These are over the time inside them."""
    if "rates" in curves.attrs:
        occupancy = curves.attrs["occupancy"]
        counts = curves.values if are_counts else curves.values * occupancy / curves.attrs["fs"]
        curves.attrs["rates"] = np.nansum(counts.reshape(len(counts), -1), 1) * curves.attrs["fs"] / occupancy.sum()
    return curves


def tuning(o: dict[str, Any]) -> Iterator[Call]:
    for data, feature, options in [
        ("group", "x", {}),
        ("group", "x", {"bins": 7, "epochs": "@epochs"}),
        ("group", "holes", {"bins": 10, "range": [[0, 1]]}),
        ("group", "holes", {"bins": [[0, 0.2, 0.4, 0.6, 0.9]], "return_counts": True}),
        ("group", "xy", {"bins": [3, 4], "range": [[0, 0.8], [-0.5, 1]], "fs": 25.0}),
        ("ts", "x", {"bins": 4}),
        ("cells", "x", {"bins": 5, "epochs": "@epochs"}),
        ("cells", "xy", {"bins": 3}),
        ("x", "holes", {"bins": 10, "range": [[0, 1]]}),
    ]:
        given = {key: o[value[1:]] if isinstance(value, str) else value for key, value in options.items()}
        curves = nap.compute_tuning_curves(o[data], o[feature], **given)
        if feature == "holes" or "range" in options:
            curves = with_observed_rates(curves, "return_counts" in options)
        yield "computeTuningCurves", [f"@{data}", f"@{feature}", camel(options)], curves
    conditions = {"a": "@epochs", "b": "@one"}
    for data in ("group", "cells", "ts"):
        result = nap.compute_response_per_epoch(o[data], {"a": o["epochs"], "b": o["one"]})
        yield "computeResponsePerEpoch", [f"@{data}", conditions], result


def curves_of(o: dict[str, Any], data: str, feature: str, **options: Any) -> tuple[dict[str, Any], xr.DataArray]:
    recipe = {"call": "computeTuningCurves", "args": [f"@{data}", f"@{feature}", options]}
    return recipe, nap.compute_tuning_curves(o[data], o[feature], **options)


def decoding(o: dict[str, Any]) -> Iterator[Call]:
    ep = o["epochs"]
    for data, feature in [("group", "holes"), ("group", "xy"), ("cells", "x")]:
        span = [[0, 1]] * (2 if feature == "xy" else 1)
        recipe, curves = curves_of(o, data, feature, bins=8, range=span)
        observed = with_observed_rates(curves) if feature == "holes" else curves
        yield "computeMutualInformation", [recipe], nap.compute_mutual_information(observed)
    for data, feature, size, options in [
        ("group", "x", 0.3, {}),
        ("group", "x", 0.2, {"sliding_window_size": 5, "uniform_prior": False}),
        ("group", "xy", 250, {"time_units": "ms"}),
        ("cells", "x", 0.05, {"sliding_window_size": 3}),
    ]:
        recipe, curves = curves_of(o, data, feature, bins=3)
        decoded, probabilities = nap.decode_bayes(curves, o[data], ep, size, **options)
        args = [recipe, f"@{data}", "@epochs", size, camel(options)]
        yield "decodeBayes", args, {"decoded": decoded, "probabilities": probabilities}
    for data, feature, size, options in [
        *(("cells", "x", 0.05, {"metric": metric}) for metric in METRICS),
        ("cells", "holes", 0.05, {"metric": "euclidean", "sliding_window_size": 3}),
        ("cells", "xy", 0.05, {}),
        ("group", "x", 0.2, {"metric": "cosine"}),
    ]:
        grid = {"bins": 9, "range": [[0, 1]]} if feature == "holes" else {"bins": 3}
        recipe, curves = curves_of(o, data, feature, **grid)
        # pynapple takes a metric's variances from rows outside the epochs too, so it is given none.
        decoded, distances = nap.decode_template(curves, o[data].restrict(o["one"]), o["one"], size, **options)
        args = [recipe, f"@{data}", "@one", size, camel(options)]
        yield "decodeTemplate", args, {"decoded": decoded, "distances": distances}
    recipe, curves = curves_of(o, "cells", "x", bins=3)
    cubic = cdist(o["cells"].restrict(o["one"]).d, curves.values.T, "minkowski", p=3)
    yield "decodeTemplate", [recipe, "@cells", "@one", 0.05, {"metric": "minkowski", "p": 3}], {"distances": cubic}


def correlograms(o: dict[str, Any]) -> Iterator[Call]:
    group, active, ep = o["group"], o["active"], o["epochs"]
    for size, window in [(0.1, 0.3), (0.5, 1.3), (0.02, 0.4), (0.002, 0.05)]:
        args, reach = ["@group", size, window], window + SPARE
        yield "computeAutocorrelogram", args, nap.compute_autocorrelogram(group, size, reach)
        yield "computeCrosscorrelogram", args, nap.compute_crosscorrelogram(group, size, reach)
    options = {"epochs": "@epochs", "norm": False, "reverse": True, "timeUnits": "ms"}
    result = nap.compute_crosscorrelogram(group, 50, 200, ep, False, "ms", True)
    yield "computeCrosscorrelogram", ["@group", 50, 200, options], result
    result = nap.compute_crosscorrelogram((active, group), 0.1, 0.5 + SPARE, ep)
    yield "computeCrosscorrelogram", [["@active", "@group"], 0.1, 0.5, {"epochs": "@epochs"}], result
    result = nap.compute_eventcorrelogram(group, o["events"], 0.1, 1 + SPARE)
    yield "computeEventcorrelogram", ["@group", "@events", 0.1, 1], result
    yield "computeIsiDistribution", ["@active"], nap.compute_isi_distribution(active)
    edges = [-7, -3, -1.5, 1]
    result = nap.compute_isi_distribution(o["ts"], edges, True, ep)
    yield "computeIsiDistribution", ["@ts", {"bins": edges, "logScale": True, "epochs": "@epochs"}], result


def trials(o: dict[str, Any]) -> Iterator[Call]:
    ep, events = o["epochs"], o["events"]
    for data in ("ts", "group", "x", "movie"):
        result = nap.compute_perievent(o[data], events, (-0.52, 1.01))
        yield "computePerievent", [f"@{data}", "@events", [-0.52, 1.01]], result
    result = nap.compute_perievent(o["x"], o["ts"], 0.25, epochs=ep)
    yield "computePerievent", ["@x", "@ts", 0.25, {"epochs": "@epochs"}], result
    for data, spikes, size in [("x", "group", 0.1), ("movie", "active", 0.05), ("cells", "ts", 0.02)]:
        result = nap.compute_spike_triggered_average(o[data], o[spikes], size, (-0.3, 0.15), epochs=ep)
        args = [f"@{data}", f"@{spikes}", size, {"window": [-0.3, 0.15], "epochs": "@epochs"}]
        yield "computeSpikeTriggeredAverage", args, {"t": result.t, "data": result.d}
    for data in ("ts", "group", "x", "movie"):
        options = {"align": "end", **({"bin_size": 0.3} if data in ("ts", "group") else {})}
        yield "buildTensor", [f"@{data}", "@epochs", camel(options)], nap.build_tensor(o[data], ep, **options)
        for bins in (7, 39):
            yield "warpTensor", [f"@{data}", "@offbeat", bins], nap.warp_tensor(o[data], o["offbeat"], bins)


def shifts(o: dict[str, Any]) -> Iterator[Call]:
    for mode in ("drop", "wrap"):
        options = {"min_shift": 3.3, "max_shift": 3.3, "mode": mode}
        yield "shiftTimestamps", ["@unbroken", camel(options)], nap.shift_timestamps(o["unbroken"], **options)


def filters(o: dict[str, Any]) -> Iterator[Call]:
    for kind, cutoff in [("lowpass", 3), ("highpass", 2), ("bandpass", [2, 5]), ("bandstop", [2, 5])]:
        for data, options in [("x", {}), ("xy", {"fs": 20, "mode": "sinc", "transition_bandwidth": 0.18})]:
            result = getattr(nap, f"apply_{kind}_filter")(o[data], cutoff, **{"fs": FS, **options})
            yield camel(f"apply_{kind}_filter"), [f"@{data}", cutoff, camel(options)], result
        response = nap.get_filter_frequency_response(cutoff, 20, kind, "sinc", 4, 0.1)
        yield "getFilterFrequencyResponse", [cutoff, 20, kind, {"mode": "sinc", "transitionBandwidth": 0.1}], response
    response = nap.get_filter_frequency_response([2, 5], 20, "bandstop", "butter", 3)
    yield "getFilterFrequencyResponse", [[2, 5], 20, "bandstop", {"order": 3}], response
    for name in ("compute_hilbert_envelope", "compute_hilbert_phase"):
        # pynapple transforms across the gaps between epochs, so it is given one at a time.
        parts = [getattr(nap, name)(o["xy"].restrict(epoch)).d for epoch in o["xy"].time_support]
        yield camel(name), ["@xy"], {"t": o["xy"].t, "data": np.concatenate(parts)}
    options = {"frequency_band": (3, 5), "threshold_band": (0.5, 9), "duration_band": (0.2, 3), "min_interval": 0.1}
    options |= {"sliding_window_size": 5}
    found = nap.detect_oscillatory_events(o["wave"], o["whole"], fs=FS, **options)
    metadata = {key: found.metadata[key].values for key in found.metadata}
    yield (
        "detectOscillatoryEvents",
        ["@wave", "@whole", camel(options)],
        {"start": found.start, "end": found.end, "metadata": metadata},
    )


def spectra(o: dict[str, Any]) -> Iterator[Call]:
    for options in [{}, {"fs": 20, "full_range": True}, {"n": 32}, {"n": 75, "full_range": True}]:
        args = ["@xy", {"epochs": "@one", **camel(options)}]
        given = {"fs": FS, "ep": o["one"], **options}
        yield "computePowerSpectralDensity", args, nap.compute_power_spectral_density(o["xy"], **given)
        z = nap.compute_fft(o["xy"], norm=True, **given)
        parts = {"real": plain(z.apply(np.real)), "imag": plain(z.apply(np.imag))}
        yield "computeFft", ["@xy", {**args[1], "norm": True}], parts
    for size, options in [(2, {}), (1.5, {"overlap": 0.5, "fs": 20}), (3, {"overlap": 0.0, "full_range": True})]:
        result = nap.compute_mean_power_spectral_density(o["xy"], size, **{"fs": FS, **options})
        yield "computeMeanPowerSpectralDensity", ["@xy", size, camel(options)], result
    shape = {"gaussian_width": 2.0, "window_length": 1.5, "precision": 12}
    bank = nap.generate_morlet_filterbank(np.array([7.3, 13]), 50, **shape)
    yield "generateMorletFilterbank", [[7.3, 13], 50, camel(shape)], complex_series(bank)
    for data, norm in [("x", "l1"), ("wave", None), ("xy", "l2")]:
        z = nap.compute_wavelet_transform(o[data], np.array([4.0, 7.5]), fs=FS, norm=norm)
        yield "computeWaveletTransform", [f"@{data}", [4, 7.5], {"norm": norm}], complex_series(z)


def cases(rng: Rng) -> Cases:
    o = objects(rng)
    yield "objects", o
    for family in (tuning, decoding, correlograms, trials, shifts, filters, spectra):
        for name, args, result in family(o):
            yield "calls", {"call": name, "args": args, "result": plain(result)}

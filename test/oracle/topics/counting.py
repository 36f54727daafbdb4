"""Construction, restrict and count."""

import numpy as np
import pynapple as nap
from inputs import Cases, Rng, epochs, normal, times


def cases(rng: Rng) -> Cases:
    for _ in range(40):
        start = rng.integers(0, 30, rng.integers(1, 7)) / 10
        end = (start + rng.integers(1, 8, len(start)) / 10).round(1)
        yield "intervals", {"start": start, "end": end, "result": nap.IntervalSet(start, end)}

    for units, scale in [("s", 1), ("ms", 1e3), ("us", 1e6)]:
        t = np.sort(rng.uniform(-5, 5, 21)) * scale
        yield "units", {"t": t, "timeUnits": units, "result": nap.Ts(t, time_units=units)}

    for count in [1, 2, 3, 5, 8]:
        t, values, ep = times(rng, 60, 1), normal(rng, 60, 2), epochs(rng, count)
        yield "restrict", {"t": t, "values": values, "epochs": ep, "result": nap.TsdFrame(t, values).restrict(ep)}

    for size in [None, 0.1, 0.2, 0.25, 0.3, 0.4, 0.6, 0.07, 1.0, 2.2, 20.0]:
        for count in [1, 4]:
            trains, ep = [times(rng, 50, 1), times(rng, 30), times(rng, 3)], epochs(rng, count)
            if size is not None:  # pynapple loses a spike on an epoch's last edge.
                trains = [t[~np.isin(t, ep.end)] for t in trains]
            group = nap.TsGroup([nap.Ts(t) for t in trains], time_support=nap.IntervalSet(0, 10))
            yield "count", {"trains": trains, "epochs": ep, "binSize": size, "result": group.count(size, ep)}

    for count in [1, 3]:
        trains, ep = [times(rng, 20) / 3, times(rng, 20) / 3 + 5, times(rng, 5) / 2], epochs(rng, count)
        group = nap.TsGroup({key: nap.Ts(t) for key, t in zip([7, 2, 30], trains, strict=True)})
        yield "group", {"keys": [7, 2, 30], "trains": trains, "epochs": ep, "made": group, "result": group.restrict(ep)}

import type { IntervalSet, TimeSeries } from "tetrode";

/** The median step of a series' clock, in seconds. */
export function stepOf(series: TimeSeries): number {
  const steps = Float64Array.from(series.timeDiff().data).sort();
  return Number(steps[steps.length >> 1]?.toPrecision(9));
}

/** As in the library, a step with room for more than five lost samples is a hole. */
const HOLE_STEPS = 6.5;

/** A series' time support without its holes, across which `interpolate` would draw a straight line. */
export function sampledTime(series: TimeSeries): IntervalSet {
  const step = stepOf(series);
  if (!(step > 0)) return series.timeSupport;
  const runs = series.findSupport(HOLE_STEPS * step);
  return series.timeSupport.setDiff(runs.timeSpan().setDiff(runs));
}

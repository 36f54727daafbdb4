import { IntervalSet, type TsdFrame, TsGroup } from "tetrode";

/** The width of a frame's bins in seconds, to the digits that a field shows. */
export const binSizeOf = (counts: TsdFrame): number => Number((1 / counts.samplingRate()).toPrecision(9));

/** Puts each counted spike at its bin's time, so that counting in the same bins gives the frame back. */
export function spikesOf(counts: TsdFrame): TsGroup {
  const half = binSizeOf(counts) / 2;
  // Even one missing bin ends a run. A signal would be filled in there, but spikes would read as silence.
  const runs = counts.findSupport(3 * half);
  const last = runs.end.map((end) => counts.t[counts.getSlice(end - half, end).start]!);
  const timeSupport = new IntervalSet(
    runs.start.map((time) => time - half),
    last.map((time) => time + half),
  );
  const trains = counts.columns.map((_, column) => {
    const times: number[] = [];
    for (const [bin, count] of counts.columnAt(column).data.entries())
      for (let spike = 0; spike < count; spike++) times.push(counts.t[bin]!);
    return times;
  });
  return new TsGroup(trains, { timeSupport, metadata: { column: counts.columns } });
}

import { gather } from "../array/input.js";
import { positions, takeRows } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { checkBoolean, checkOptions, invalid } from "../base/check.js";
import { ARRAY_TYPES, allocate, dtypeOf } from "../base/dtype.js";
import { PEAK_OPTIONS, type PeakOptions, toDistance } from "../signal/peak-conditions.js";
import { PeakStream } from "../signal/peak-stream.js";
import { checkEpochs } from "./interval-set.js";
import { kinds } from "./kinds.js";
import type { Lazy } from "./lazy.js";
import { groupByColumn, joinPeaks, type PeakFields, peakTable, type SeriesPeakOptions } from "./peaks.js";

const POSITIONS = ["peaks", "leftEdges", "rightEdges", "leftBases", "rightBases", "leftIps", "rightIps"];

const mapFields = (found: PeakFields, change: (values: Float64Array, field: string) => Float64Array): PeakFields =>
  Object.fromEntries(Object.entries(found).map(([field, values]) => [field, change(values, field)]));

/**
 * One column of one stretch. `distance` chooses among the peaks that meet the conditions before it, and the last of
 * them can change the first, so a second stream keeps their positions and heights until the end.
 */
class ColumnSearch {
  private readonly distance: number;
  private readonly streams: PeakStream[];
  private readonly parts: PeakFields[][] = [[], []];

  constructor({ distance, ...conditions }: PeakOptions) {
    this.distance = toDistance(distance);
    const final = { ...conditions, height: conditions.height ?? -Infinity };
    const early = { ...final, prominence: undefined, width: undefined };
    this.streams = (this.distance > 1 ? [final, early] : [final]).map(
      (options) => new PeakStream<PeakOptions>(options),
    );
  }

  push(samples: Parameters<PeakStream["push"]>[0]): void {
    for (const [i, stream] of this.streams.entries()) this.parts[i]!.push(stream.push(samples) as PeakFields);
  }

  /** `origin` is added to the positions. */
  finish(origin: number): PeakFields {
    const [found, rivals] = this.streams.map((stream, i) =>
      joinPeaks([...this.parts[i]!, stream.finish() as PeakFields]),
    );
    let rows = positions(found!.peaks!.length);
    if (rivals) {
      const { kept } = kernels.thinPeaks({
        positions: rivals.peaks!,
        heights: rivals.peakHeights!,
        distance: this.distance,
      });
      const standing = new Set(takeRows(rivals.peaks!, 1, kept));
      rows = rows.filter((row) => standing.has(found!.peaks![row]!));
    }
    return mapFields(found!, (values, field) =>
      takeRows(values, 1, rows).map((value) => value + (POSITIONS.includes(field) ? origin : 0)),
    );
  }
}

export async function findLazyPeaks(series: Lazy, options: SeriesPeakOptions): Promise<unknown> {
  checkOptions("findPeaks", options, [...PEAK_OPTIONS, "epochs", "returnProp"]);
  const { epochs: given = series.timeSupport, returnProp = false, ...conditions } = options;
  const [{ empty }, epochs] = [series, checkEpochs("epochs", given)];
  checkBoolean("returnProp", returnProp);
  if (empty instanceof kinds.TsdTensor) throw invalid("The series", "a lazy Tsd or TsdFrame", empty);

  const parts = positions(empty.width).map(() => [new ColumnSearch(conditions).finish(0)]);
  const longestStep = series.sampling.longestStep || Infinity;
  let origin = 0;
  for (const epoch of positions(epochs.length)) {
    let searches = parts.map(() => new ColumnSearch(conditions));
    let [rows, latest] = [0, Number.NaN];
    const endStretch = (): void => {
      for (const [column, search] of searches.entries()) parts[column]!.push(search.finish(origin));
      [origin, rows, searches] = [origin + rows, 0, parts.map(() => new ColumnSearch(conditions))];
    };
    for await (const chunk of series.chunks({ epochs: epochs.at(epoch) })) {
      const { runs } = kernels.closeRuns({ times: chunk.t, gap: longestStep });
      for (let i = 0; i < runs.length; i += 2) {
        const { t, data, length, width } = chunk.slice(runs[i], runs[i + 1]);
        if (t[0]! - latest > longestStep) endStretch();
        for (const [column, search] of searches.entries())
          search.push(width === 1 ? data : gather(data, [length], [width], column));
        [rows, latest] = [rows + length, t[length - 1]!];
      }
    }
    endStretch();
  }

  // A peak is known some samples after it, when its chunk may be gone, so the times come from a pass over the clock.
  const columns = parts
    .map(joinPeaks)
    .map((found) => ({ found, t: allocate(Float64Array, found.peaks!.length), next: 0 }));
  let first = 0;
  for await (const times of series.timeChunks(epochs)) {
    for (const column of columns) {
      const peaks = column.found.peaks!;
      for (; peaks[column.next]! < first + times.length; column.next++)
        column.t[column.next] = times[peaks[column.next]! - first]!;
    }
    first += times.length;
  }

  const members = columns.map(({ found, t }) => {
    const heights = new ARRAY_TYPES[dtypeOf(empty.data)](t.length);
    heights.set(found.peakHeights!);
    if (conditions.height == null) delete found.peakHeights;
    return returnProp
      ? peakTable({ t, timeSupport: epochs }, heights, found)
      : kinds.Tsd.of({ t, timeSupport: epochs }, heights);
  });
  return empty instanceof kinds.TsdFrame ? groupByColumn(empty, members, epochs) : members[0];
}

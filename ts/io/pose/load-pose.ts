import { checkFinite, checkOptions, invalid } from "../../base/check.js";
import { FileError, ShapeError } from "../../base/errors.js";
import { TsdFrame } from "../../series/index.js";
import { openCsv } from "../csv/load-csv.js";
import type { TextTable } from "../csv/table.js";
import { clockFrom, type TimingOptions } from "../lazy/timing.js";
import { type Source, withSource } from "../source/source.js";
import { Growing } from "../table/growing.js";

export interface PoseOptions extends Omit<TimingOptions, "columns"> {
  /** A point whose likelihood is lower, or missing, gets NaN for its coordinates. Default: 0, which keeps all. */
  minLikelihood?: number;
}

const COORDINATE = /\.[xyz]$/;

/** Each row's frame number, and its values. */
function readRows(table: TextTable): { frames: Float64Array; data: Float64Array } {
  const [frames, values] = [new Growing(), new Growing()];
  let latest = -1;
  table.forEachRow((cells, line) => {
    const frame = table.number(cells, 0, line, " Labelled images have no times; loadCsv reads them as a table.");
    if (!Number.isSafeInteger(frame) || frame <= latest)
      throw new FileError(`on line ${line}, frame ${frame} does not follow frame ${latest}.`);
    frames.push(frame);
    latest = frame;
    for (let column = 1; column < table.width; column++) values.push(table.number(cells, column, line));
  });
  return { frames: frames.finish(), data: values.finish() };
}

function maskUnlikely(data: Float64Array, columns: readonly string[], minLikelihood: number): void {
  for (const [column, name] of columns.entries()) {
    if (!COORDINATE.test(name)) continue;
    const likelihood = columns.indexOf(name.replace(COORDINATE, ".likelihood"));
    if (likelihood < 0)
      throw new FileError(`it has no likelihood for ${JSON.stringify(name)}, so leave out minLikelihood.`);
    for (let row = 0; row < data.length; row += columns.length) {
      if (!(data[row + likelihood]! >= minLikelihood)) data[row + column] = Number.NaN;
    }
  }
}

/**
 * Loads a CSV file in DeepLabCut's layout, which Lightning Pose shares. Frame `n` is at `startTime + n / fs`, or at
 * `t[n]`, so the options must give `fs` or `t`.
 *
 * @param source The file's path or URL, a `Blob`, or its bytes.
 * @returns [time, column], in the file's own units. Columns are such as "nose.x", "nose.y" and "nose.likelihood", after
 *   the animal's name if there are several.
 */
export async function loadPose(source: Source, options: PoseOptions): Promise<TsdFrame> {
  checkOptions("loadPose", options ?? {}, ["fs", "startTime", "t", "minLikelihood"]);
  const [clockOf, minLikelihood] = [clockFrom(options ?? {}), checkFinite("minLikelihood", options.minLikelihood ?? 0)];
  if (minLikelihood < 0 || minLikelihood > 1) throw invalid("minLikelihood", "from 0 to 1", minLikelihood);
  return withSource(source, async (file) => {
    const table = await openCsv(file, {});
    if (!table.countsFrames)
      throw new FileError(
        'it lacks the rows "bodyparts" and "coords" of DeepLabCut\'s CSV. loadCsv reads other tables.',
        "FILE_WRONG_TYPE",
      );
    const [{ frames, data }, columns] = [readRows(table), table.names!.slice(1)];
    if (minLikelihood > 0) maskUnlikely(data, columns, minLikelihood);
    const count = (frames.at(-1) ?? -1) + 1;
    const clock = clockOf(count);
    if (clock.length !== count)
      throw new ShapeError(`t has ${clock.length} times, and the frames run from 0 to ${count - 1}.`);
    const times = count === 0 ? frames : await clock.times(0, count);
    return new TsdFrame(
      frames.map((frame) => times[frame]!),
      { data, shape: [frames.length, columns.length] },
      { columns },
    );
  });
}

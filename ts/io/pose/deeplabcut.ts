// DeepLabCut's table, whose columns have the levels scorer, individuals (if several), bodyparts and coords.
import { positions } from "../../array/rows.js";
import { FileError } from "../../base/errors.js";
import { formatList } from "../../base/format.js";
import { POSE_LEVELS } from "../csv/levels.js";
import { openCsv } from "../csv/load-csv.js";
import type { TextRow } from "../csv/table.js";
import type { Hdf5 } from "../hdf5/hdf5.js";
import { findFrames, readFrame } from "../hdf5/pandas.js";
import type { OpenFile } from "../source/source.js";
import { Growing } from "../table/growing.js";
import type { Pose } from "./pose.js";

/** Where DeepLabCut puts its table. For several animals it also uses "tracks". */
const USUAL_KEY = "/df_with_missing";

function checkFrame(frame: number, latest: number, place: string): void {
  if (!Number.isSafeInteger(frame) || frame <= latest)
    throw new FileError(`on ${place}, frame ${frame} does not follow frame ${latest}.`);
}

export async function readDeepLabCutCsv(file: OpenFile): Promise<Pose> {
  const table = await openCsv(file, {});
  if (!table.countsFrames)
    throw new FileError(
      'it lacks the rows "bodyparts" and "coords" of DeepLabCut\'s CSV. loadCsv reads other tables.',
      "FILE_WRONG_TYPE",
    );
  const columns = positions(table.width).slice(1);
  const [frames, values] = [new Growing(table.expectedRows), new Growing(table.expectedRows * columns.length)];
  let latest = -1;
  const visit = (row: TextRow, line: number): void => {
    const frame = table.number(row, 0, line, " Labelled images have no times; loadCsv reads them as a table.");
    checkFrame(frame, latest, `line ${line}`);
    frames.push(frame);
    latest = frame;
    table.pushNumbers(values, row, columns, line);
  };
  table.forEachRow(visit, { numbers: positions(table.width) });
  return { frames: frames.finish(), data: values.finish(), columns: table.names!.slice(1) };
}

/** Undefined if the file has no table of pandas. */
export async function readDeepLabCutHdf5(h5: Hdf5): Promise<Pose | undefined> {
  const keys = await findFrames(h5);
  if (keys.length === 0) return undefined;
  if (keys.length > 1 && !keys.includes(USUAL_KEY))
    throw new FileError(`it has several tables, ${formatList(keys)}, and none is ${USUAL_KEY}.`);
  const { levels, labels, index: frames, data } = await readFrame(h5, keys.length > 1 ? USUAL_KEY : keys[0]!);
  const kept = [...POSE_LEVELS, "coords"];
  if (!levels.includes("bodyparts") || !levels.includes("coords"))
    throw new FileError('its columns lack DeepLabCut\'s levels "bodyparts" and "coords".', "FILE_WRONG_TYPE");
  if (!frames)
    throw new FileError(
      "its rows are not numbered frames. Labelled images have no times; loadHdf5 reads their arrays.",
    );
  for (const [row, frame] of frames.entries()) checkFrame(frame, frames[row - 1] ?? -1, `row ${row + 1}`);
  const columns = labels.map((label) => label.filter((part, level) => part && kept.includes(levels[level]!)).join("."));
  return { frames, data, columns };
}

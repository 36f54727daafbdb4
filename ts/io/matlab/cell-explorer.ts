// CellExplorer's and buzcode's `spikes`: a struct whose fields have an entry for each unit.
import { NDArray } from "../../array/ndarray.js";
import { FileError } from "../../base/errors.js";
import { warn } from "../../base/warnings.js";
import type { TsGroup } from "../../series/index.js";
import { groupOf } from "../recording/edges.js";
import { type OpenFile, type Source, withSource } from "../source/source.js";
import { readMat } from "./load-mat.js";
import type { MatValue } from "./values.js";

type Struct = Record<string, MatValue>;

const isStruct = (value: unknown): value is Struct =>
  typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;

/** These describe the session, and would pass for a column where there is one unit. */
const OF_THE_SESSION = ["numcells", "sr"];

/** A field as one number or one text for each unit, if it is that. Spikes' amplitudes and waveforms are not. */
function columnOf(field: MatValue, units: number): unknown[] | undefined {
  if (field instanceof NDArray)
    return field.data.length === units && field.shape.includes(1) ? [...field.data] : undefined;
  if (!Array.isArray(field) || field.length !== units) return undefined;
  return field.every((item) => typeof item === "string") ? field : undefined;
}

export async function readCellExplorer(file: OpenFile): Promise<TsGroup> {
  const variables = await readMat(file, false, (names) =>
    names.filter((name) => name === "spikes" || name === "cell_metrics"),
  );
  const units = variables.spikes ?? variables.cell_metrics;
  const times = isStruct(units)
    ? (units.times ?? (isStruct(units.spikes) ? units.spikes.times : undefined))
    : undefined;
  if (!isStruct(units) || !Array.isArray(times) || !times.every((train) => train instanceof NDArray))
    throw new FileError(
      "it has no struct spikes or cell_metrics with a cell of times, as CellExplorer saves. loadMat reads any MAT-file.",
      "FILE_WRONG_TYPE",
    );
  const ids = (columnOf(units.UID ?? null, times.length) ?? []) as number[];
  const hasKeys = ids.every(Number.isSafeInteger) && new Set(ids).size === times.length;
  if (!hasKeys && "UID" in units)
    warn("KEYS_CHANGED", `In ${file.name}, UID does not tell the units apart, so their keys count from 1.`);
  const keys = hasKeys ? ids : times.map((_, i) => i + 1);
  const group = groupOf(new Map(times.map((train, i) => [keys[i]!, (train as NDArray).data])));
  const rowOf = new Map(keys.map((key, row) => [key, row]));
  const columns = Object.entries(units).flatMap(([name, field]) => {
    const column = OF_THE_SESSION.includes(name) ? undefined : columnOf(field, times.length);
    return column ? [[name === "rate" ? "mat_rate" : name, group.keys().map((key) => column[rowOf.get(key)!])]] : [];
  });
  return group.setInfo(Object.fromEntries(columns));
}

/**
 * Loads the units of CellExplorer's spikes.cellinfo.mat or cell_metrics.cellinfo.mat.
 *
 * @param source The file's path or URL, a `Blob`, or its bytes.
 * @returns Spike times under each unit's UID, or under keys from 1 if no UID tells them apart. Each field with a number
 *   or a text for every unit is metadata.
 */
export function loadCellExplorer(source: Source): Promise<TsGroup> {
  return withSource(source, readCellExplorer);
}

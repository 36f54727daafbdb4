// Builds series from the arrays that pynapple's `save` methods write.

import type { Dense } from "../../array/input.js";
import { FileError } from "../../base/errors.js";
import { describe } from "../../base/format.js";
import { jointSupport } from "../../series/group-members.js";
import { splitByLabel } from "../../series/group-operations.js";
import {
  IntervalSet,
  type Label,
  type MetadataInput,
  Ts,
  Tsd,
  TsdFrame,
  TsdTensor,
  TsGroup,
} from "../../series/index.js";
import { roundTime } from "../../series/time.js";
import type { Npz } from "../numpy/npz.js";
import { alreadyNormal } from "../stored-times.js";

/** What a pynapple file can hold. */
export type Saved = IntervalSet | Ts | Tsd | TsdFrame | TsdTensor | TsGroup;

const CLASSES = { IntervalSet, Ts, Tsd, TsdFrame, TsdTensor, TsGroup };

/** The name under which a value is saved, or "" if it cannot be. */
export function kindOf(value: unknown): string {
  return Object.entries(CLASSES).find(([, Class]) => value instanceof Class)?.[0] ?? "";
}

/** A column is a list, or a dictionary by row label in files from when pynapple used pandas for them. */
function readMetadata(npz: Npz): MetadataInput {
  if (!npz.has("_metadata")) return {};
  const table = npz.array("_metadata").toValue();
  if (!(table instanceof Map)) throw new FileError("its metadata is not a dictionary.");
  return Object.fromEntries(
    [...table].map(([name, column]) => [name, column instanceof Map ? [...column.values()] : column]),
  );
}

function readIntervals(npz: Npz, metadata?: MetadataInput): IntervalSet {
  return new IntervalSet(npz.numbers("start"), npz.numbers("end"), { metadata });
}

/**
 * The file does not say whether anybody set the support, so one that equals the default is taken to be it. A series
 * of one instant is saved with an empty support, which must not then remove that instant.
 */
export function supportOption(timeSupport: IntervalSet, t: ArrayLike<number>): { timeSupport?: IntervalSet } {
  const { start, end, length } = timeSupport;
  const isSpan = length === 1 && start[0] === roundTime(t[0]!) && end[0] === roundTime(t[t.length - 1]!);
  return length > 0 && (!isSpan || timeSupport.info.names.length > 0) ? { timeSupport } : {};
}

/** The same for a group. */
export function groupWithin(timeSupport: IntervalSet, units: Map<number, Ts | Tsd>, metadata?: MetadataInput): TsGroup {
  const isDefault =
    timeSupport.length > 0 &&
    timeSupport.info.names.length === 0 &&
    timeSupport.equals(jointSupport([...units.values()]));
  return new TsGroup(units, { timeSupport: isDefault ? undefined : timeSupport, metadata });
}

const readSupport = (npz: Npz): { timeSupport?: IntervalSet } =>
  supportOption(readIntervals(npz), npz.numbers("t").data);

function readTimes(npz: Npz): Dense {
  const t = npz.numbers("t");
  return (t.shape.length === 1 && alreadyNormal([t.data])[0]) || t;
}

const GROUP_ARRAYS = ["t", "d", "index", "keys", "start", "end", "type", "_metadata"];

function readGroup(npz: Npz): TsGroup {
  const t = npz.numbers("t").data;
  const index = npz.numbers("index").data;
  const values = npz.has("d") ? npz.numbers("d").data : undefined;
  if (index.length !== t.length || (values && values.length !== t.length)) {
    throw new FileError("its times, unit indices and values differ in length.");
  }
  const times = splitByLabel(t, index);
  const series = values && splitByLabel(values, index);
  const keys = npz.has("keys") ? [...npz.numbers("keys").data] : [...times.keys()];
  const units = new Map(
    keys.map((key): [number, Ts | Tsd] => {
      const [own = [], data] = [times.get(key), series?.get(key)];
      // In a group with values, a member without any is saved as NaN.
      return [
        key,
        data && !data.every(Number.isNaN) ? new Tsd(own, data) : series && !data ? new Tsd([], []) : new Ts(own),
      ];
    }),
  );
  const stray = [...times.keys()].find((key) => !units.has(key));
  if (stray !== undefined) throw new FileError(`it has a spike of unit ${stray}, which is not among its keys.`);

  // The oldest files keep each metadata column as an array of its own.
  const loose = npz.names
    .filter((name) => !GROUP_ARRAYS.includes(name))
    .map((name) => [name, npz.array(name).toValue()]);
  const { rate: _, ...metadata } = { ...Object.fromEntries(loose), ...readMetadata(npz) };
  return groupWithin(readIntervals(npz), units, metadata);
}

function readFrame(npz: Npz): TsdFrame {
  const columns = npz.has("columns") ? (npz.array("columns").toValue() as Label[]) : undefined;
  return new TsdFrame(readTimes(npz), npz.numbers("d"), {
    ...readSupport(npz),
    columns,
    metadata: readMetadata(npz),
  });
}

const READERS = new Map<unknown, (npz: Npz) => Saved>([
  ["IntervalSet", (npz) => readIntervals(npz, readMetadata(npz))],
  ["Ts", (npz) => new Ts(readTimes(npz), readSupport(npz))],
  ["Tsd", (npz) => new Tsd(readTimes(npz), npz.numbers("d"), readSupport(npz))],
  ["TsdFrame", readFrame],
  ["TsdTensor", (npz) => new TsdTensor(readTimes(npz), npz.numbers("d"), readSupport(npz))],
  ["TsGroup", readGroup],
]);

/** Whether an archive with these arrays is one of pynapple's. Each of those has a time support. */
export const isPynapple = (names: readonly string[]): boolean => names.includes("start") && names.includes("end");

/** The oldest files do not say what they hold, but their arrays do. */
function typeOf(npz: Npz): unknown {
  if (npz.has("type")) return npz.array("type").elements[0];
  if (!npz.has("t")) return "IntervalSet";
  if (npz.has("index")) return "TsGroup";
  return npz.has("d") ? (["Tsd", "TsdFrame"][npz.array("d").shape.length - 1] ?? "TsdTensor") : "Ts";
}

export function readPynapple(npz: Npz): Saved {
  const type = typeOf(npz);
  const read = READERS.get(type);
  if (!read) throw new FileError(`it holds the unknown type ${describe(type)}.`);
  return read(npz);
}

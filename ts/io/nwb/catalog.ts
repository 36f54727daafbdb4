// Finds what an NWB file holds, without reading its data.
//
// An extension may define any subtype of a series or a table, so entries are known by their parts, which
// subtypes inherit, and not by their type's name.
import type { Dtype } from "../../base/dtype.js";
import { FileError, messageOf } from "../../base/errors.js";
import { storedDtype } from "../numpy/dtype.js";
import type { Hdf5 } from "./hdf5.js";
import { isText, numericType } from "./hdf5-values.js";

/** What is known of an entry before it is read. */
export interface NWBEntry {
  /** What `get` gives. A "Table" has only its raw form, from `table`. */
  type: "TsGroup" | "IntervalSet" | "Ts" | "Tsd" | "TsdFrame" | "TsdTensor" | "Table" | "Unreadable";
  /** Its place in the file. */
  path: string;
  /** Its type in the NWB schema or an extension. */
  neurodataType?: string;
  description?: string;
  /** Of a series' values. */
  shape?: readonly number[];
  dtype?: Dtype;
  /** A stored value times `conversion`, plus `offset`, is in this unit. */
  unit?: string;
  conversion?: number;
  offset?: number;
  /** Why it cannot be read. */
  problem?: string;
}

const MOST_DEPTH = 16;
const MOST_GROUPS = 100_000;

const text = (value: unknown): string | undefined => (typeof value === "string" ? value : undefined);

/** The column of an events table that holds its times. */
export function eventColumn(columns: readonly string[]): string | undefined {
  const timed = columns.filter((name) => name.endsWith("_times"));
  return columns.includes("timestamp") ? "timestamp" : timed.length === 1 ? timed[0] : undefined;
}

async function describeSeries(h5: Hdf5, path: string, children: readonly string[]): Promise<Partial<NWBEntry>> {
  if (!children.includes("data"))
    return children.includes("timestamps") ? { type: "Ts" } : { type: "Tsd", shape: [0], dtype: "float64" };
  const data = `${path}/data`;
  const stored = await h5.describe(data);
  if (isText(stored)) return { type: "Ts" };
  const [numeric, shape] = [numericType(stored), stored.shape ?? [0]];
  if (!numeric || shape.length === 0) throw new FileError("its data is not an array of numbers.");
  return {
    type: (["Tsd", "TsdFrame"] as const)[shape.length - 1] ?? "TsdTensor",
    shape,
    dtype: storedDtype(numeric),
    unit: text(await h5.attribute(data, "unit")),
    conversion: Number((await h5.attribute(data, "conversion")) ?? 1),
    offset: Number((await h5.attribute(data, "offset")) ?? 0),
  };
}

async function describeGroup(h5: Hdf5, path: string, children: readonly string[]): Promise<NWBEntry | undefined> {
  const has = (name: string): boolean => children.includes(name);
  const isSeries = has("timestamps") || has("starting_time");
  if (!isSeries && !has("id")) return undefined;
  const neurodataType = text(await h5.attribute(path, "neurodata_type"));
  if (neurodataType === undefined) return undefined;
  const entry: NWBEntry = {
    type: "Table",
    path,
    neurodataType,
    description: text(await h5.attribute(path, "description")),
  };
  if (!has("id")) return { ...entry, ...(await describeSeries(h5, path, children)) };
  if (has("spike_times")) return { ...entry, type: "TsGroup" };
  if (has("start_time") && has("stop_time")) return { ...entry, type: "IntervalSet" };
  return eventColumn(children) ? { ...entry, type: "Ts" } : entry;
}

/** Each entry under its name, with as many of its parents before it as tell it from all the others. */
function byShortestName(entries: readonly NWBEntry[]): Map<string, NWBEntry> {
  const tails = entries.map(({ path }) =>
    path
      .split("/")
      .slice(1)
      .map((_, i, parts) => parts.slice(-1 - i).join("/")),
  );
  const uses = new Map<string, number>();
  for (const tail of tails.flat()) uses.set(tail, (uses.get(tail) ?? 0) + 1);
  return new Map(
    entries.map((entry, i) => [tails[i]!.find((tail) => uses.get(tail) === 1) ?? entry.path.slice(1), entry]),
  );
}

export async function catalog(h5: Hdf5): Promise<Map<string, NWBEntry>> {
  const top = await h5.children("");
  if ((await h5.attribute("", "nwb_version")) === undefined && !top.includes("nwb_version")) {
    throw new FileError("it is an HDF5 file, but not NWB.", "FILE_WRONG_TYPE");
  }
  const entries: NWBEntry[] = [];
  let visited = 0;
  // Hard links can form a cycle, so the walk is bounded.
  const visit = async (path: string, depth: number): Promise<void> => {
    try {
      if (!(await h5.isGroup(path))) return;
      if (depth > MOST_DEPTH || ++visited > MOST_GROUPS)
        throw new FileError("its groups are nested too deeply, or are too many.", "FILE_TOO_LARGE");
      const children = await h5.children(path);
      const entry = await describeGroup(h5, path, children);
      if (entry) entries.push(entry);
      for (const name of children) await visit(`${path}/${name}`, depth + 1);
    } catch (error) {
      if (!(error instanceof FileError) || error.code !== "FILE_INVALID") throw error;
      entries.push({ type: "Unreadable", path, problem: messageOf(error) });
    }
  };
  for (const name of top) if (name !== "specifications") await visit(`/${name}`, 1);
  // A table without times must not make the name of a series longer.
  const [timed, tables] = [
    entries.filter(({ type }) => type !== "Table"),
    entries.filter(({ type }) => type === "Table"),
  ];
  const named = byShortestName(timed);
  for (const [name, entry] of byShortestName(tables)) named.set(named.has(name) ? entry.path : name, entry);
  return named;
}

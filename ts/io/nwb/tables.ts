// NWB's DynamicTable, and the three things that are made of one: units, intervals and events.
import { product, toFloat64, toVector } from "../../array/input.js";
import { positions, splitAt } from "../../array/rows.js";
import type { TypedArray } from "../../base/dtype.js";
import { FileError, messageOf } from "../../base/errors.js";
import { formatNamed } from "../../base/format.js";
import { warn } from "../../base/warnings.js";
import { IntervalSet, Ts, TsGroup } from "../../series/index.js";
import { eventColumn } from "./catalog.js";
import type { Hdf5 } from "./hdf5.js";

export type Table = Record<string, unknown[]>;

/** A column with more values than this for each row, such as waveforms, is data and not metadata. */
const MOST_VALUES_PER_ROW = 1000;

export class DynamicTable {
  private constructor(
    private readonly h5: Hdf5,
    readonly path: string,
    private readonly children: readonly string[],
    /** In the file's order. */
    readonly names: readonly string[],
    readonly ids: readonly number[],
  ) {}

  static async open(h5: Hdf5, path: string): Promise<DynamicTable> {
    const children = await h5.children(path);
    const listed = [(await h5.attribute(path, "colnames")) ?? []].flat() as string[];
    const ids = toVector("id", (await h5.read(`${path}/id`)).numeric("id"));
    return new DynamicTable(
      h5,
      path,
      children,
      listed.filter((name) => children.includes(name)),
      [...ids],
    );
  }

  /** Where each piece of a ragged column starts, then where the last ends. */
  async #offsets(index: string, length: number): Promise<number[]> {
    const offsets = [0, ...(await this.h5.read(`${this.path}/${index}`)).numeric(index).data];
    if (offsets.every((offset, i) => offset >= (offsets[i - 1] ?? 0) && offset <= length)) return offsets;
    throw new FileError(`${index} is out of order, or points beyond its ${length} values.`);
  }

  #checked<T>(name: string, rows: T[]): T[] {
    if (rows.length === this.ids.length) return rows;
    throw new FileError(`the column ${name} has ${rows.length} rows, and the table ${this.ids.length}.`);
  }

  /** One value for each row. That of a ragged column is a list. */
  async column(name: string): Promise<unknown[]> {
    let rows = [(await this.h5.read(`${this.path}/${name}`)).toValue()].flat();
    for (let index = `${name}_index`; this.children.includes(index); index += "_index") {
      const [values, offsets] = [rows, await this.#offsets(index, rows.length)];
      rows = positions(offsets.length - 1).map((i) => values.slice(offsets[i], offsets[i + 1]));
    }
    return this.#checked(name, rows);
  }

  /** A ragged column of numbers, in pieces of one buffer. */
  async pieces(name: string): Promise<TypedArray[]> {
    const values = toVector(name, (await this.h5.read(`${this.path}/${name}`)).numeric(name));
    const ragged = this.children.includes(`${name}_index`);
    return this.#checked(
      name,
      splitAt(values, ragged ? await this.#offsets(`${name}_index`, values.length) : positions(values.length + 1)),
    );
  }

  /** The table whose rows a column points to. */
  target(name: string): Promise<DynamicTable> {
    return regionTable(this.h5, `${this.path}/${name}`);
  }

  /** The small columns, but for those named. One that cannot be read is left out, with a warning. */
  async metadata(except: readonly string[]): Promise<Map<string, unknown[]>> {
    const columns = new Map<string, unknown[]>();
    for (const name of this.names.filter((other) => !except.includes(other))) {
      await this.tolerating(name, async () => {
        const { shape } = await this.h5.describe(`${this.path}/${name}`);
        if (product(shape ?? []) <= MOST_VALUES_PER_ROW * this.ids.length) columns.set(name, await this.column(name));
      });
    }
    return columns;
  }

  async tolerating(name: string, read: () => Promise<void>): Promise<void> {
    try {
      await read();
    } catch (error) {
      if (error instanceof FileError && error.code === "FILE_UNREADABLE") throw error;
      warn("METADATA_DROPPED", `The column ${name} of ${this.path} is left out: ${messageOf(error)}`);
    }
  }
}

export async function regionTable(h5: Hdf5, region: string): Promise<DynamicTable> {
  const path = await h5.attribute(region, "table");
  if (typeof path !== "string") throw new FileError(`${region} does not say which table it points into.`);
  return DynamicTable.open(h5, path);
}

/** The values in the rows that a region points to. */
export function lookUp<T>(values: readonly T[], rows: readonly number[]): T[] {
  const bad = rows.find((row) => !Object.hasOwn(values, row));
  if (bad === undefined) return rows.map((row) => values[row]!);
  throw new FileError(`it points to row ${bad} of a table of ${values.length}.`);
}

/** Metadata in which a column with a built-in name has "nwb_" before it. */
function clearOf(builtIn: readonly string[], columns: ReadonlyMap<string, unknown[]>): Table {
  return Object.fromEntries(
    [...columns].map(([name, values]) => [builtIn.includes(name) ? `nwb_${name}` : name, values]),
  );
}

/** Adds the columns of each unit's electrodes: one value if every unit's electrodes agree, and otherwise lists. */
async function addElectrodes(units: DynamicTable, columns: Map<string, unknown[]>): Promise<void> {
  const rows = (await units.column("electrodes")).map((value) => [value].flat() as number[]);
  for (const [name, values] of await (await units.target("electrodes")).metadata(["group"])) {
    const lists = rows.map((own) => lookUp(values, own));
    const agree = lists.every((list) => list.every((value) => Object.is(value, list[0])));
    columns.set(columns.has(name) ? `electrode_${name}` : name, agree ? lists.map((list) => list[0] ?? null) : lists);
  }
}

export async function readUnits(table: DynamicTable): Promise<TsGroup> {
  const columns = await table.metadata(["spike_times"]);
  if (table.names.includes("electrodes")) await table.tolerating("electrodes", () => addElectrodes(table, columns));
  const distinct = new Set(table.ids).size === table.ids.length;
  if (!distinct) {
    warn(
      "KEYS_CHANGED",
      `Several units of ${table.path} have the same id, so the keys are their rows and the ids are metadata.`,
    );
    columns.set("id", [...table.ids]);
  }
  const trains = await table.pieces("spike_times");
  const timeSupport = trains.some(({ length }) => length > 0) ? undefined : new IntervalSet([]);
  const units = new Map(trains.map((times, row) => [distinct ? table.ids[row]! : row, times]));
  return new TsGroup(units, { timeSupport, metadata: clearOf(["rate"], columns) });
}

export async function readIntervals(table: DynamicTable): Promise<IntervalSet> {
  const start = toFloat64(toVector("start_time", (await table.column("start_time")) as number[]));
  const end = toFloat64(toVector("stop_time", (await table.column("stop_time")) as number[]));
  const columns = await table.metadata(["start_time", "stop_time"]);
  const isOpen = (row: number): boolean => Number.isNaN(start[row]) || Number.isNaN(end[row]);
  const [open, rows] = [positions(start.length).filter(isOpen), positions(start.length).filter((row) => !isOpen(row))];
  const metadata = clearOf(
    ["start", "end"],
    new Map([...columns].map(([name, values]) => [name, lookUp(values, rows)])),
  );
  const epochs = new IntervalSet(
    rows.map((row) => start[row]!),
    rows.map((row) => end[row]!),
    { metadata },
  );
  if (epochs.length < start.length) {
    const why = open.length > 0 ? ` (no start or stop time in ${formatNamed("row", open)})` : "";
    warn(
      "ROWS_LEFT_OUT",
      `The ${start.length} rows of ${table.path} make ${epochs.length} intervals${why}; table() gives them all, as stored.`,
    );
  }
  return epochs;
}

export async function readEvents(table: DynamicTable): Promise<Ts> {
  const pieces = await table.pieces(eventColumn(table.names) ?? "timestamp");
  // With a list of times in each row, the rows are kinds of event, and not in time order.
  const times = Float64Array.from(pieces.flatMap((piece) => [...piece]));
  return new Ts(pieces.every(({ length }) => length === 1) ? times : times.sort());
}

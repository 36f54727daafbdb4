import { checkBoolean, checkOptions, isRecord, suggest } from "../../base/check.js";
import { ArgumentError, FileError } from "../../base/errors.js";
import { describe, Printable, plainText } from "../../base/format.js";
import type { AnyTsd } from "../../series/index.js";
import { type ClassOf, expectClass, type InstanceOf } from "../expect-class.js";
import type { LazySeries } from "../lazy/lazy-series.js";
import type { Saved } from "../pynapple/read.js";
import { blaming, type OpenFile } from "../source/source.js";
import { catalog, type NWBEntry } from "./catalog.js";
import { Hdf5 } from "./hdf5.js";
import { openSeries, readTimes } from "./series.js";
import { DynamicTable, readEvents, readIntervals, readUnits, type Table } from "./tables.js";

export interface NWBReadOptions {
  /** Gives a series' values in its unit, as float64, instead of as stored. Default: false. */
  applyConversion?: boolean;
}

const isSeries = ({ type }: NWBEntry): boolean => type.startsWith("Tsd");

function readArguments(
  caller: string,
  second: unknown,
  third: NWBReadOptions | undefined,
): { type?: ClassOf<unknown>; applyConversion: boolean } {
  const [type, options = {}] = isRecord(second)
    ? [undefined, second as NWBReadOptions]
    : [second as ClassOf<unknown>, third];
  checkOptions(caller, options, ["applyConversion"]);
  expectClass(type);
  return { type, applyConversion: checkBoolean("applyConversion", options.applyConversion ?? false) };
}

/** An NWB file, from `loadFile`. Entries are read when they are asked for, and nothing stays open in between. */
export class NWBFile extends Printable {
  private constructor(
    private readonly file: OpenFile,
    private readonly entries: ReadonlyMap<string, NWBEntry>,
  ) {
    super();
  }

  /** @internal */
  static async open(file: OpenFile): Promise<NWBFile> {
    return new NWBFile(file, await Hdf5.with(file, catalog));
  }

  /** The names of the entries that have times. A name that two share gets their parents' names before it. */
  keys(): string[] {
    return [...this.entries].flatMap(([key, { type }]) => (type === "Table" ? [] : [key]));
  }

  /** An entry's type, place and, for a series, its shape, unit and conversion. A key may also be a full path. */
  info(key: string): NWBEntry {
    const entry =
      this.entries.get(key) ?? [...this.entries.values()].find(({ path }) => path === key || path === `/${key}`);
    if (entry) return { ...entry };
    const longer = [...this.entries.keys()].filter((other) => other.endsWith(`/${key}`));
    const hint =
      longer.length > 0
        ? `Several have that name: ${longer.map(describe).join(", ")}.`
        : suggest(String(key), [...this.entries.keys()]);
    throw new ArgumentError(`${this.file.name} has no entry ${describe(key)}. ${hint}`);
  }

  #nameOf(key: string): string {
    return `${describe(key)} in ${this.file.name}`;
  }

  #with<T>(key: string, read: (h5: Hdf5, entry: NWBEntry) => Promise<T>): Promise<T> {
    const entry = this.info(key);
    return blaming(this.#nameOf(key), () => {
      if (entry.problem) throw new FileError(entry.problem);
      return Hdf5.with(this.file, (h5) => read(h5, entry));
    });
  }

  /** Reads an entry whole. If a class is given, anything else is an error. */
  get(key: string, options?: NWBReadOptions): Promise<Saved>;
  get<Class extends ClassOf<Saved>>(key: string, type: Class, options?: NWBReadOptions): Promise<InstanceOf<Class>>;
  async get(key: string, second?: unknown, third?: NWBReadOptions): Promise<unknown> {
    const { type, applyConversion } = readArguments("get", second, third);
    const value = await this.#with<Saved>(key, async (h5, entry) => {
      if (isSeries(entry)) return (await openSeries(this.#nameOf(key), this.file, h5, entry, applyConversion)).load();
      if (entry.type === "Table")
        throw new FileError("it is a table without times; read it with table().", "FILE_WRONG_TYPE");
      if (!(await h5.children(entry.path)).includes("id")) return readTimes(this.file, h5, entry.path);
      const table = await DynamicTable.open(h5, entry.path);
      return entry.type === "TsGroup"
        ? readUnits(table)
        : entry.type === "IntervalSet"
          ? readIntervals(table)
          : readEvents(table);
    });
    return expectClass(type)(this.#nameOf(key), value);
  }

  /** Opens a series without reading its values. */
  lazy(key: string, options?: NWBReadOptions): Promise<LazySeries>;
  lazy<S extends AnyTsd>(key: string, type: ClassOf<S>, options?: NWBReadOptions): Promise<LazySeries<S>>;
  async lazy(key: string, second?: unknown, third?: NWBReadOptions): Promise<LazySeries> {
    const { type, applyConversion } = readArguments("lazy", second, third);
    const lazy = await this.#with(key, (h5, entry) => {
      if (!isSeries(entry))
        throw new FileError(`it is a ${entry.type}, and only series of values can be lazy.`, "FILE_WRONG_TYPE");
      return openSeries(this.#nameOf(key), this.file, h5, entry, applyConversion);
    });
    expectClass(type)(this.#nameOf(key), await lazy.slice(0, 0));
    return lazy;
  }

  /**
   * A table as it is stored, by column, with its `id`: every trial, even those that overlap or have no
   * duration. It also reads tables without times, such as "electrodes", and the text of annotations.
   */
  async table(key: string, options: { columns?: readonly string[] } = {}): Promise<Table> {
    checkOptions("table", options, ["columns"]);
    return this.#with(key, async (h5, { path }) => {
      const children = await h5.children(path);
      const table = children.includes("id") ? await DynamicTable.open(h5, path) : undefined;
      const known = table
        ? ["id", ...table.names]
        : children.filter((name) => name === "timestamps" || name === "data");
      const columns: [string, unknown[]][] = [];
      for (const name of options.columns ?? known) {
        if (!known.includes(name))
          throw new FileError(`it has no column ${describe(name)}. ${suggest(String(name), known)}`);
        columns.push([
          name,
          table ? await table.column(name) : ((await h5.read(`${path}/${name}`)).toValue() as unknown[]),
        ]);
      }
      return Object.fromEntries(columns);
    });
  }

  override toString(): string {
    const keys = this.keys();
    const width = Math.max(3, ...keys.map(({ length }) => length));
    const rows = keys.map((key) => `${plainText(key).padEnd(width)}  ${this.entries.get(key)!.type}`);
    return [`NWBFile ${plainText(this.file.name)}`, `${"key".padEnd(width)}  type`, ...rows].join("\n");
  }
}

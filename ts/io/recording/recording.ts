import { checkBoolean, checkOptions, isRecord, suggest } from "../../base/check.js";
import { ArgumentError, FileError } from "../../base/errors.js";
import { describe, Printable, plainText } from "../../base/format.js";
import type { AnyTsd } from "../../series/index.js";
import { type ClassOf, expectClass, type InstanceOf } from "../expect-class.js";
import type { LazySeries } from "../lazy/lazy-series.js";
import type { Saved } from "../pynapple/read.js";
import { blaming } from "../source/source.js";
import type { Item, RecordingEntry, Table } from "./items.js";

export interface RecordingReadOptions {
  /** Gives a series' values in its unit, as float64, instead of as stored. Default: false. */
  applyConversion?: boolean;
}

function readArguments(
  caller: string,
  second: unknown,
  third: RecordingReadOptions | undefined,
): { type?: ClassOf<unknown>; applyConversion: boolean } {
  const [type, options = {}] = isRecord(second)
    ? [undefined, second as RecordingReadOptions]
    : [second as ClassOf<unknown>, third];
  checkOptions(caller, options, ["applyConversion"]);
  expectClass(type);
  return { type, applyConversion: checkBoolean("applyConversion", options.applyConversion ?? false) };
}

/**
 * The streams, events and tables of a recording, by key. Entries are read when they are asked for, and nothing stays
 * open in between.
 */
export class Recording<Entry extends RecordingEntry = RecordingEntry> extends Printable {
  /** Such as "NWB" or "SpikeGLX". */
  readonly format: string;
  readonly #name: string;
  readonly #items: ReadonlyMap<string, Item<Entry>>;

  /** @internal */
  constructor(format: string, name: string, items: ReadonlyMap<string, Item<Entry>>) {
    super();
    this.format = format;
    this.#name = name;
    this.#items = items;
  }

  /**
   * Lists the entries that have times.
   *
   * @returns Names for `get`, `lazy` and `info`. A name that two share gets their parents' names before it.
   */
  keys(): string[] {
    return [...this.#items].flatMap(([key, { entry }]) => (entry.type === "Table" ? [] : [key]));
  }

  /**
   * Describes an entry without reading it.
   *
   * @param key One of `keys()`, or the entry's full path.
   * @returns Its type, place and, for a series, its shape, unit and conversion.
   */
  info(key: string): Entry {
    return { ...this.#find(key).entry };
  }

  #find(key: string): Item<Entry> {
    const item =
      this.#items.get(key) ?? [...this.#items.values()].find(({ entry }) => [key, `/${key}`].includes(entry.path));
    if (item) return item;
    const longer = [...this.#items.keys()].filter((other) => other.endsWith(`/${key}`));
    const hint =
      longer.length > 0
        ? `Several have that name: ${longer.map(describe).join(", ")}.`
        : suggest(String(key), [...this.#items.keys()]);
    throw new ArgumentError(`${this.#name} has no entry ${describe(key)}. ${hint}`);
  }

  /** @internal Reads an entry, under the name by which errors know it. */
  protected async reading<T>(key: string, read: (item: Item<Entry>, name: string) => Promise<T>): Promise<T> {
    const [item, name] = [this.#find(key), this.#nameOf(key)];
    return blaming(name, () => {
      if (item.entry.problem) throw new FileError(item.entry.problem);
      return read(item, name);
    });
  }

  #nameOf(key: string): string {
    return `${describe(key)} in ${this.#name}`;
  }

  /**
   * Reads an entry whole. If a class is given, anything else is an error.
   *
   * @param key One of `keys()`, or the entry's full path.
   * @returns A series, group or intervals in memory, with times in seconds. It is read again at each call.
   */
  get(key: string, options?: RecordingReadOptions): Promise<Saved>;
  get<Class extends ClassOf<Saved>>(
    key: string,
    type: Class,
    options?: RecordingReadOptions,
  ): Promise<InstanceOf<Class>>;
  async get(key: string, second?: unknown, third?: RecordingReadOptions): Promise<unknown> {
    const { type, applyConversion } = readArguments("get", second, third);
    const value = await this.reading<Saved>(key, async ({ open, read }, name) => {
      if (read) return read();
      if (open) return (await open(name, applyConversion)).load();
      throw new FileError("it is a table without times; read it with table().", "FILE_WRONG_TYPE");
    });
    return expectClass(type)(this.#nameOf(key), value);
  }

  /**
   * Opens a series without reading its values. If a class is given, anything else is an error.
   *
   * @param key One of `keys()`, or the entry's full path. Spikes, events and intervals cannot be lazy.
   * @returns A series whose `get`, `restrict` and `chunks` read only the rows that they need.
   */
  lazy(key: string, options?: RecordingReadOptions): Promise<LazySeries>;
  lazy<S extends AnyTsd>(key: string, type: ClassOf<S>, options?: RecordingReadOptions): Promise<LazySeries<S>>;
  async lazy(key: string, second?: unknown, third?: RecordingReadOptions): Promise<LazySeries> {
    const { type, applyConversion } = readArguments("lazy", second, third);
    const lazy = await this.reading(key, ({ entry, open }, name) => {
      if (open) return open(name, applyConversion);
      throw new FileError(`it is a ${entry.type}, and only series of samples can be lazy.`, "FILE_WRONG_TYPE");
    });
    expectClass(type)(this.#nameOf(key), await lazy.slice(0, 0));
    return lazy;
  }

  /**
   * Reads an entry as it is stored: every trial, even those that overlap or have no duration, and the text of events
   * and annotations. It also reads tables without times, such as NWB's "electrodes".
   *
   * @param key An entry's name, or its full path.
   * @returns The columns by name, each a list with an item for each row.
   */
  async table(
    key: string,
    options: {
      /** The names of the columns to read. Default: all. */
      columns?: readonly string[];
    } = {},
  ): Promise<Table> {
    checkOptions("table", options, ["columns"]);
    const choose = (known: readonly string[]): readonly string[] => {
      for (const name of options.columns ?? []) {
        if (!known.includes(name))
          throw new FileError(`it has no column ${describe(name)}. ${suggest(String(name), known)}`);
      }
      return options.columns ?? known;
    };
    return this.reading(key, ({ entry, table }) => {
      if (table) return table(choose);
      throw new FileError(`it is a ${entry.type}, and has no table; read it with get().`, "FILE_WRONG_TYPE");
    });
  }

  /** @internal */
  protected get title(): string {
    return `${this.format} recording`;
  }

  override toString(): string {
    const keys = this.keys();
    const width = keys.reduce((most, { length }) => Math.max(most, length), "key".length);
    const rows = keys.map((key) => `${plainText(key).padEnd(width)}  ${this.#items.get(key)!.entry.type}`);
    return [`${this.title} ${plainText(this.#name)}`, `${"key".padEnd(width)}  type`, ...rows].join("\n");
  }
}

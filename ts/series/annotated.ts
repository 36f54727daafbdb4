import { positions } from "../array/rows.js";
import { checkOptions, invalid } from "../base/check.js";
import { ArgumentError } from "../base/errors.js";
import { describe, formatList, Printable } from "../base/format.js";
import { GroupMap, groupRows } from "./grouping.js";
import type { MetadataInput, MetadataTable } from "./metadata-table.js";

/** One row of metadata. A unit's also has its `rate`, and an interval's its `start` and `end`. */
export type Info = Readonly<Record<string, unknown>> & { readonly [Name in "rate" | "start" | "end"]: number };

/** One metadata column, or several. */
export type Columns = string | readonly string[];

const listOf = (names: Columns): readonly string[] => (Array.isArray(names) ? names : [names as string]);

/** The metadata of a `TsGroup`'s units, an `IntervalSet`'s intervals or a `TsdFrame`'s columns. */
export abstract class Annotated extends Printable {
  /** @internal The columns that the user gave. */
  declare info: MetadataTable;

  /** @internal The units, intervals or columns at ascending positions. */
  abstract take(rows: readonly number[]): this;

  /** @internal The user's columns, after those that the object works out itself. */
  fullInfo(): MetadataTable {
    return this.info;
  }

  /** @internal What a row has besides metadata, and may not have metadata named after. */
  builtInColumns(): MetadataInput {
    return {};
  }

  /** @internal How `groupby` refers to a row. */
  rowName(row: number): number {
    return row;
  }

  /** Every metadata column, by name. */
  get metadata(): Record<string, readonly unknown[]> {
    return this.fullInfo().toRecord();
  }

  /** The names of the metadata columns. A group's begin with "rate". */
  get metadataColumns(): string[] {
    return this.fullInfo().names;
  }

  /**
   * Reads one metadata column.
   *
   * @param name One of `metadataColumns`; any other is an error.
   * @returns A frozen list, with a value for each unit, interval or frame column, in their order.
   *
   * @example
   * const trials = new IntervalSet([0, 20], [10, 30], { metadata: { side: ["left", "right"] } });
   * trials.getInfo("side"); // => ["left", "right"]
   */
  getInfo<T = unknown>(name: string): readonly T[] {
    return this.fullInfo().column(name) as readonly T[];
  }

  /**
   * Adds or replaces metadata columns in place. Objects made from this one earlier are not changed.
   *
   * @param columns Lists by name, each with a value for each unit, interval or frame column. They are copied.
   * @returns This object, for chaining.
   */
  setInfo(columns: MetadataInput): this {
    const info = this.info.with(columns);
    this.refuseBuiltIn(info.names, "give yours another name");
    this.info = info;
    return this;
  }

  /**
   * Removes metadata columns in place.
   *
   * @param names One name or several. A column that is missing or built in, such as a group's "rate", is an error.
   * @returns This object, for chaining.
   */
  dropInfo(names: Columns): this {
    this.refuseBuiltIn(listOf(names), "it cannot be dropped");
    for (const name of listOf(names)) this.info.column(name);
    this.info = this.info.only((name) => !listOf(names).includes(name));
    return this;
  }

  /**
   * Removes all other metadata columns in place. Built-in ones stay.
   *
   * @param names The column or columns to keep. One that is missing is an error.
   * @returns This object, for chaining.
   */
  restrictInfo(names: Columns): this {
    for (const name of listOf(names)) this.getInfo(name);
    this.info = this.info.only((name) => listOf(names).includes(name));
    return this;
  }

  /** @internal */
  refuseBuiltIn(names: readonly string[], advice: string): void {
    const name = Object.keys(this.builtInColumns()).find((builtIn) => names.includes(builtIn));
    if (name) throw new ArgumentError(`The column ${describe(name)} is built in; ${advice}.`);
  }

  /**
   * The units, intervals or columns whose metadata pass a test. Reading a column that does not exist is an error, so
   * that a misspelling cannot quietly select nothing.
   *
   * @param test Gets a row of metadata, and the unit's key or else the position. A truthy result keeps the row.
   * @returns A new object of the same kind, with the rows in their order and with their metadata.
   *
   * @example
   * const spikes = new TsGroup([[0, 1, 2], [1]], { metadata: { region: ["adn", "adn"] } });
   * spikes.filter((info) => info.region === "adn" && info.rate > 1).keys(); // => [0]
   */
  filter<Row = Info>(test: (info: Row, key: number) => unknown): this {
    if (typeof test !== "function") throw invalid("filter's argument", "a function of the metadata", test);
    const table = this.info.with(this.builtInColumns());
    return this.take(positions(table.length).filter((row) => test(table.row(row) as Row, this.rowName(row))));
  }

  /**
   * Sorts the units, intervals or columns into groups by their metadata.
   *
   * @param by The name of a column, or a list of names. With a list, each group's value is a list too.
   * @returns For each value, in ascending order, the keys of its units or the positions of its intervals or columns.
   *   With `getGroup`, that one group as an object of this kind.
   *
   * @example
   * const trials = new IntervalSet([0, 2, 4], [1, 3, 5], { metadata: { side: ["r", "l", "r"] } });
   * [...trials.groupby("side")]; // => [["l", [1]], ["r", [0, 2]]]
   * trials.groupby("side", { getGroup: "r" }).start; // => [0, 4]
   */
  groupby(
    by: Columns,
    options: {
      /** The value of the one group to give, or a list if `by` is one. A value that no row has is an error. */
      getGroup: unknown;
    },
  ): this;
  groupby<Key = unknown>(by: Columns): Map<Key, number[]>;
  groupby(by: Columns, options: { getGroup?: unknown } = {}): this | Map<unknown, number[]> {
    checkOptions("groupby", options, ["getGroup"]);
    const groups = groupRows(this.fullInfo(), by);
    if (!("getGroup" in options)) {
      return new GroupMap([...groups].map(([key, rows]) => [key, rows.map((row) => this.rowName(row))]));
    }
    const rows = groups.get(options.getGroup);
    if (rows) return this.take(rows);
    throw new ArgumentError(
      `There is no group ${describe(options.getGroup)}. There are ${formatList([...groups.keys()].map(describe))}.`,
    );
  }

  /**
   * Calls a function on each group of `groupby`.
   *
   * @param by The name of a column, or a list of names. With a list, each group's value is a list too.
   * @param apply Gets the group, as an object of this kind, and the value that its rows share.
   * @returns What `apply` returned for each value, in ascending order of the values.
   *
   * @example
   * const trials = new IntervalSet([0, 2, 4], [1, 3, 5], { metadata: { side: ["r", "l", "r"] } });
   * trials.groupbyApply("side", (group) => group.totLength()).get("r"); // => 2
   */
  groupbyApply<Result, Key = unknown>(by: Columns, apply: (group: this, key: Key) => Result): Map<Key, Result> {
    if (typeof apply !== "function") throw invalid("groupbyApply's second argument", "a function", apply);
    const groups = [...groupRows(this.fullInfo(), by)] as [Key, number[]][];
    return new GroupMap(groups.map(([key, rows]) => [key, apply(this.take(rows), key)]));
  }
}

import { invalid, isRecord, suggest } from "../base/check.js";
import { checkAttached, isTypedArray } from "../base/dtype.js";
import { ArgumentError, ShapeError } from "../base/errors.js";
import { describe, formatList } from "../base/format.js";
import { warn } from "../base/warnings.js";

/** Named columns, each with one value of any type for each unit, interval or frame column. */
export type MetadataInput = Readonly<Record<string, ArrayLike<unknown>>>;

/** Metadata as it is stored. It never changes, so objects can share it. */
export class MetadataTable {
  private constructor(
    readonly length: number,
    readonly columns: ReadonlyMap<string, readonly unknown[]>,
  ) {}

  static from(input: MetadataInput | undefined, length: number): MetadataTable {
    const empty = new MetadataTable(length, new Map());
    return input === undefined ? empty : empty.with(input);
  }

  /** The tables' rows end to end. A column that some of them lack is dropped, with a warning. */
  static join(tables: readonly MetadataTable[], length: number): MetadataTable {
    const names = [...new Set(tables.flatMap((table) => table.names))];
    const dropped = names.filter((name) => tables.some((table) => !table.columns.has(name)));
    if (dropped.length > 0)
      warn("METADATA_DROPPED", `Only some parts have the metadata ${formatList(dropped)}, so it is dropped.`);
    const kept = names.filter((name) => !dropped.includes(name));
    return new MetadataTable(
      length,
      new Map(kept.map((name) => [name, Object.freeze(tables.flatMap((table) => table.column(name)))])),
    );
  }

  get names(): string[] {
    return [...this.columns.keys()];
  }

  column(name: string): readonly unknown[] {
    const values = this.columns.get(name);
    if (values) return values;
    throw new ArgumentError(`There is no metadata column ${describe(name)}. ${suggest(String(name), this.names)}`);
  }

  /** A table with these columns added or replaced. */
  with(input: MetadataInput): MetadataTable {
    if (!isRecord(input)) throw invalid("metadata", "an object of named columns", input);
    const columns = new Map(this.columns);
    for (const [name, values] of Object.entries(input)) {
      const what = `The metadata column ${describe(name)}`;
      if (!Array.isArray(values) && !ArrayBuffer.isView(values)) throw invalid(what, "an array", values);
      if (isTypedArray(values)) checkAttached(what, values);
      if (values.length !== this.length) {
        throw new ShapeError(`${what} has ${values.length} values; it needs ${this.length}.`);
      }
      columns.set(name, Object.freeze(Array.from(values)));
    }
    return new MetadataTable(this.length, columns);
  }

  /** A table of the columns that pass a test. */
  only(keep: (name: string) => boolean): MetadataTable {
    return new MetadataTable(this.length, new Map([...this.columns].filter(([name]) => keep(name))));
  }

  /** One row by column name. Reading a name that is not there throws. */
  row(row: number): Record<string, unknown> {
    const values = Object.fromEntries([...this.columns].map(([name, column]) => [name, column[row]]));
    return new Proxy(values, {
      get: (target, name) =>
        typeof name === "symbol" || name in target || name === "toJSON" ? Reflect.get(target, name) : this.column(name),
    });
  }

  /** A table of the given rows, in the given order. */
  take(rows: ArrayLike<number>): MetadataTable {
    const columns = new Map<string, readonly unknown[]>();
    for (const [name, values] of this.columns) {
      columns.set(name, Object.freeze(Array.from(rows, (row) => values[row])));
    }
    return new MetadataTable(rows.length, columns);
  }

  toRecord(): Record<string, readonly unknown[]> {
    return Object.fromEntries(this.columns);
  }
}

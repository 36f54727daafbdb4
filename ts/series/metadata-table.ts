import { invalid, isRecord, suggest } from "../base/check.js";
import { ArgumentError, ShapeError } from "../base/errors.js";
import { describe } from "../base/format.js";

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
      if (values.length !== this.length) {
        throw new ShapeError(`${what} has ${values.length} values; it needs ${this.length}.`);
      }
      columns.set(name, Object.freeze(Array.from(values)));
    }
    return new MetadataTable(this.length, columns);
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

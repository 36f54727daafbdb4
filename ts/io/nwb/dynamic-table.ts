// NWB's DynamicTable.
import { product, toVector } from "../../array/input.js";
import { positions, splitAt } from "../../array/rows.js";
import type { TypedArray } from "../../base/dtype.js";
import { FileError, messageOf } from "../../base/errors.js";
import { warn } from "../../base/warnings.js";
import type { NormalTimes } from "../../series/time.js";
import type { Hierarchy } from "../hierarchy.js";
import type { Table } from "../recording/items.js";
import { madeNormal } from "../stored-times.js";

/** A column with more values than this for each row, such as waveforms, is data and not metadata. */
const MOST_VALUES_PER_ROW = 1000;

export class DynamicTable {
  private constructor(
    private readonly nwb: Hierarchy,
    readonly path: string,
    private readonly children: readonly string[],
    /** In the file's order. */
    readonly names: readonly string[],
    readonly ids: readonly number[],
  ) {}

  static async open(nwb: Hierarchy, path: string): Promise<DynamicTable> {
    const children = await nwb.children(path);
    const listed = [(await nwb.attribute(path, "colnames")) ?? []].flat() as string[];
    const ids = toVector("id", (await nwb.read(`${path}/id`)).numeric("id"));
    return new DynamicTable(
      nwb,
      path,
      children,
      listed.filter((name) => children.includes(name)),
      [...ids],
    );
  }

  /** Where each piece of a ragged column starts, then where the last ends. */
  async #offsets(index: string, length: number): Promise<number[]> {
    const offsets = [0, ...(await this.nwb.read(`${this.path}/${index}`)).numeric(index).data];
    if (offsets.every((offset, i) => offset >= (offsets[i - 1] ?? 0) && offset <= length)) return offsets;
    throw new FileError(`${index} is out of order, or points beyond its ${length} values.`);
  }

  /** An ordinary column may have such a name too. Only a VectorIndex, or a subtype of it, has a target. */
  async #isIndex(name: string): Promise<boolean> {
    if (!this.children.includes(name)) return false;
    const path = `${this.path}/${name}`;
    const type = await this.nwb.attribute(path, "neurodata_type");
    if (type === "VectorIndex" || type === "VectorData") return type === "VectorIndex";
    return (await this.nwb.attribute(path, "target")) !== undefined || !this.names.includes(name);
  }

  /** An EnumData column holds positions in a list of its elements. */
  async #decodeEnum(name: string, codes: unknown[]): Promise<unknown[]> {
    const path = await this.nwb.attribute(`${this.path}/${name}`, "elements");
    if (typeof path !== "string") throw new FileError(`the column ${name} does not say where its elements are.`);
    const elements = [(await this.nwb.read(path)).toValue()].flat();
    const decode = (code: unknown): unknown =>
      Array.isArray(code) ? code.map(decode) : lookUp(elements, [code as number])[0];
    return codes.map(decode);
  }

  #checked<T>(name: string, rows: T[]): T[] {
    if (rows.length === this.ids.length) return rows;
    throw new FileError(`the column ${name} has ${rows.length} rows, and the table ${this.ids.length}.`);
  }

  /** One value for each row. That of a ragged column is a list. */
  async column(name: string): Promise<unknown[]> {
    let rows = [(await this.nwb.read(`${this.path}/${name}`)).toValue()].flat();
    if ((await this.nwb.attribute(`${this.path}/${name}`, "neurodata_type")) === "EnumData")
      rows = await this.#decodeEnum(name, rows);
    for (let index = `${name}_index`; await this.#isIndex(index); index += "_index") {
      const [values, offsets] = [rows, await this.#offsets(index, rows.length)];
      rows = positions(offsets.length - 1).map((i) => values.slice(offsets[i], offsets[i + 1]));
    }
    return this.#checked(name, rows);
  }

  /** A column of numbers, ragged or with as many in each row, in pieces of one buffer. */
  async #pieces(name: string): Promise<TypedArray[]> {
    const stored = (await this.nwb.read(`${this.path}/${name}`)).numeric(name);
    if (await this.#isIndex(`${name}_index`)) {
      const values = toVector(name, stored);
      return splitAt(values, await this.#offsets(`${name}_index`, values.length));
    }
    const width = product(stored.shape.slice(1));
    return splitAt(
      stored.data,
      positions((width === 0 ? this.ids.length : stored.data.length / width) + 1).map((row) => row * width),
    );
  }

  /** Each row's times, without the NaN with which some writers pad the rows to one length. */
  async times(name: string): Promise<TypedArray[]> {
    return this.#withoutNaN(name, this.#checked(name, await this.#pieces(name)));
  }

  /** The same for a series each, which then neither checks nor copies those that are sound. */
  async trains(name: string): Promise<(NormalTimes | TypedArray)[]> {
    const pieces = this.#checked(name, await this.#pieces(name));
    const normal = madeNormal(pieces);
    const others = this.#withoutNaN(
      name,
      pieces.filter((_, row) => !normal[row]),
    ).values();
    return normal.map((times) => times ?? others.next().value!);
  }

  #withoutNaN(name: string, pieces: readonly TypedArray[]): TypedArray[] {
    let missing = 0;
    const kept = pieces.map((piece) => {
      if (!piece.includes(Number.NaN)) return piece;
      const times = piece.filter((time) => !Number.isNaN(time));
      missing += piece.length - times.length;
      return times;
    });
    if (missing > 0)
      warn(
        "EVENTS_LEFT_OUT",
        `In ${this.path}, ${name} is NaN in ${missing} of its places, which are left out; table() gives it as stored.`,
      );
    return kept;
  }

  /** The table whose rows a column points to. */
  target(name: string): Promise<DynamicTable> {
    return regionTable(this.nwb, `${this.path}/${name}`);
  }

  /** The small columns, but for those named. One that cannot be read is left out, with a warning. */
  async metadata(except: readonly string[]): Promise<Map<string, unknown[]>> {
    const columns = new Map<string, unknown[]>();
    for (const name of this.names.filter((other) => !except.includes(other))) {
      await this.tolerating(name, async () => {
        const { shape } = await this.nwb.describe(`${this.path}/${name}`);
        if (product(shape) <= MOST_VALUES_PER_ROW * this.ids.length) columns.set(name, await this.column(name));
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

export async function regionTable(nwb: Hierarchy, region: string): Promise<DynamicTable> {
  const path = await nwb.attribute(region, "table");
  if (typeof path !== "string") throw new FileError(`${region} does not say which table it points into.`);
  return DynamicTable.open(nwb, path);
}

/** The values in the rows that a region points to. */
export function lookUp<T>(values: readonly T[], rows: readonly number[]): T[] {
  const bad = rows.find((row) => !Object.hasOwn(values, row));
  if (bad === undefined) return rows.map((row) => values[row]!);
  throw new FileError(`it points to row ${bad} of a table of ${values.length}.`);
}

/** Metadata in which a column with a built-in name has "nwb_" before it. */
export function clearOf(builtIn: readonly string[], columns: ReadonlyMap<string, unknown[]>): Table {
  return Object.fromEntries(
    [...columns].map(([name, values]) => [builtIn.includes(name) ? `nwb_${name}` : name, values]),
  );
}

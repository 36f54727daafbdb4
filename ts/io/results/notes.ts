// A result as plain arrays that any program can read, and the notes by which Tetrode puts them together again.
//
// The notes are the array "tetrode_result": UTF-8 JSON of { version, places, tree }. `places` says where each array
// is in the file, in the format's own terms, and the tree refers to arrays by their position in that list.
import { checkShape, product } from "../../array/input.js";
import { NDArray } from "../../array/ndarray.js";
import { positions } from "../../array/rows.js";
import { invalid } from "../../base/check.js";
import { isTypedArray, type TypedArray } from "../../base/dtype.js";
import { FileError, messageOf, OutOfMemoryError } from "../../base/errors.js";
import { describe, formatList, formatShape } from "../../base/format.js";
import { warn } from "../../base/warnings.js";
import { BYTES_PER_VALUE, checkSize, MOST_NESTING } from "../limits.js";
import { NumpyArray } from "../numpy/array.js";
import { pack, type Tree, unpack } from "../records/tree.js";
import { RESULT_CODECS } from "./classes.js";
import { type Path, type Scalar, Splitter, textOf } from "./parts.js";

export const NOTES = "tetrode_result";
const VERSION = 1;

/** The name of a result that has no fields. */
const UNNAMED = "values";

export type Elements = TypedArray | readonly number[] | readonly string[] | readonly boolean[];

/** One array of the file, in row-major order. */
export interface Leaf {
  path: Path;
  elements: Elements;
  shape: readonly number[];
}

type ScalarType = "number" | "string" | "boolean";

type Note =
  | { type: "vector" | "array"; leaf: number; shape: readonly number[] }
  /** `others` are the items that an array of this type cannot hold, such as null, by position. */
  | { type: ScalarType; leaf: number; shape: readonly number[]; others: [number, Tree][] }
  | { type: "list"; items: Note[] }
  | { type: "object"; fields: [string, Note][] }
  | { type: "records"; fields: [string, Note][]; length: number }
  | { type: "instance"; class: string; fields: Note };

/** NumPy's text cannot end in a zero, and half of a surrogate pair is no Unicode. */
const UNWRITABLE = /\0+$|\p{Cs}/gu;

const CONVERTERS = {
  number: (item: Scalar): number => Number(item ?? Number.NaN),
  string: (item: Scalar): string => textOf(item).replace(UNWRITABLE, "\ufffd"),
  boolean: Boolean,
};

function typeOf(items: readonly Scalar[]): ScalarType {
  const isText = (item: Scalar): boolean =>
    typeof item === "string" || typeof item === "bigint" || item instanceof Date;
  if (items.some(isText)) return "string";
  return items.length > 0 && items.every((item) => typeof item === "boolean") ? "boolean" : "number";
}

export interface Flattened {
  leaves: Leaf[];
  /** The array of notes, given where the format has put each leaf. */
  notes(places: readonly unknown[]): Leaf;
}

export function flatten(result: unknown): Flattened {
  const [splitter, leaves] = [new Splitter(), [] as Leaf[]];
  const add = (path: Path, elements: Elements, shape: readonly number[]): number =>
    leaves.push({ path: typeof path[0] === "string" ? path : [UNNAMED, ...path], elements, shape }) - 1;
  const visit = (value: unknown, path: Path): Note => {
    const part = splitter.partOf(value, path);
    const visitFields = (fields: [string, unknown][]): [string, Note][] => {
      // What is empty keeps its place, as an empty array.
      if (fields.length === 0 && path.length > 0) add(path, [], [0]);
      return fields.map(([name, field]) => [name, visit(field, [...path, name])]);
    };
    switch (part.kind) {
      case "scalars": {
        const [{ items, shape }, type] = [part, typeOf(part.items)];
        const elements = items.map((item) => CONVERTERS[type](item));
        const others = positions(items.length)
          .filter((i) => !Object.is(items[i], elements[i]))
          .map((i): [number, Tree] => [i, pack(items[i], [], "saved").tree]);
        return { type, leaf: add(path, elements as Elements, shape), shape, others };
      }
      case "vector":
      case "array":
        return { type: part.kind, leaf: add(path, part.dense.data, part.dense.shape), shape: part.dense.shape };
      case "list":
        return { type: "list", items: part.items.map((item, i) => visit(item, [...path, i])) };
      case "object":
        return { type: "object", fields: visitFields(part.fields) };
      case "records":
        return { type: "records", fields: visitFields(part.fields), length: part.length };
      case "instance": {
        const codec = RESULT_CODECS.find(({ matches }) => matches(part.value));
        if (!codec) throw invalid("A saved object", "of one of Tetrode's own classes", part.value);
        return { type: "instance", class: codec.type, fields: visit(codec.save(part.value as never), path) };
      }
    }
  };
  const tree = visit(result, []);
  splitter.warnOfSettings();
  return {
    leaves,
    notes(places) {
      const elements = new TextEncoder().encode(JSON.stringify({ version: VERSION, places, tree }));
      return { path: [NOTES], elements, shape: [elements.length] };
    },
  };
}

/** A file that has notes, as its format reads it. */
export interface Annotated<Place> {
  /** The names of its arrays or variables. */
  names: readonly string[];
  notes: TypedArray;
  /** The one of `names` that holds a place. */
  nameOf(place: Place): string;
  read(place: Place): { elements: ArrayLike<unknown>; shape?: readonly number[] };
  /** The function that reads the file without its notes. */
  plainLoader: string;
}

function build(note: Note, read: (leaf: number) => NumpyArray, depth: number): unknown {
  // A class takes two levels of notes for one of the result.
  if (depth > 2 * MOST_NESTING) throw new FileError("they are nested too deeply.");
  const inner = (other: Note): unknown => build(other, read, depth + 1);
  switch (note.type) {
    case "list":
      return note.items.map(inner);
    case "object":
      return Object.fromEntries(note.fields.map(([name, field]) => [name, inner(field)]));
    case "records": {
      checkSize("A list of records", BYTES_PER_VALUE * note.length * (note.fields.length + 1), "part");
      const columns = note.fields.map(([name, field]) => [name, inner(field) as unknown[]] as const);
      return positions(note.length).map((row) =>
        Object.fromEntries(columns.flatMap(([name, cells]) => (cells[row] === undefined ? [] : [[name, cells[row]]]))),
      );
    }
    case "instance": {
      const codec = RESULT_CODECS.find(({ type }) => type === note.class);
      if (!codec) throw new FileError(`they name the unknown class ${describe(note.class)}.`);
      return codec.load(inner(note.fields) as never);
    }
  }
  const [{ elements, shape: stored }, shape] = [read(note.leaf), checkShape("A shape", note.shape)];
  // MATLAB gives every array two axes or more.
  const extents = (of: readonly number[]): string => of.filter((extent) => extent !== 1).join();
  if (elements.length !== product(shape) || (elements.length > 0 && extents(stored) !== extents(shape)))
    throw new FileError(`an array has the shape ${formatShape(stored)}, and they say ${formatShape(shape)}.`);
  if (!("others" in note)) {
    if (!isTypedArray(elements)) throw new FileError("an array of numbers holds something else.");
    return note.type === "vector" ? elements : new NDArray(elements, shape);
  }
  const items: unknown[] = Array.from(elements as ArrayLike<unknown>, (item) =>
    note.type === "boolean" ? Boolean(item) : item,
  );
  if (items.some((item) => typeof item !== note.type)) throw new FileError("an array is not of the type they say.");
  for (const [i, tree] of note.others) if (i in items) items[i] = unpack({ tree, arrays: [] }, []);
  return new NumpyArray(items, shape).toValue();
}

/** Puts a result together from its file. */
export function restore<Place>(file: Annotated<Place>): unknown {
  const blaming = <T>(work: () => T): T => {
    try {
      return work();
    } catch (cause) {
      if (cause instanceof OutOfMemoryError) throw cause;
      const message = `it does not fit its notes, "${NOTES}": ${messageOf(cause).replace(/\.?$/, ".")}`;
      throw new FileError(`${message} ${file.plainLoader} reads it without them.`, "FILE_INVALID", { cause });
    }
  };
  const { version, places, tree } = blaming((): { version: unknown; places: Place[]; tree: Note } => ({
    ...JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(file.notes)),
  }));
  if (version !== VERSION) {
    throw new FileError(
      `its notes have version ${describe(version)}, and this Tetrode reads version ${VERSION}. Upgrade Tetrode, or use ${file.plainLoader}.`,
    );
  }
  const used = new Set<number>();
  const read = (leaf: number): NumpyArray => {
    // Otherwise short notes could ask for any number of copies.
    if (used.has(leaf)) throw new FileError("they name an array twice.");
    used.add(leaf);
    const { elements, shape = [elements.length] } = file.read(places[leaf]!);
    return new NumpyArray(elements as unknown[], shape);
  };
  const [result, known] = blaming(() => [build(tree, read, 0), new Set([NOTES, ...places.map(file.nameOf)])] as const);
  const added = file.names.filter((name) => !known.has(name));
  if (added.length > 0)
    warn("VALUES_LEFT_OUT", `Another program has added ${formatList(added)}, which only ${file.plainLoader} reads.`);
  return result;
}

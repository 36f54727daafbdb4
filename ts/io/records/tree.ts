// Objects as JSON beside a list of typed arrays. A tree holds data only: it can name the classes of a fixed table,
// and nothing in it is ever run.
import { isTypedArray, type TypedArray } from "../../base/dtype.js";
import { ArgumentError, FileError } from "../../base/errors.js";
import { describe } from "../../base/format.js";

export type Tree = null | boolean | number | string | { type: string; value?: Tree | Tree[] };

export interface Packed {
  tree: Tree;
  arrays: TypedArray[];
}

/** How the instances of one class turn into simpler values, and back. */
export interface Codec {
  type: string;
  matches(value: object): boolean;
  save(value: never): unknown;
  load(fields: never): unknown;
}

export function codecOf<T extends object, Fields>(
  type: string,
  Class: { prototype: T },
  save: (value: T) => Fields,
  load: (fields: Fields) => unknown,
): Codec {
  return { type, matches: (value) => Object.getPrototypeOf(value) === Class.prototype, save, load };
}

const DEEPEST = 1000;

const PLAIN: Codec[] = [
  codecOf(
    "Map",
    Map,
    (map) => [...map],
    (entries) => new Map(entries),
  ),
  codecOf(
    "Date",
    Date,
    (date) => date.getTime(),
    (time) => new Date(time),
  ),
];

/** `purpose` ends the sentence "... cannot be", for the error at something that is not data. */
export function pack(root: unknown, codecs: readonly Codec[], purpose: string): Packed {
  const arrays = new Map<TypedArray, number>();
  const visit = (value: unknown, path: readonly string[]): Tree => {
    if (value === null || typeof value === "boolean" || typeof value === "string") return value;
    if (typeof value === "number")
      return Object.is(JSON.parse(JSON.stringify(value)), value)
        ? value
        : { type: "number", value: Object.is(value, -0) ? "-0" : String(value) };
    if (typeof value === "bigint") return { type: "bigint", value: String(value) };
    if (value === undefined) return { type: "undefined" };
    if (isTypedArray(value))
      return { type: "array", value: arrays.get(value) ?? arrays.set(value, arrays.size).size - 1 };
    if (typeof value === "object" && path.length < DEEPEST) {
      if (Array.isArray(value)) return { type: "list", value: Array.from(value, (item) => visit(item, [...path, ""])) };
      if ([Object.prototype, null].includes(Object.getPrototypeOf(value))) {
        return {
          type: "object",
          value: Object.entries(value).flatMap(([key, item]) => [key, visit(item, [...path, key])]),
        };
      }
      const codec = [...codecs, ...PLAIN].find(({ matches }) => matches(value));
      if (codec) return { type: codec.type, value: visit(codec.save(value as never), [...path, ""]) };
    }
    const what = path.length < DEEPEST ? describe(value) : "a structure that contains itself";
    const where = path.findLast(Boolean);
    throw new ArgumentError(
      `Only data can be ${purpose}, never code, and this holds ${what}${where ? ` in ${describe(where)}` : ""}.`,
    );
  };
  return { tree: visit(root, []), arrays: [...arrays.keys()] };
}

export function unpack({ tree: root, arrays }: Packed, codecs: readonly Codec[]): unknown {
  const visit = (tree: Tree | Tree[] | undefined, depth: number): unknown => {
    if (tree === null || typeof tree !== "object") return tree;
    const { type, value } = tree as Exclude<Tree, null | boolean | number | string>;
    if (depth > DEEPEST) throw new FileError("it is nested too deeply.");
    if (type === "undefined") return undefined;
    if (type === "number") return Number(value);
    if (type === "bigint") return BigInt(value as string);
    if (type === "array" && typeof value === "number" && arrays[value]) return arrays[value];
    if ((type === "list" || type === "object") && Array.isArray(value)) {
      const items = value.map((item) => visit(item, depth + 1));
      return type === "list"
        ? items
        : Object.fromEntries(items.flatMap((key, i) => (i % 2 === 0 ? [[String(key), items[i + 1]]] : [])));
    }
    const codec = [...codecs, ...PLAIN].find((known) => known.type === type);
    const fields = codec && visit(value, depth + 1);
    if (codec && fields !== undefined && fields !== null) return codec.load(fields as never);
    throw new FileError(`it holds a value of the type ${describe(type)}, which is unknown or damaged.`);
  };
  return visit(root, 0);
}

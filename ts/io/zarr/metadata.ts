// The metadata of Zarr 2 and 3, both as version 3 has it: an array's bytes are what a chain of codecs makes of it.
import { checkShape } from "../../array/input.js";
import { positions } from "../../array/rows.js";
import { isRecord } from "../../base/check.js";
import { FileError } from "../../base/errors.js";
import { describe } from "../../base/format.js";
import { decodeNumbers, isNumeric, type NumpyDtype, parseDescr, parseDtype } from "../numpy/dtype.js";

export interface CodecSpec {
  /** Without the "numcodecs." before it. */
  readonly name: string;
  readonly configuration: Readonly<Record<string, unknown>>;
}

export interface ArrayMetadata {
  readonly shape: readonly number[];
  readonly chunks: readonly number[];
  readonly type: NumpyDtype;
  /** What a chunk that is not stored holds. */
  readonly fill: unknown;
  readonly codecs: readonly CodecSpec[];
  chunkKey(position: readonly number[]): string;
}

export interface ZarrNode {
  readonly attributes: Readonly<Record<string, unknown>>;
  /** Undefined for a group. */
  readonly array?: ArrayMetadata;
}

type Json = Record<string, unknown>;

/** Python writes NaN and Infinity bare, which JSON does not allow. */
export function parseJson(text: string): Json {
  const quoted = text.replace(/"(?:[^"\\]+|\\.)*"|(NaN|-?Infinity)/g, (token, bare) =>
    bare ? `{"\\u0000number":"${bare}"}` : token,
  );
  return record(
    JSON.parse(quoted, (_, value) => (isRecord(value) && "\0number" in value ? Number(value["\0number"]) : value)),
  );
}

function record(value: unknown): Json {
  if (isRecord(value)) return value;
  throw new FileError(`its Zarr metadata has ${describe(value)} in place of an object.`);
}

export function codecsIn(list: unknown): CodecSpec[] {
  if (!Array.isArray(list)) throw new FileError("its Zarr metadata has no list of codecs.");
  return list.map((codec) => {
    const { name, configuration } = typeof codec === "string" ? { name: codec, configuration: {} } : record(codec);
    return { name: String(name).replace(/^numcodecs\./, ""), configuration: record(configuration ?? {}) };
  });
}

export function chunkShape(sizes: unknown, rank: number): number[] {
  const chunks = checkShape("The shape of a chunk", sizes);
  if (chunks.length === rank && !chunks.includes(0)) return chunks;
  throw new FileError(`chunks of shape [${chunks.join(", ")}] do not fit an array of ${rank} axes.`);
}

function fillOf(value: unknown, type: NumpyDtype): unknown {
  if (!isNumeric(type)) return typeof value === "string" && type.kind !== "V" ? value : "";
  if (typeof value === "string" && /^0x([\da-f]{2})+$/i.test(value) && value.length === 2 + 2 * type.itemSize) {
    const bits = Uint8Array.from(value.slice(2).match(/../g)!, (pair) => Number.parseInt(pair, 16));
    return decodeNumbers(bits, { ...type, bigEndian: true })[0];
  }
  if (typeof value !== "object" && (typeof value !== "string" || /^(NaN|-?Infinity)$/.test(value)))
    return Number(value ?? 0);
  if (value === null) return 0;
  throw new FileError(`its fill value, ${describe(value)}, is not a number.`);
}

/** Version 3's name of a type. */
export function typeNamed(name: unknown): NumpyDtype {
  if (name === "bool" || name === "string") return parseDtype(name === "bool" ? "|b1" : "|O");
  const [, kind, bits] = /^(int|uint|float)(8|16|32|64)$/.exec(String(name)) ?? [];
  if (kind) return parseDtype(`<${kind[0]}${Number(bits) / 8}`);
  throw new FileError(`the Zarr type ${describe(isRecord(name) ? name.name : name)} is not supported.`);
}

export function parseVersion3(json: Json): ZarrNode {
  const attributes = record(json.attributes ?? {});
  if (json.node_type === "group") return { attributes };
  const [grid, encoding] = codecsIn([json.chunk_grid, json.chunk_key_encoding]) as [CodecSpec, CodecSpec];
  if (grid.name !== "regular") throw new FileError(`the chunk grid ${describe(grid.name)} is not supported.`);
  if (encoding.name !== "default" && encoding.name !== "v2")
    throw new FileError(`the chunk key encoding ${describe(encoding.name)} is not supported.`);
  const [transformer] = codecsIn(json.storage_transformers ?? []);
  if (transformer) throw new FileError(`the storage transformer ${describe(transformer.name)} is not supported.`);
  const [shape, type] = [checkShape("The array's shape", json.shape), typeNamed(json.data_type)];
  const separator = separatorOf(encoding.configuration.separator ?? (encoding.name === "v2" ? "." : "/"));
  return {
    attributes,
    array: {
      shape,
      chunks: chunkShape(grid.configuration.chunk_shape, shape.length),
      type,
      fill: fillOf(json.fill_value, type),
      codecs: codecsIn(json.codecs),
      chunkKey: (position) => (encoding.name === "v2" ? position : ["c", ...position]).join(separator) || "0",
    },
  };
}

/** With a wrong one, every chunk would seem absent, and so full of the fill value. */
function separatorOf(value: unknown): string {
  if (value === "." || value === "/") return value;
  throw new FileError(`its chunks' separator, ${describe(value)}, is neither "." nor "/".`);
}

/** hdmf-zarr's records hold references, and so are stored whole by an object codec. */
const holdsObjects = (descr: unknown): boolean => Array.isArray(descr) && descr.some((field) => field?.[1] === "|O");

export function parseVersion2(json: Json): ArrayMetadata {
  const shape = checkShape("The array's shape", json.shape);
  const type = parseDescr(holdsObjects(json.dtype) ? "|O" : json.dtype);
  if (json.order !== "C" && json.order !== "F")
    throw new FileError(`its order, ${describe(json.order)}, is not C or F.`);
  const stages = [json.filters ?? [], json.compressor ?? []].flat().map(record);
  const order =
    json.order === "F" ? [{ name: "transpose", configuration: { order: positions(shape.length).reverse() } }] : [];
  const separator = separatorOf(json.dimension_separator ?? ".");
  return {
    shape,
    chunks: chunkShape(json.chunks, shape.length),
    type,
    fill: fillOf(json.fill_value, type),
    codecs: [...order, ...codecsIn(stages.map((stage) => ({ name: stage.id, configuration: stage })))],
    chunkKey: (position) => position.join(separator) || "0",
  };
}

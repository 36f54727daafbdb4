// What crosses between an executor and its workers.
import { breathe } from "../base/control.js";
import { allocateLike, type TypedArray } from "../base/dtype.js";
import * as errors from "../base/errors.js";
import type { TetrodeWarning } from "../base/warnings.js";
import type { AnyRowOptions } from "../estimator/row-options.js";
import { DATA_CODECS } from "../io/records/data.js";
import { MODEL_CODECS } from "../io/records/models.js";
import { type Codec, codecOf, type Packed, pack, unpack } from "../io/records/tree.js";
import { FileData } from "./file-data.js";

export type { Packed };

/** How a task ended. */
export type Reply = ({ result: unknown } | { error: unknown }) & { warnings: TetrodeWarning[] };

/** A fit's offsets, weights or sessions. They have a class so that a worker too old to know them refuses the job. */
export class ByRow {
  constructor(readonly options: AnyRowOptions) {}
}

const ERROR_CLASSES = new Map<string, unknown>(Object.entries({ ...errors, TypeError, RangeError, SyntaxError }));

const ERROR_CODEC: Codec = {
  type: "Error",
  matches: (value) => value instanceof Error,
  save: ({ name, message, stack, code }: Error & { code?: unknown }) => ({ name, message, stack, code }),
  load(fields: { name: string; message: string }) {
    const Class = ERROR_CLASSES.get(fields.name) as typeof Error | undefined;
    return Object.assign(Object.setPrototypeOf(new Error(fields.message), Class?.prototype ?? Error.prototype), fields);
  },
};

/** The arrays that `toDense` takes, beside those that Tetrode stores. */
const FOREIGN_CODECS = [BigInt64Array, BigUint64Array, Uint8ClampedArray].map((Type) =>
  codecOf(
    Type.name,
    Type as typeof Uint8ClampedArray,
    ({ buffer, byteOffset, byteLength }) => new Uint8Array(buffer, byteOffset, byteLength),
    (bytes) => new Type(bytes.slice().buffer),
  ),
);

const CODECS: readonly Codec[] = [
  ...DATA_CODECS,
  ...MODEL_CODECS,
  ...FOREIGN_CODECS,
  ERROR_CODEC,
  codecOf(
    "ByRow",
    ByRow,
    ({ options }) => options,
    (options) => new ByRow(options),
  ),
  codecOf(
    "FileData",
    FileData,
    ({ source, key }) => ({ source, key }),
    ({ source, key }) => new FileData(source, key),
  ),
];

/** The value as it is now, in arrays of its own, which may be transferred. */
export function snapshot(value: unknown): Packed {
  const { tree, arrays } = pack(value, CODECS, "sent to a worker");
  return {
    tree,
    arrays: arrays.map((array) => {
      // Not `slice`, which shares the memory of a Node Buffer.
      const copy = allocateLike(array, array.length);
      if (array.length > 0) copy.set(array);
      return copy;
    }),
  };
}

export const restore = (packed: Packed): unknown => unpack(packed, CODECS);

export const buffersOf = (...messages: Packed[]): ArrayBuffer[] =>
  messages.flatMap(({ arrays }) => arrays.map(({ buffer }) => buffer as ArrayBuffer));

/** How much is copied or sent before other events get a turn. */
export const SLICE_BYTES = 2 ** 22;

/** Another copy of a snapshot, made without holding up the event loop. */
export async function copyGently({ tree, arrays }: Packed): Promise<Packed> {
  const copies: TypedArray[] = [];
  let owed = 0;
  for (const array of arrays) {
    const copy = allocateLike(array, array.length);
    const step = SLICE_BYTES / array.BYTES_PER_ELEMENT;
    for (let first = 0; first < array.length; first += step) {
      const slice = array.subarray(first, first + step);
      copy.set(slice, first);
      owed += slice.byteLength;
      if (owed >= SLICE_BYTES) await breathe();
      owed %= SLICE_BYTES;
    }
    copies.push(copy);
  }
  return { tree, arrays: copies };
}

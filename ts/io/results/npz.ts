// A result as an NPZ archive without pickles. An array's name is its path, with dots between the steps.
import { isTypedArray } from "../../base/dtype.js";
import { encodeList, encodeNumbers } from "../numpy/encode.js";
import { npyOf } from "../numpy/npy-write.js";
import type { Npz } from "../numpy/npz.js";
import { writeZip } from "../numpy/zip-write.js";
import { Renamer } from "./names.js";
import { flatten, type Leaf, NOTES, restore } from "./notes.js";
import { nameOfPath } from "./parts.js";

/** A slash would make a folder on unpacking, a byte-order mark is lost in decoding, and NumPy takes "a.npy" for "a". */
const UNFIT = /[/\\\p{Cc}\p{Cs}\ufeff]|\.(?=npy$)/gu;

/** In UTF-16 units, which take up to three of the 65,535 bytes that ZIP has for a name. */
const LONGEST_NAME = 20_000;

function npyOfLeaf({ elements, shape }: Leaf): Uint8Array[] {
  if (isTypedArray(elements)) return npyOf(encodeNumbers(elements), shape);
  return npyOf(elements.length > 0 ? encodeList(elements)! : encodeNumbers(new Float64Array(0)), shape);
}

export function writeNpzResult(result: unknown): Uint8Array[] {
  const { leaves, notes } = flatten(result);
  const renamer = new Renamer((name, suffix) => (name.slice(0, LONGEST_NAME).replace(UNFIT, "_") || "_") + suffix);
  const names = renamer.rename(
    leaves.map(({ path }) => nameOfPath(path)),
    [NOTES],
  );
  renamer.warn("An archive cannot take every name");
  const entries = [...leaves, notes(names)].map((leaf, i) => [`${names[i] ?? NOTES}.npy`, npyOfLeaf(leaf)] as const);
  return writeZip(new Map(entries));
}

export function readNpzResult(npz: Npz): unknown {
  return restore<string>({
    names: npz.names,
    notes: npz.numbers(NOTES).data,
    nameOf: (name) => name,
    read: (name) => npz.array(name),
    plainLoader: "loadNpz",
  });
}

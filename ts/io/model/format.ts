// A saved model is an NPZ archive. Its array "tetrode_model" is UTF-8 JSON, { version, tree }, and the tree
// (records/tree.ts) refers to the arrays "array_0", "array_1", ...
import { positions } from "../../array/rows.js";
import { Configurable } from "../../base/configurable.js";
import { FileError } from "../../base/errors.js";
import { describe } from "../../base/format.js";
import { npyOfNumbers } from "../numpy/npy-write.js";
import type { Npz } from "../numpy/npz.js";
import { writeZip } from "../numpy/zip-write.js";
import { MODEL_CODECS } from "../records/models.js";
import { pack, type Tree, unpack } from "../records/tree.js";

export const MANIFEST = "tetrode_model";
const VERSION = 1;

export function writeModel(model: Configurable): Uint8Array[] {
  const { tree, arrays } = pack(model, MODEL_CODECS, "saved");
  const manifest = new TextEncoder().encode(JSON.stringify({ version: VERSION, tree }));
  const entries = [manifest, ...arrays].map(
    (data, i) =>
      [`${i === 0 ? MANIFEST : `array_${i - 1}`}.npy`, npyOfNumbers({ data, shape: [data.length] })] as const,
  );
  return writeZip(new Map(entries));
}

function readManifest(npz: Npz): { version: unknown; tree: Tree } {
  const { data } = npz.numbers(MANIFEST);
  try {
    const { version, tree } = JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(data));
    return { version, tree };
  } catch {
    throw new FileError(`its array "${MANIFEST}" is not a JSON object in UTF-8.`);
  }
}

export function readModel(npz: Npz): Configurable {
  const { version, tree } = readManifest(npz);
  if (version !== VERSION) {
    throw new FileError(
      `it has format version ${describe(version)}, and this Tetrode reads version ${VERSION}. Upgrade Tetrode.`,
    );
  }
  const arrays = positions(npz.names.filter((name) => name.startsWith("array_")).length).map(
    (i) => npz.numbers(`array_${i}`).data,
  );
  const model = unpack({ tree, arrays }, MODEL_CODECS);
  if (model instanceof Configurable) return model;
  throw new FileError(`it holds ${describe(model)}, not a model.`);
}

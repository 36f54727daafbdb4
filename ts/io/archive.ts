// Tells apart what comes as a ZIP archive.
import { FileError } from "../base/errors.js";
import type { AnyLoaded, Candidate, FileFormat } from "./file-format.js";
import { readNpz } from "./load-npy.js";
import { MANIFEST } from "./model/format.js";
import { NEMOS_CLASS } from "./model/nemos.js";
import { Npz } from "./numpy/npz.js";
import { isZip, listZip } from "./numpy/zip-read.js";
import { readZarrGroup } from "./nwb/formats.js";
import { isPynapple, readPynapple } from "./pynapple/read.js";
import { NOTES } from "./results/notes.js";
import { readNpzResult } from "./results/npz.js";
import { ZarrStore } from "./zarr/store.js";

const ZARR_ROOT = /^(\.zgroup|\.zarray|zarr\.json)$/;

async function readArchive({ file }: Candidate): Promise<AnyLoaded> {
  const entries = (await listZip(file)).map(({ name }) => name);
  if (entries.some((name) => ZARR_ROOT.test(name))) return readZarrGroup(file.name, await ZarrStore.inZip(file));
  const arrays = entries.flatMap((name) => (name.endsWith(".npy") ? [name.slice(0, -".npy".length)] : []));
  if (arrays.includes(MANIFEST) || arrays.includes(NEMOS_CLASS))
    throw new FileError("it is a saved model; use loadModel.", "FILE_WRONG_TYPE");
  if (arrays.length === 0 && entries.length > 0)
    throw new FileError("it is a ZIP archive without NumPy arrays. Unpack it first.", "FILE_WRONG_TYPE");
  if (arrays.includes(NOTES)) return readNpzResult(await Npz.read(file)) as AnyLoaded;
  return isPynapple(arrays) ? readPynapple(await Npz.read(file)) : readNpz(file);
}

export const NPZ: FileFormat = {
  name: "NPZ",
  file: { extensions: ["npz"], fits: ({ head }) => isZip(head), read: readArchive },
};

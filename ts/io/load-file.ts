import type { NDArray } from "../array/ndarray.js";
import type { TypedArray } from "../base/dtype.js";
import { FileError } from "../base/errors.js";
import { IntervalSet, TsGroup } from "../series/index.js";
import { readCsv } from "./csv/load-csv.js";
import { type ClassOf, expectClass, type InstanceOf } from "./expect-class.js";
import { readNpy } from "./load-npy.js";
import { isNpy } from "./numpy/npy-read.js";
import { Npz } from "./numpy/npz.js";
import { isZip } from "./numpy/zip-read.js";
import { isHdf5 } from "./nwb/hdf5-runtime.js";
import { NWBFile } from "./nwb/nwb-file.js";
import { readPynapple, type Saved } from "./pynapple/read.js";
import { extensionOf, nameOf, type OpenFile, type Source, withSource } from "./source/source.js";
import { isWav, readWav } from "./wav.js";

/** What `loadFile` can give. */
export type Loaded = Saved | NWBFile | NDArray<TypedArray>;

async function readAny(file: OpenFile, type: unknown): Promise<Loaded> {
  if (file.size === 0) throw new FileError("it is empty.");
  const head = await file.head(4096);
  if (isZip(head)) return readPynapple(await Npz.read(file));
  if (isNpy(head)) return readNpy(file);
  if (isWav(head)) return readWav(file);
  if (isHdf5(head)) return NWBFile.open(file);
  if (["csv", "tsv"].includes(extensionOf(file.name))) {
    return readCsv(file, { kind: type === TsGroup ? "spikes" : type === IntervalSet ? "intervals" : "signal" });
  }
  throw new FileError("it is not an NPZ, NWB, NPY or WAV file, nor named .csv or .tsv.");
}

/**
 * Loads an NPZ file of pynapple's, or an NWB, NPY, WAV or CSV file. All but CSV are known by their content. If
 * a class is given, a file that holds anything else is an error.
 */
export function loadFile(source: Source): Promise<Loaded>;
export function loadFile<Class extends ClassOf<Loaded>>(source: Source, type: Class): Promise<InstanceOf<Class>>;
export async function loadFile(source: Source, type?: ClassOf<Loaded>): Promise<unknown> {
  const check = expectClass(type);
  return check(nameOf(source), await withSource(source, (file) => readAny(file, type)));
}

import { invalid } from "../base/check.js";
import { FileError } from "../base/errors.js";
import { describe } from "../base/format.js";
import { Npz } from "./npz.js";
import { readPynapple, type Saved } from "./pynapple-read.js";
import { nameOf, parseSource, type Source } from "./source.js";

/** One of the classes that a file can hold. */
export type SavedClass<T> = new (...args: never[]) => T;

/**
 * Loads an NPZ file saved by pynapple. If a class is given, a file that holds anything else is an error.
 *
 * ```ts
 * const counts = await loadFile("wake-counts.npz", TsdFrame);
 * ```
 */
export async function loadFile(source: Source): Promise<Saved>;
export async function loadFile<T extends Saved>(source: Source, type: SavedClass<T>): Promise<T>;
export async function loadFile(source: Source, type?: SavedClass<Saved>): Promise<Saved> {
  if (type !== undefined && typeof type !== "function") throw invalid("type", "a class such as Tsd", type);
  const loaded = await parseSource(source, (bytes) => readPynapple(new Npz(bytes)));
  if (type && !(loaded instanceof type)) {
    throw new FileError(`${nameOf(source)} holds ${describe(loaded)}, not a ${type.name}.`, "FILE_WRONG_TYPE");
  }
  return loaded;
}

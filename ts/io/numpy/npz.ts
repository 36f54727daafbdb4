import type { Dense } from "../../array/input.js";
import { FileError, messageOf, OutOfMemoryError } from "../../base/errors.js";
import { checkSize } from "../limits.js";
import type { OpenFile } from "../source/source.js";
import type { NumpyArray } from "./array.js";
import { parseNpy } from "./npy-read.js";
import { extract, isZip, listZip } from "./zip-read.js";

/** The named arrays of an NPZ archive. */
export class Npz {
  private constructor(private readonly arrays: ReadonlyMap<string, NumpyArray>) {}

  /** Arrays whose names `skip` accepts are left unread. `leftOut` is as for `unpickleArray`. */
  static async read(file: OpenFile, skip?: (name: string) => boolean, leftOut?: Set<string>): Promise<Npz> {
    if (!isZip(await file.head(4))) throw new FileError("it is not an NPZ archive.");
    const entries = await listZip(file);
    checkSize(
      "its content",
      entries.reduce((total, { size }) => total + size, 0),
      "archive",
    );
    const arrays = new Map<string, NumpyArray>();
    for (const entry of entries.filter(({ name }) => !skip?.(name))) {
      const [name, bytes] = [entry.name.slice(0, -4), await extract(file, entry)];
      try {
        if (entry.name.endsWith(".npy")) arrays.set(name, parseNpy(bytes, leftOut));
      } catch (cause) {
        if (cause instanceof OutOfMemoryError) throw cause;
        throw new FileError(`in its array "${name}", ${messageOf(cause)}`, "FILE_INVALID", { cause });
      }
    }
    return new Npz(arrays);
  }

  get names(): string[] {
    return [...this.arrays.keys()];
  }

  has(name: string): boolean {
    return this.arrays.has(name);
  }

  array(name: string): NumpyArray {
    const array = this.arrays.get(name);
    if (!array) throw new FileError(`it has no array "${name}".`);
    return array;
  }

  numbers(name: string): Dense {
    return this.array(name).numeric(name);
  }
}

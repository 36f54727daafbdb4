import type { Dense } from "../array/input.js";
import { FileError, messageOf, OutOfMemoryError } from "../base/errors.js";
import { parseNpy } from "./npy.js";
import type { NumpyArray } from "./numpy-array.js";
import { isZip, readZip } from "./zip.js";

/** The named arrays of an NPZ archive, each decoded when it is asked for. */
export class Npz {
  readonly #entries: Map<string, () => Uint8Array>;

  constructor(bytes: Uint8Array) {
    if (!isZip(bytes)) throw new FileError(bytes.length === 0 ? "it is empty." : "it is not an NPZ archive.");
    this.#entries = readZip(bytes);
  }

  get names(): string[] {
    return [...this.#entries.keys()].filter((name) => name.endsWith(".npy")).map((name) => name.slice(0, -4));
  }

  has(name: string): boolean {
    return this.#entries.has(`${name}.npy`);
  }

  array(name: string): NumpyArray {
    const extract = this.#entries.get(`${name}.npy`);
    if (!extract) throw new FileError(`it has no array "${name}".`);
    const bytes = extract();
    try {
      return parseNpy(bytes);
    } catch (cause) {
      if (cause instanceof OutOfMemoryError) throw cause;
      throw new FileError(`in its array "${name}", ${messageOf(cause)}`, "FILE_INVALID", { cause });
    }
  }

  numbers(name: string): Dense {
    return this.array(name).numeric(name);
  }
}

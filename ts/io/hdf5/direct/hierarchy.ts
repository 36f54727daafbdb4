// Reads HDF5 in the layout that h5py, and so pynwb, writes by default, without the library.
//
// The library opens and closes an object for every question about it, searches the file for each reference, has no
// way to say where values lie, and passes them all through its heap. This folder parses the few structures that such
// files use, by the HDF5 File Format Specification 3.0, whose sections the other files name. Whatever else it meets,
// damage included, it leaves that one call to the library, which loads only then. So the errors are the library's.
import { product } from "../../../array/input.js";
import type { TypedArray } from "../../../base/dtype.js";
import { FileError } from "../../../base/errors.js";
import type { Dataset, Hierarchy, WithHierarchy } from "../../hierarchy.js";
import { BYTES_PER_VALUE, checkSize } from "../../limits.js";
import { NumpyArray } from "../../numpy/array.js";
import { decodeNumbers } from "../../numpy/dtype.js";
import type { OpenFile } from "../../source/source.js";
import { Hdf5 } from "../hdf5.js";
import { Damaged, FileBytes, usual } from "./bytes.js";
import { Decoder } from "./decoder.js";
import { Objects } from "./objects.js";
import { readPlanned, Stored } from "./storage.js";

/** The library would fare no better with a source that has failed, or with such damage. */
function rethrowIfFinal(error: unknown): undefined {
  if (error instanceof Damaged || (error instanceof FileError && error.code === "FILE_UNREADABLE")) throw error;
  return undefined;
}

class DirectHierarchy implements Hierarchy {
  readonly #decoder: Decoder;
  #library: Promise<Hdf5> | undefined;

  constructor(
    private readonly file: OpenFile,
    private readonly bytes: FileBytes,
    private readonly objects: Objects,
  ) {
    this.#decoder = new Decoder(bytes, objects);
  }

  async close(): Promise<void> {
    await (await this.#library?.catch(() => undefined))?.close();
  }

  async #orElse<T>(direct: Promise<T>, byLibrary: (h5: Hdf5) => Promise<T>): Promise<T> {
    try {
      return await direct;
    } catch (error) {
      rethrowIfFinal(error);
      this.#library ??= Hdf5.open(this.file);
      return byLibrary(await this.#library);
    }
  }

  children(group: string): Promise<string[]> {
    const parser = (): string[] => [...this.objects.members(this.objects.find(group)).keys()];
    return this.#orElse(this.bytes.parse(parser), (h5) => h5.children(group));
  }

  isGroup(path: string, follow = false): Promise<boolean> {
    const parser = (): boolean => (follow || !this.objects.isSoftLink(path)) && this.objects.find(path).isGroup;
    return this.#orElse(this.bytes.parse(parser), (h5) => h5.isGroup(path, follow));
  }

  describe(dataset: string): Promise<Dataset> {
    const parser = (): Dataset => {
      const { shape, type } = this.#stored(dataset);
      return { shape, numeric: type.numeric, isText: type.kind === "text" || type.kind === "fixed text" };
    };
    return this.#orElse(this.bytes.parse(parser), (h5) => h5.describe(dataset));
  }

  attribute(path: string, name: string): Promise<unknown> {
    const parser = (): unknown => {
      const found = this.objects.find(path).attribute(name);
      if (!found) return undefined;
      const { type, shape, offset } = found;
      const { bytes } = this.bytes.at(offset, product(shape) * type.size);
      return new NumpyArray(this.#decoder.decode(bytes, type, product(shape)), shape).toValue();
    };
    return this.#orElse(this.bytes.parse(parser), (h5) => h5.attribute(path, name));
  }

  read(dataset: string): Promise<NumpyArray> {
    return this.#orElse(this.#read(dataset), (h5) => h5.read(dataset));
  }

  rows(dataset: string, start: number, stop: number): Promise<TypedArray> {
    return this.#orElse(this.#rows(dataset, start, stop), (h5) => h5.rows(dataset, start, stop));
  }

  #stored(dataset: string): Stored {
    return new Stored(this.bytes, this.objects.find(dataset));
  }

  async #read(dataset: string): Promise<NumpyArray> {
    const { bytes } = this;
    const stored = await bytes.parse(() => this.#stored(dataset));
    const { shape, type } = stored;
    const [count, done] = [product(shape), [] as unknown[]];
    if (!type.numeric || type.numeric.kind === "b")
      checkSize(dataset, count * Math.max(type.size, BYTES_PER_VALUE), "part");
    const raw = await readPlanned(bytes, await bytes.parse(() => stored.plan(0, shape[0] ?? 1)));
    return new NumpyArray(await bytes.parse(() => this.#decoder.decode(raw, type, count, done)), shape);
  }

  async #rows(dataset: string, start: number, stop: number): Promise<TypedArray> {
    const stored = await this.bytes.parse(() => this.#stored(dataset));
    const { numeric } = stored.type;
    usual(numeric);
    return decodeNumbers(
      await readPlanned(this.bytes, await this.bytes.parse(() => stored.plan(start, stop))),
      numeric,
    );
  }
}

/** An HDF5 file's hierarchy. Each use parses what it needs anew, and so finds a file that has changed. */
export const hierarchyOf =
  (file: OpenFile): WithHierarchy =>
  async (work) => {
    const bytes = new FileBytes(file);
    const objects = await bytes.parse(() => new Objects(bytes)).catch(rethrowIfFinal);
    if (!objects) return Hdf5.with(file, work);
    const hierarchy = new DirectHierarchy(file, bytes, objects);
    try {
      return await work(hierarchy);
    } finally {
      await hierarchy.close();
    }
  };

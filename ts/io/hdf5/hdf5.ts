// The little of HDF5 that NWB and MATLAB need: groups, attributes and datasets, by path.
import type { Metadata } from "h5wasm";
import { product } from "../../array/input.js";
import { isRecord } from "../../base/check.js";
import { isTypedArray, type TypedArray } from "../../base/dtype.js";
import { FileError, OutOfMemoryError } from "../../base/errors.js";
import type { Dataset, Hierarchy } from "../hierarchy.js";
import { allocateRows } from "../lazy/row-store.js";
import { BYTES_PER_VALUE, checkSize } from "../limits.js";
import { NumpyArray } from "../numpy/array.js";
import { decodeNumbers, storedDtype } from "../numpy/dtype.js";
import type { OpenFile } from "../source/source.js";
import { installFilter } from "./plugins.js";
import { type Library, Mount } from "./runtime.js";
import { decodeValues, holdsPointers, isText, numericType, Reference } from "./values.js";

/** A dataset is read in tiles of about this size, which keeps the library's heap and its retries small. */
const TILE_BYTES = 2 ** 22;

/** Lends `use` zeroed memory in the library's heap. */
function withMemory<T>(library: Library, bytes: number, use: (pointer: bigint, bytes: () => Uint8Array) => T): T {
  checkSize("One part of a dataset", bytes, "part");
  const pointer = library._calloc(bytes + 1, 1) >>> 0;
  if (pointer === 0) throw new OutOfMemoryError(`The HDF5 library has no room for ${bytes} bytes.`);
  try {
    return use(BigInt(pointer), () => library.HEAPU8.subarray(pointer, pointer + bytes));
  } finally {
    library._free(pointer);
  }
}

export class Hdf5 implements Hierarchy {
  readonly #names = new Map<string, string | null>();

  private constructor(
    private readonly mount: Mount,
    private readonly id: bigint,
  ) {}

  /** Opens the file for as long as `work` runs. */
  static async with<T>(file: OpenFile, work: (h5: Hdf5) => Promise<T>): Promise<T> {
    const mount = await Mount.of(file);
    try {
      const id = await mount.call((library) => library.open(mount.path, library.H5F_ACC_RDONLY, false, -1, -1));
      try {
        return await work(new Hdf5(mount, id));
      } finally {
        await mount.call((library) => library.close_file(id));
      }
    } finally {
      mount.unmount();
    }
  }

  children(group: string): Promise<string[]> {
    return this.mount.call((library) => library.get_names(this.id, group || "/", false));
  }

  isGroup(path: string, follow = false): Promise<boolean> {
    return this.mount.call(
      (library) =>
        (follow || library.get_symbolic_link(this.id, path) === null) &&
        library.get_type(this.id, path) === library.H5G_GROUP,
    );
  }

  async describe(dataset: string): Promise<Dataset> {
    const type = await this.#metadata(dataset);
    return { shape: type.shape ?? [0], numeric: numericType(type), isText: isText(type) };
  }

  /** The metadata of a dataset whose values are about to be read, with its filters at hand. */
  async #prepare(dataset: string): Promise<Metadata> {
    const type = await this.#metadata(dataset);
    if (!type.chunks) return type;
    checkSize(`One chunk of ${dataset}`, product(type.chunks) * type.size, "part");
    const filters = await this.mount.call((library) => library.get_dataset_filters(this.id, dataset));
    for (const { id } of filters) await installFilter(this.mount.library, id);
    return type;
  }

  #metadata(dataset: string): Promise<Metadata> {
    return this.mount.call((library) => {
      if (library.get_type(this.id, dataset) === library.H5G_UDLINK) {
        throw new FileError(`${dataset} is in another file, ${library.get_external_link(this.id, dataset).filename}.`);
      }
      const type = library.get_dataset_metadata(this.id, dataset);
      // HDF5 would fill in zeros for a source that it cannot find, and say nothing.
      const lost = type.virtual_sources?.find(
        ({ file_name, dset_name }) => file_name !== "." || library.get_type(this.id, dset_name) !== library.H5G_DATASET,
      );
      if (!lost) return type;
      throw new FileError(
        `${dataset} is a virtual dataset, with values in ${lost.dset_name} of ${lost.file_name === "." ? "this file, which lacks it" : lost.file_name}. h5repack can copy them in.`,
      );
    });
  }

  async attribute(path: string, name: string): Promise<unknown> {
    const owner = path || "/";
    if (!(await this.mount.call((library) => library.get_attribute_names(this.id, owner))).includes(name))
      return undefined;
    const type = await this.mount.call((library) => library.get_attribute_metadata(this.id, owner, name));
    const array = await this.#readWhole(type, name, {
      fill: (library, pointer) => library.get_attribute_data(this.id, owner, name, pointer),
      reclaim: (library, pointer) => library.reclaim_vlen_memory(this.id, owner, name, pointer),
    });
    return array.toValue();
  }

  async read(dataset: string): Promise<NumpyArray> {
    const type = await this.#prepare(dataset);
    const numeric = numericType(type);
    if (numeric && numeric.kind !== "b" && type.shape?.length)
      return new NumpyArray(await this.#tiles(dataset, type, 0, type.shape[0]!), type.shape);
    return this.#readWhole(type, dataset, {
      fill: (library, pointer) => library.get_dataset_data(this.id, dataset, null, null, null, pointer),
      reclaim: (library, pointer) => library.reclaim_vlen_memory(this.id, dataset, "", pointer),
    });
  }

  async #readWhole(
    type: Metadata,
    name: string,
    steps: Record<"fill" | "reclaim", (library: Library, pointer: bigint) => unknown>,
  ): Promise<NumpyArray> {
    const count = type.shape ? product(type.shape) : 0;
    if (count === 0) return new NumpyArray([], type.shape ?? [0]);
    // Each becomes a JavaScript value, whatever room it takes in the file.
    checkSize(name, count * Math.max(type.size, BYTES_PER_VALUE), "part");
    const values = await this.mount.call((library) =>
      withMemory(library, count * type.size, (pointer, bytes) => {
        steps.fill(library, pointer);
        try {
          return decodeValues(library, bytes().slice(), type);
        } finally {
          if (holdsPointers(type)) steps.reclaim(library, pointer);
        }
      }),
    );
    if (!isTypedArray(values)) for (const [i, value] of values.entries()) values[i] = await this.#resolve(value);
    return new NumpyArray(values, type.shape!);
  }

  async #resolve(value: unknown): Promise<unknown> {
    if (!(value instanceof Reference)) {
      if (isRecord(value)) for (const field in value) value[field] = await this.#resolve(value[field]);
      return value;
    }
    // Finding a name searches the file, so each is found once.
    const key = value.bytes.join();
    if (!this.#names.has(key)) {
      const isNull = value.bytes.every((byte) => byte === 0);
      this.#names.set(
        key,
        isNull
          ? null
          : await this.mount.call((library) => library.get_referenced_name(this.id, value.bytes, value.isObject)),
      );
    }
    return this.#names.get(key);
  }

  async rows(dataset: string, start: number, stop: number): Promise<TypedArray> {
    return this.#tiles(dataset, await this.#prepare(dataset), start, stop);
  }

  /** Tiles follow the dataset's chunks, so that none is decompressed twice. */
  async #tiles(dataset: string, type: Metadata, start: number, stop: number): Promise<TypedArray> {
    const [numeric, shape] = [numericType(type)!, type.shape!];
    const out = allocateRows({ shape, dtype: storedDtype(numeric) }, stop - start);
    if (out.length === 0) return out;
    const [, columns = 1, ...rest] = shape;
    const [chunkRows = 1, chunkColumns = columns] = type.chunks ?? [];
    const [depth, room] = [product(rest), TILE_BYTES / type.size / product(rest)];
    const tileColumns = Math.min(columns, chunkColumns * Math.ceil(room / chunkRows / chunkColumns));
    const tileRows = chunkRows * Math.ceil(room / tileColumns / chunkRows);

    for (let row = start, end = 0; row < stop; row = end) {
      end = Math.min((Math.floor(row / tileRows) + 1) * tileRows, stop);
      for (let column = 0; column < columns; column += tileColumns) {
        const count = [end - row, Math.min(tileColumns, columns - column), ...rest];
        const run = count[1]! * depth;
        const [sizes, offsets, steps] = [count, [row, column], []].map((list, i) =>
          shape.map((_, axis) => BigInt(list[axis] ?? (i === 2 ? 1 : 0))),
        );
        await this.mount.call((library) =>
          withMemory(library, product(count) * type.size, (pointer, bytes) => {
            library.get_dataset_data(this.id, dataset, sizes!, offsets!, steps!, pointer);
            const tile = decodeNumbers(bytes(), numeric);
            const first = ((row - start) * columns + column) * depth;
            if (count[1] === columns) out.set(tile, first);
            else
              for (let r = 0; r < end - row; r++)
                out.set(tile.subarray(r * run, (r + 1) * run), first + r * columns * depth);
          }),
        );
      }
    }
    return out;
  }
}

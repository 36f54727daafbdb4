// HDF5's groups, attributes and datasets, by path.
import type { Metadata } from "h5wasm";
import { product } from "../../array/input.js";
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
import { decodeField, decodeValues, holdsPointers, isText, numericType, Reference } from "./values.js";

/** A dataset is read in tiles of about this size, which keeps the library's heap and its retries small. */
const TILE_BYTES = 2 ** 22;

/** Chosen: a few searches cost less than listing a large group. */
const MOST_SEARCHES = 4;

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

/** How a dataset's or an attribute's values get into the library's heap, and how what they point to is freed. */
type Transfer = Record<"fill" | "reclaim", (library: Library, pointer: bigint) => unknown>;

/** A link is one that leads to another file, or to nothing. */
export type Kind = "group" | "dataset" | "link" | "type";

export class Hdf5 implements Hierarchy {
  /** Paths, by the bytes of the references to them. */
  readonly #names = new Map<string, string | null>();
  /** For each group, how many references a search has found in it. */
  readonly #searches = new Map<string, number>();

  private constructor(
    private readonly mount: Mount,
    private readonly id: bigint,
  ) {}

  /** The caller must close it. */
  static async open(file: OpenFile): Promise<Hdf5> {
    const mount = await Mount.of(file);
    try {
      return new Hdf5(
        mount,
        await mount.call((library) => library.open(mount.path, library.H5F_ACC_RDONLY, false, -1, -1)),
      );
    } catch (error) {
      mount.unmount();
      throw error;
    }
  }

  async close(): Promise<void> {
    try {
      await this.mount.call((library) => library.close_file(this.id));
    } finally {
      this.mount.unmount();
    }
  }

  /** Opens the file for as long as `work` runs. */
  static async with<T>(file: OpenFile, work: (h5: Hdf5) => Promise<T>): Promise<T> {
    const h5 = await Hdf5.open(file);
    try {
      return await work(h5);
    } finally {
      await h5.close();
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

  /** Undefined if there is nothing at that path. */
  kind(path: string): Promise<Kind | undefined> {
    return this.mount.call((library) => {
      const kinds: Record<number, Kind> = {
        [library.H5G_GROUP]: "group",
        [library.H5G_DATASET]: "dataset",
        [library.H5G_TYPE]: "type",
        [library.H5G_LINK]: "link",
        [library.H5G_UDLINK]: "link",
      };
      return kinds[library.get_type(this.id, path || "/")];
    });
  }

  /** The same for every path that leads to one group or dataset. */
  address(path: string): Promise<string> {
    return this.mount.call((library) => library.create_object_reference(this.id, path || "/").join());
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
      if (library.get_type(this.id, dataset) === library.H5G_LINK)
        throw new FileError(
          `${dataset} is a link to ${library.get_symbolic_link(this.id, dataset)}, which is missing.`,
        );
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

  attributeNames(path: string): Promise<string[]> {
    return this.mount.call((library) => library.get_attribute_names(this.id, path || "/"));
  }

  async attribute(path: string, name: string): Promise<unknown> {
    if (!(await this.attributeNames(path)).includes(name)) return undefined;
    return (await this.readAttribute(path, name)).toValue();
  }

  async readAttribute(path: string, name: string): Promise<NumpyArray> {
    const { type, transfer } = await this.#attribute(path, name);
    return this.#readWhole(type, name, transfer);
  }

  /** The bytes of an attribute of fixed size, such as text in no known encoding. */
  async attributeBytes(path: string, name: string): Promise<Uint8Array> {
    if (!(await this.attributeNames(path)).includes(name)) throw new FileError(`${path} lacks the attribute ${name}.`);
    const { type, transfer } = await this.#attribute(path, name);
    if (holdsPointers(type)) throw new FileError(`the attribute ${name} of ${path} is not of a fixed size.`);
    return this.#decode(type, name, transfer, (_, raw) => raw);
  }

  async #attribute(path: string, name: string): Promise<{ type: Metadata; transfer: Transfer }> {
    const owner = path || "/";
    return {
      type: await this.mount.call((library) => library.get_attribute_metadata(this.id, owner, name)),
      transfer: {
        fill: (library, pointer) => library.get_attribute_data(this.id, owner, name, pointer),
        reclaim: (library, pointer) => library.reclaim_vlen_memory(this.id, owner, name, pointer),
      },
    };
  }

  #transferOf(dataset: string): Transfer {
    return {
      fill: (library, pointer) => library.get_dataset_data(this.id, dataset, null, null, null, pointer),
      reclaim: (library, pointer) => library.reclaim_vlen_memory(this.id, dataset, "", pointer),
    };
  }

  async read(dataset: string): Promise<NumpyArray> {
    const type = await this.#prepare(dataset);
    const numeric = numericType(type);
    if (numeric && numeric.kind !== "b" && type.shape?.length)
      return new NumpyArray(await this.#tiles(dataset, type, 0, type.shape[0]!), type.shape);
    return this.#readWhole(type, dataset, this.#transferOf(dataset));
  }

  /** A dataset of records, as an array for each field. Undefined for any other dataset. */
  async fields(dataset: string): Promise<Map<string, NumpyArray> | undefined> {
    const type = await this.#prepare(dataset);
    const members = type.compound_type?.members;
    if (!members) return undefined;
    const fields = await this.#decode(type, dataset, this.#transferOf(dataset), (library, raw) =>
      members.map((member) => [member.name, decodeField(library, raw, type, member, type.shape ?? [0])] as const),
    );
    for (const [, { elements }] of fields) await this.#resolve(elements);
    return new Map(fields);
  }

  async #readWhole(type: Metadata, name: string, transfer: Transfer): Promise<NumpyArray> {
    if (!type.shape || product(type.shape) === 0) return new NumpyArray([], type.shape ?? [0]);
    const values = await this.#decode(type, name, transfer, (library, raw) => decodeValues(library, raw, type));
    await this.#resolve(values);
    return new NumpyArray(values, type.shape);
  }

  /** `decode` runs while what the values point to is still in the library's heap. */
  async #decode<T>(
    type: Metadata,
    name: string,
    transfer: Transfer,
    decode: (library: Library, raw: Uint8Array) => T,
  ): Promise<T> {
    const count = type.shape ? product(type.shape) : 0;
    if (count === 0) return decode(this.mount.library, new Uint8Array(0));
    // Each becomes a JavaScript value, whatever room it takes in the file.
    checkSize(name, count * Math.max(type.size, BYTES_PER_VALUE), "part");
    return this.mount.call((library) =>
      withMemory(library, count * type.size, (pointer, bytes) => {
        transfer.fill(library, pointer);
        try {
          return decode(library, bytes().slice());
        } finally {
          if (holdsPointers(type)) transfer.reclaim(library, pointer);
        }
      }),
    );
  }

  /** Puts its path in the place of each reference in a list or a record. */
  async #resolve(values: object): Promise<void> {
    if (isTypedArray(values)) return;
    const holder = values as Record<string | number, unknown>;
    for (const key of Array.isArray(values) ? values.keys() : Object.keys(values)) {
      const value = holder[key];
      if (value instanceof Reference) holder[key] = await this.#nameOf(value);
      else if (typeof value === "object" && value !== null) await this.#resolve(value);
    }
  }

  /** Finding a name searches the file, so each is found once, and a group to which many lead is listed instead. */
  async #nameOf({ bytes, isObject }: Reference): Promise<string | null> {
    if (bytes.every((byte) => byte === 0)) return null;
    const key = bytes.join();
    if (this.#names.has(key)) return this.#names.get(key)!;
    const name: string | null = await this.mount.call((library) =>
      library.get_referenced_name(this.id, bytes, isObject),
    );
    this.#names.set(key, name);
    if (name === null || !isObject) return name;
    const group = name.slice(0, name.lastIndexOf("/"));
    this.#searches.set(group, (this.#searches.get(group) ?? 0) + 1);
    if (this.#searches.get(group) === MOST_SEARCHES) await this.#noteMembers(group);
    return name;
  }

  async #noteMembers(group: string): Promise<void> {
    for (const child of await this.children(group)) {
      const path = `${group}/${child}`;
      const isOwn = await this.mount.call(
        (library) =>
          library.get_symbolic_link(this.id, path) === null && library.get_type(this.id, path) !== library.H5G_UDLINK,
      );
      const key = isOwn && (await this.address(path));
      if (key && !this.#names.has(key)) this.#names.set(key, path);
    }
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

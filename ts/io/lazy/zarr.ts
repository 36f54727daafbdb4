import { product, toDense } from "../../array/input.js";
import { checkOptions, invalid } from "../../base/check.js";
import { ARRAY_TYPES, DTYPES, type Dtype } from "../../base/dtype.js";
import { FileError } from "../../base/errors.js";
import { checkSize } from "../limits.js";
import { extract, listZip } from "../numpy/zip-read.js";
import { bytesReader } from "../source/reader.js";
import {
  blaming,
  extensionOf,
  isLocation,
  joinLocation,
  nameOf,
  OpenFile,
  openIfPresent,
  resolveLocation,
  type Source,
  withSource,
} from "../source/source.js";
import { storedClock } from "./clock.js";
import { LazySeries } from "./lazy-series.js";
import { allocateRows, type RowStore, widthOf } from "./row-store.js";
import { clockFrom, TIMING_OPTIONS, type TimingOptions } from "./timing.js";

export interface ZarrOptions extends TimingOptions {
  /** The array within a group. Default: the source is the array. */
  path?: string;
  /** An array of the same group that holds the times, in place of `fs` or `t`. */
  timePath?: string;
}

type Zarrita = typeof import("zarrita");
type Store = import("zarrita").AsyncReadable;

/** Zarrita's view of a set of files. A missing one is a chunk that holds only the fill value. */
function storeOver(open: (key: string) => Promise<OpenFile | undefined>): Store {
  return {
    async get(key) {
      const file = await open(key.slice(1));
      return file?.bytes(0, file.size, key, "part");
    },
    async getRange(key, range) {
      const file = await open(key.slice(1));
      if (!file) return undefined;
      const [offset, length] =
        "suffixLength" in range ? [file.size - range.suffixLength, range.suffixLength] : [range.offset, range.length];
      return file.bytes(offset, length, key, "part");
    },
  };
}

async function openStore(source: Source): Promise<Store> {
  if (isLocation(source) && extensionOf(nameOf(source)) !== "zip") {
    const root = resolveLocation(source);
    return storeOver((key) => openIfPresent(joinLocation(root, key)));
  }
  return withSource(source, async (file) => {
    const entries = new Map((await listZip(file)).map((entry) => [entry.name, entry]));
    return storeOver(async (key) => {
      const entry = entries.get(key);
      return entry && new OpenFile(file.name, bytesReader(await extract(file, entry)));
    });
  });
}

/** Zarrita gets all the chunks of a selection at once, so one is kept to about this many. */
const CHUNKS_AT_ONCE = 16;

async function openArray(zarr: Zarrita, store: Store, path: string): Promise<RowStore> {
  const node = await zarr.open(zarr.root(store).resolve(path)).catch((error) => {
    if (error instanceof zarr.NotFoundError)
      throw new FileError(`there is no Zarr array ${path ? `at "${path}"` : "there"}.`);
    throw error;
  });
  if (node.kind !== "array")
    throw new FileError(`${path ? `"${path}"` : "it"} is a Zarr group; name one of its arrays with { path }.`);
  const stored: string = node.dtype;
  const dtype = (/int64$/.test(stored) ? "float64" : stored === "bool" ? "uint8" : stored) as Dtype;
  if (!DTYPES.includes(dtype) || node.shape.length === 0)
    throw new FileError(`its array of ${node.shape.length} axes of ${stored} is not a series of numbers.`);
  checkSize("One chunk", product(node.chunks) * ARRAY_TYPES[dtype].BYTES_PER_ELEMENT, "part");
  const across = product(node.shape.map((extent, axis) => (axis === 0 ? 1 : Math.ceil(extent / node.chunks[axis]!))));
  const slab = node.chunks[0]! * Math.ceil(CHUNKS_AT_ONCE / across);

  const rows: RowStore = {
    shape: node.shape,
    dtype,
    async read(start, stop) {
      const out = allocateRows(rows, stop - start);
      for (let row = start, end = 0; row < stop; row = end) {
        end = Math.min((Math.floor(row / slab) + 1) * slab, stop);
        const { data, shape, stride } = await zarr.get(
          node,
          node.shape.map((_, axis) => (axis === 0 ? zarr.slice(row, end) : null)),
        );
        const flat = stored === "bool" ? Uint8Array.from(data as Iterable<number>) : (data as Float64Array);
        out.set(toDense("The array", { data: flat, shape, stride }).data, (row - start) * widthOf(rows));
      }
      return out;
    },
  };
  return rows;
}

/** Opens a Zarr array of version 2 or 3, in a folder, on a server or in a ZIP archive. Its first axis is time. */
export async function loadZarr(source: Source, options: ZarrOptions): Promise<LazySeries> {
  checkOptions("loadZarr", options ?? {}, [...TIMING_OPTIONS, "path", "timePath"]);
  const { path = "", timePath, columns } = options ?? {};
  if (timePath !== undefined && (options.fs ?? options.t) !== undefined)
    throw invalid("timePath", "given without fs and t", timePath);
  const clock = timePath === undefined ? clockFrom(options ?? {}) : undefined;
  const [name, store, zarr] = [nameOf(source), await openStore(source), await import("zarrita")];
  return blaming(name, async () => {
    const values = await openArray(zarr, store, path);
    return LazySeries.open(
      name,
      values,
      clock?.(values.shape[0]!) ?? storedClock(await openArray(zarr, store, timePath!)),
      { columns },
    );
  });
}

import type { NDArray } from "../../array/ndarray.js";
import { checkBoolean, checkOptions, checkText, invalid, suggest } from "../../base/check.js";
import { isTypedArray, type TypedArray } from "../../base/dtype.js";
import { ArgumentError, FileError, messageOf } from "../../base/errors.js";
import { describe, formatList } from "../../base/format.js";
import { warn } from "../../base/warnings.js";
import type { FileFormat } from "../file-format.js";
import { datasetStore } from "../hierarchy.js";
import { LazySeries } from "../lazy/lazy-series.js";
import type { RowStore } from "../lazy/row-store.js";
import { clockAmongArrays, TIMING_OPTIONS, type TimingOptions } from "../lazy/timing.js";
import { checkSize, MOST_GROUPS, MOST_NESTING } from "../limits.js";
import { toNumpyValue } from "../load-npy.js";
import type { NumpyArray } from "../numpy/array.js";
import { type OpenFile, type Source, withSource } from "../source/source.js";
import { hierarchyOf } from "./direct/hierarchy.js";
import { Hdf5 } from "./hdf5.js";
import { isHdf5 } from "./runtime.js";

export interface Hdf5Options extends TimingOptions {
  /** The datasets and groups to load. The others are not read. Default: all. */
  paths?: readonly string[];
  /** Also gives the attributes, under keys such as "lfp/data@rate", and "@rate" for the file's own. Default: false. */
  attributes?: boolean;
  /** One dataset to open as a lazy series, whose times `fs`, `t` or `timePath` must give. */
  path?: string;
  /** With `path`, the dataset that holds the times. */
  timePath?: string;
}

const OF_VALUES = ["paths", "attributes"] as const;
const OF_SERIES = [...TIMING_OPTIONS, "path", "timePath"] as const;

const toValue = (array: NumpyArray): unknown => (array.shape.length === 0 ? array.toValue() : toNumpyValue(array));

/** A path as `Hdf5` takes it. If it leads nowhere, the error names the step at fault. */
async function locate(h5: Hdf5, given: string): Promise<string> {
  let path = "";
  for (const step of given.split("/").filter(Boolean)) {
    const names = (await h5.kind(path)) === "group" ? await h5.children(path) : [];
    if (!names.includes(step))
      throw new FileError(`it has nothing at ${describe(given)}. ${suggest(step, names)}`.trim());
    path += `/${step}`;
  }
  return path;
}

/** Gathers values by path. What cannot be read is left out, unless it was asked for by name. */
class Gatherer {
  readonly values = new Map<string, unknown>();
  /** Why each path was left out. */
  readonly leftOut = new Map<string, string>();
  #groups = 0;
  #bytes = 0;

  constructor(
    private readonly h5: Hdf5,
    private readonly withAttributes: boolean,
  ) {}

  /** `above` has the addresses of the groups on the way here, since a link can lead back to one. */
  async gather(path: string, above: readonly string[] = []): Promise<void> {
    const { h5 } = this;
    const kind = await h5.kind(path);
    if (kind === "type") return;
    if (kind === "group") {
      const address = await h5.address(path);
      if (above.includes(address)) return;
      if (above.length > MOST_NESTING || ++this.#groups > MOST_GROUPS)
        throw new FileError("its groups are nested too deeply, or are too many.", "FILE_TOO_LARGE");
      for (const name of await h5.children(path))
        await this.#tolerating(`${path}/${name}`, () => this.gather(`${path}/${name}`, [...above, address]));
    } else this.values.set(path.slice(1), await this.#dataset(path));
    for (const name of this.withAttributes ? await h5.attributeNames(path) : []) {
      await this.#tolerating(`${path}@${name}`, async () => {
        this.values.set(`${path.slice(1)}@${name}`, toValue(await h5.readAttribute(path, name)));
      });
    }
  }

  async #dataset(path: string): Promise<unknown> {
    const counted = (array: NumpyArray): unknown => {
      if (isTypedArray(array.elements)) this.#bytes += array.elements.byteLength;
      checkSize("What it holds", this.#bytes, "archive");
      return toValue(array);
    };
    const fields = await this.h5.fields(path);
    if (!fields) return counted(await this.h5.read(path));
    return Object.fromEntries([...fields].map(([name, array]) => [name, counted(array)]));
  }

  async #tolerating(path: string, read: () => Promise<void>): Promise<void> {
    try {
      await read();
    } catch (error) {
      if (!(error instanceof FileError) || error.code !== "FILE_INVALID") throw error;
      this.leftOut.set(path, messageOf(error).replace(/\.$/, ""));
    }
  }
}

function readValues(
  file: OpenFile,
  paths: readonly string[] = [""],
  attributes = false,
): Promise<Record<string, unknown>> {
  return Hdf5.with(file, async (h5) => {
    const gatherer = new Gatherer(h5, attributes);
    for (const path of paths) await gatherer.gather(await locate(h5, path));
    const reasons = [...gatherer.leftOut].map(([path, why]) => `${path} (${why})`);
    if (reasons.length > 0)
      warn("VALUES_LEFT_OUT", `In ${file.name}, these cannot be read and are left out: ${formatList(reasons)}.`);
    return Object.fromEntries(gatherer.values);
  });
}

function openSeries(source: Source, options: Hdf5Options): Promise<LazySeries> {
  const [path, clockOf] = [checkText("path", options.path), clockAmongArrays(options)];
  if (options.timePath !== undefined) checkText("timePath", options.timePath);
  return withSource(source, (file) => {
    const opened = hierarchyOf(file);
    const open = (wanted: string): Promise<RowStore> =>
      Hdf5.with(file, async (h5) => {
        const found = await locate(h5, wanted);
        if ((await h5.kind(found)) !== "group") return datasetStore(opened, h5, found);
        throw new FileError(`${describe(wanted)} is a group, of ${formatList(await h5.children(found))}.`);
      });
    return open(path).then(async (values) =>
      LazySeries.open(file.name, values, await clockOf(values.shape[0]!, open), { columns: options.columns }),
    );
  });
}

/**
 * Loads any HDF5 file. The caller can name the type: `loadHdf5<{ "lfp/data": NDArray; name: string }>(source)`.
 *
 * @param source The file's path or URL, a `Blob`, or its bytes.
 * @returns The datasets by their paths, such as "lfp/data". Numbers and booleans are `NDArray`s, text comes in lists,
 *   a scalar is a plain value, and records are an object with an array for each field. With `path`, it is that dataset
 *   alone, as a lazy series whose first axis is time.
 */
export function loadHdf5(source: Source, options: Hdf5Options & { path: string }): Promise<LazySeries>;
export function loadHdf5<T extends object = Record<string, NDArray<TypedArray>>>(
  source: Source,
  options?: Pick<Hdf5Options, "paths" | "attributes">,
): Promise<T>;
export async function loadHdf5(source: Source, options: Hdf5Options = {}): Promise<object> {
  checkOptions("loadHdf5", options, [...OF_VALUES, ...OF_SERIES]);
  const { path, paths, attributes = false } = options;
  const stray = (path === undefined ? OF_SERIES : OF_VALUES).find((name) => options[name] !== undefined);
  if (stray)
    throw new ArgumentError(
      `${stray} ${path === undefined ? "needs" : "does not go with"} path, which opens one dataset as a series.`,
    );
  if (path !== undefined) return openSeries(source, options);
  if (paths !== undefined && !(Array.isArray(paths) && Array.from(paths).every((each) => typeof each === "string")))
    throw invalid("paths", "a list of paths", paths);
  checkBoolean("attributes", attributes);
  return withSource(source, (file) => readValues(file, paths, attributes));
}

export const HDF5: FileFormat = {
  name: "HDF5",
  file: { extensions: ["h5", "hdf5"], fits: ({ head }) => isHdf5(head), read: ({ file }) => readValues(file) },
};

// NWB's TimeSeries and its subtypes.
import { elementwise, scalar } from "../../array/elementwise.js";
import { toVector } from "../../array/input.js";
import { FileError } from "../../base/errors.js";
import { warn } from "../../base/warnings.js";
import { type Label, Ts } from "../../series/index.js";
import { type Clock, regularClock, storedClock } from "../lazy/clock.js";
import { type FrameLabels, LazySeries } from "../lazy/lazy-series.js";
import { mapRows, type RowStore } from "../lazy/row-store.js";
import { storedDtype } from "../numpy/dtype.js";
import type { OpenFile } from "../source/source.js";
import type { NWBEntry } from "./catalog.js";
import { Hdf5 } from "./hdf5.js";
import { numericType } from "./hdf5-values.js";
import { lookUp, regionTable } from "./tables.js";

async function datasetStore(file: OpenFile, h5: Hdf5, path: string): Promise<RowStore> {
  const type = await h5.describe(path);
  const numeric = numericType(type);
  if (!numeric) throw new FileError(`${path} does not hold numbers.`);
  return {
    shape: type.shape ?? [0],
    dtype: storedDtype(numeric),
    read: (start, stop) => Hdf5.with(file, (later) => later.rows(path, type, start, stop)),
  };
}

async function clockOf(file: OpenFile, h5: Hdf5, path: string, length: number): Promise<Clock> {
  if ((await h5.children(path)).includes("timestamps")) {
    const store = await datasetStore(file, h5, `${path}/timestamps`);
    if (store.shape.length !== 1) throw new FileError("its timestamps are not 1-D.");
    return storedClock(store);
  }
  const start = Number((await h5.read(`${path}/starting_time`)).elements[0]);
  const fs = Number(await h5.attribute(`${path}/starting_time`, "rate"));
  // The schema gives a lone sample, such as a picture, a rate of 0.
  return regularClock(length, start, length <= 1 && !(fs > 0) ? 1 : fs);
}

/** The ids and metadata of the electrodes or regions that the columns come from, or the axes of a position. */
async function labelsOf(
  h5: Hdf5,
  { path, neurodataType, shape = [] }: NWBEntry,
  children: readonly string[],
): Promise<FrameLabels> {
  if (shape.length !== 2) return {};
  if (neurodataType === "SpatialSeries")
    return shape[1] === 2 || shape[1] === 3 ? { columns: ["x", "y", "z"].slice(0, shape[1]) } : {};
  const region = ["electrodes", "rois"].find((name) => children.includes(name));
  if (!region) return {};
  const rows = [...(await h5.read(`${path}/${region}`)).numeric(region).data];
  if (rows.length !== shape[1]) {
    warn(
      "METADATA_DROPPED",
      `${path} has ${shape[1]} columns but ${rows.length} ${region}, so the columns are only numbered.`,
    );
    return {};
  }
  const table = await regionTable(h5, `${path}/${region}`);
  const columns = await table.metadata(["group", "image_mask", "pixel_mask", "voxel_mask"]);
  const metadata = Object.fromEntries([...columns].map(([name, values]) => [name, lookUp(values, rows)]));
  return { columns: (metadata.label as Label[] | undefined) ?? lookUp(table.ids, rows), metadata };
}

/** Values in the series' unit. An electrical series may also have a factor for each channel, its axis 1. */
async function converted(h5: Hdf5, entry: NWBEntry, store: RowStore, children: readonly string[]): Promise<RowStore> {
  const { conversion = 1, offset = 0, path } = entry;
  const [, ...inner] = store.shape;
  let gain = scalar(conversion);
  if (children.includes("channel_conversion")) {
    const factors = toVector(
      "channel_conversion",
      (await h5.read(`${path}/channel_conversion`)).numeric("channel_conversion"),
    );
    if (factors.length !== (inner[0] ?? 1))
      throw new FileError(`channel_conversion has ${factors.length} factors for ${inner[0] ?? 1} channels.`);
    gain = elementwise(
      "multiply",
      { data: factors, shape: inner.map((extent, axis) => (axis === 0 ? extent : 1)) },
      gain,
    );
  }
  return mapRows(store, { shape: store.shape, dtype: "float64" }, (data, rows) => {
    const scaled = elementwise("multiply", { data, shape: [rows, ...inner] }, gain);
    return elementwise("add", scaled, scalar(offset)).data;
  });
}

export async function openSeries(
  name: string,
  file: OpenFile,
  h5: Hdf5,
  entry: NWBEntry,
  applyConversion: boolean,
): Promise<LazySeries> {
  const { path } = entry;
  const children = await h5.children(path);
  if (children.includes("external_file")) {
    const outside = (await h5.read(`${path}/external_file`)).elements;
    if (outside.length > 0)
      throw new FileError(
        `its frames are not in this file but in ${outside.length} outside it, first ${JSON.stringify(outside[0])}.`,
      );
  }
  const nothing: RowStore = { shape: [0], dtype: "float64", read: async () => new Float64Array(0) };
  const store = children.includes("data") ? await datasetStore(file, h5, `${path}/data`) : nothing;
  const clock = await clockOf(file, h5, path, store.shape[0]!);
  return LazySeries.open(
    name,
    applyConversion ? await converted(h5, entry, store, children) : store,
    clock,
    await labelsOf(h5, entry, children),
  );
}

/** The times of a series that has no numbers: annotations, or bare events. */
export async function readTimes(file: OpenFile, h5: Hdf5, path: string): Promise<Ts> {
  const hasData = (await h5.children(path)).includes("data");
  const clock = await clockOf(file, h5, path, hasData ? ((await h5.describe(`${path}/data`)).shape?.[0] ?? 0) : 0);
  return new Ts(clock.length === 0 ? [] : await clock.times(0, clock.length));
}

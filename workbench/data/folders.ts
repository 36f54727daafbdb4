// A folder opens as far as it can: the recording that it is, if it is one, and then all else that is in it.
import { TsGroup } from "tetrode";
import {
  loadFile,
  loadNeuralynx,
  loadNeurosuite,
  loadOpenEphys,
  loadPhy,
  loadSpikeGlx,
  loadSuite2p,
  NWBFile,
  Recording,
} from "tetrode/io";
import { messageOf } from "../message.js";
import { fileItems, isPlainZarr, loadedItems, ofFile } from "./files.js";
import { type Item, itemsOf, literal, unreadable } from "./items.js";
import type { Place } from "./places.js";
import { readingOf } from "./readings.js";
import { recordingItems } from "./recordings.js";
import type { Source } from "./types.js";
import { zarrItems } from "./zarr.js";

/** A format whose recording is several files. */
interface Format {
  /** As the library's recordings give it. */
  name: string;
  /** A file by which it is known. */
  marker: RegExp;
  /** The other files that its reader takes. */
  parts?: RegExp;
  /** Files that its program also writes. They can be large, so they open only when they are chosen. */
  extras?: RegExp;
  loader: string;
  load(files: File[], options: { fs?: number }): Promise<Recording | TsGroup>;
  takesRate?: boolean;
}

/** In the order in which `loadFile` tries them. */
const FORMATS: Format[] = [
  { name: "Open Ephys", marker: /^structure\.oebin$/, loader: "loadOpenEphys", load: (files) => loadOpenEphys(files) },
  {
    name: "SpikeGLX",
    marker: /\.meta$/,
    parts: /\.(ap|lf|nidq|obx)\.bin$/,
    loader: "loadSpikeGlx",
    load: (files) => loadSpikeGlx(files),
  },
  {
    name: "Neuralynx",
    marker: /\.n(cs|se|st|tt|ev|vt)$/i,
    loader: "loadNeuralynx",
    load: (files) => loadNeuralynx(files),
  },
  {
    name: "Phy",
    marker: /^spike_times\.npy$/,
    parts: /^(spike_(clusters|templates)\.npy|cluster_.*\.[ct]sv|params\.py)$/,
    extras:
      /^(amplitudes|channel_\w+|kept_spikes|ops|pc_feature\w*|rez2?|similar_templates|spike_\w+|t(emplate|F)\w*|temp_wh|Wall|whitening_mat\w*)\.(npy|mat|dat)$/,
    loader: "loadPhy",
    load: (files) => loadPhy(files),
  },
  {
    name: "Neurosuite",
    marker: /\.clu(\.\d+)?$/,
    parts: /\.(res(\.\d+)?|xml)$/,
    loader: "loadNeurosuite",
    load: (files) => loadNeurosuite(files),
  },
  {
    name: "Suite2p",
    marker: /^F\.npy$/,
    parts: /^(F\w*|spks|iscell|stat|ops)\.npy$/,
    loader: "loadSuite2p",
    load: loadSuite2p,
    takesRate: true,
  },
];

/** A folder with more in it lists them all as links. */
const MOST_OPENED_TOGETHER = 12;
/** In bytes. Beside a recording, a larger file that would be read whole opens only when it is chosen. */
const LARGEST_READ_UNASKED = 2 ** 28;
const READ_WHOLE = /\.(np[yz]|mat|h5|hdf5|[ct]sv|parquet|pqt)$/i;
const NOT_DATA = /\.(json|xml|md|txt|py|m|log|png|jpe?g|svg|pdf|html|ya?ml|ipynb)$/i;
const MOST_WITHHELD_NAMED = 50;

const link = ({ name, folder }: Place, about = folder ? "folder" : "file"): Item => ({
  key: name,
  kind: "link",
  about,
});
const isData = ({ name, folder }: Place): boolean => folder !== undefined || !NOT_DATA.test(name);
const hasFile = (places: Place[], pattern: RegExp): boolean =>
  places.some(({ name, folder }) => !folder && pattern.test(name));

interface Whole {
  items: Item[];
  /** The children that those items do not stand for. */
  others: Place[];
  /** Those whose entries are among the items. */
  formats: Format[];
  /** Why the library does not take the folder for one recording, if it looked like one. */
  fault?: unknown;
}

/** The recordings that a folder is. It can be two, as when a sorter's output lies beside the raw data. */
async function openWhole(place: Place, source: Source, isAlone: boolean): Promise<Whole> {
  const [children, reading] = [place.folder!.children(), readingOf(source, place.path)];
  const present = FORMATS.filter(({ marker }) => hasFile(children, marker));
  const whole: Whole = { items: [], others: [], formats: [] };
  try {
    const value: unknown = await loadFile(place.source);
    whole.items = await loadedItems(place, value, reading, isAlone);
    if (value instanceof NWBFile) return whole;
    whole.formats =
      value instanceof Recording
        ? FORMATS.filter(({ name }) => name === value.format)
        : present.filter(({ name }) => /Phy|Neurosuite/.test(name)).slice(0, 1);
  } catch (error) {
    if (isPlainZarr(error))
      return { ...whole, items: ofFile(place, await zarrItems(isAlone ? "" : place.name, place, reading.fs)) };
    if (place.folder!.files.some(({ path }) => /^(\.zgroup|\.zarray|zarr\.json)$/.test(path))) throw error;
    if (!/not one recording/.test(messageOf(error))) whole.fault = error;
  }
  for (const format of present.filter((own) => !whole.formats.includes(own))) {
    const key = isAlone ? format.name : `${place.name}/${format.name}`;
    const options = format.takesRate && reading.fs !== undefined ? { fs: reading.fs } : undefined;
    const code = `await ${format.loader}(${place.code}${options ? `, ${literal(options)}` : ""})`;
    let items: Item[];
    try {
      const value = await format.load(place.source as File[], options ?? {});
      items = value instanceof TsGroup ? itemsOf(key, value, code)! : await recordingItems(key, value, code);
      whole.formats.push(format);
    } catch (error) {
      items = [unreadable(key, error)];
    }
    whole.items.push(...(format.takesRate ? ofFile(place, items) : items));
  }
  const isPart = ({ name, folder }: Place): boolean =>
    !folder && whole.formats.some(({ marker, parts }) => marker.test(name) || parts?.test(name));
  return { ...whole, others: children.filter((child) => !isPart(child)) };
}

/** A folder in the one that is open: its recording, and a link to it if it has more, or no recording that opens. */
async function innerItems(place: Place, source: Source): Promise<Item[]> {
  const { items, others, formats, fault } = await openWhole(place, source, false);
  if (formats.length === 0 && fault !== undefined) return [link(place), unreadable(place.name, fault)];
  return others.some(isData) || items.length === 0 ? [...items, link(place)] : items;
}

export async function folderItems(place: Place, source: Source): Promise<Item[]> {
  const { items, others, formats } = await openWhole(place, source, true);
  const isBesideRecording = formats.length > 0;
  /** A folder that the recording was read from is not opened a second time. */
  const waits = ({ name, folder, source: file }: Place): boolean =>
    folder
      ? folder.files.some(({ file: own }) => formats.some(({ marker }) => marker.test(own.name)))
      : formats.some(({ extras }) => extras?.test(name)) ||
        (isBesideRecording && READ_WHOLE.test(name) && (file as File).size > LARGEST_READ_UNASKED);
  const together = new Set(others.filter((child) => isData(child) && !waits(child)));
  if (together.size > MOST_OPENED_TOGETHER) together.clear();

  for (const child of others) {
    if (!isData(child)) items.push(unreadable(child.name, "Files of this type are not read as data."));
    else if (!together.has(child)) items.push(link(child));
    else {
      const opening = child.folder ? innerItems(child, source) : fileItems(child, readingOf(source, child.path), false);
      const own = await opening.catch((error) => ofFile(child, [unreadable(child.name, error)]));
      items.push(...(own.length > 0 ? own : [unreadable(child.name, "It holds no units, signals or trials.")]));
    }
  }
  const { withheld } = place.folder!;
  items.push(...withheld.slice(0, MOST_WITHHELD_NAMED).map(({ path, problem }) => unreadable(path, problem)));
  if (withheld.length > MOST_WITHHELD_NAMED)
    items.push(unreadable(`${withheld.length - MOST_WITHHELD_NAMED} more`, "The server does not serve these either."));
  return items;
}

// Tells the formats apart.
import type { NDArray } from "../array/ndarray.js";
import type { TypedArray } from "../base/dtype.js";
import { FileError } from "../base/errors.js";
import { IntervalSet, TsGroup } from "../series/index.js";
import { openCsv } from "./csv/load-csv.js";
import { isEdf } from "./edf/header.js";
import { readEdf } from "./edf/load-edf.js";
import { type ClassOf, expectClass, type InstanceOf } from "./expect-class.js";
import { readNeurosuite } from "./folder/neurosuite.js";
import { readPhy } from "./folder/phy.js";
import { Hdf5 } from "./hdf5/hdf5.js";
import { isHdf5 } from "./hdf5/runtime.js";
import { readNpy, readNpz } from "./load-npy.js";
import { readCellExplorer } from "./matlab/cell-explorer.js";
import { isMat, readMat } from "./matlab/load-mat.js";
import { MANIFEST } from "./model/format.js";
import { NEMOS_CLASS } from "./model/nemos.js";
import { isNeuralynx } from "./neuralynx/header.js";
import { NEURALYNX_FILE, readNeuralynx } from "./neuralynx/load-neuralynx.js";
import { isNpy } from "./numpy/npy-read.js";
import { Npz } from "./numpy/npz.js";
import { isZip, listZip } from "./numpy/zip-read.js";
import { NWBFile } from "./nwb/nwb-file.js";
import { ZarrHierarchy } from "./nwb/on-zarr.js";
import { readOpenEphys } from "./open-ephys/load-open-ephys.js";
import { isParquet, readParquet } from "./parquet/load-parquet.js";
import { isPynapple, readPynapple, type Saved } from "./pynapple/read.js";
import type { Recording } from "./recording/recording.js";
import {
  blaming,
  extensionOf,
  isFolder,
  isLocation,
  isRemote,
  nameOf,
  type OpenFile,
  type Source,
  withSource,
} from "./source/source.js";
import {
  type FileTree,
  type FolderSource,
  findFile,
  isFileList,
  type Placed,
  placeOf,
  searchTree,
  treeOf,
} from "./source/tree.js";
import { readSpikeGlx } from "./spikeglx/load-spikeglx.js";
import { readSuite2p } from "./suite2p/load-suite2p.js";
import type { TableOptions } from "./table/options.js";
import { readSheet } from "./table/read.js";
import { unreadFormat } from "./unread-formats.js";
import { isWav, readWav } from "./wav.js";
import { ZarrStore } from "./zarr/store.js";

/** Variables, arrays or columns by name, or the text or records of a NumPy file. */
export type PlainValues = { [name: string]: unknown } | unknown[] | string;

/** What `loadFile` gives for pynapple's files, NWB, arrays of numbers, sound and tables with times. */
export type Loaded = Saved | NWBFile | NDArray<TypedArray>;

/** All that it can give. */
export type AnyLoaded = Loaded | Recording | PlainValues;

/** What a folder lists. A SpikeGLX stream goes by its .meta. */
export const LOADABLE_EXTENSIONS =
  "npz nwb npy wav csv tsv mat edf bdf parquet pqt meta oebin ncs nev ntt nst nse".split(" ");

interface Candidate {
  file: OpenFile;
  head: Uint8Array;
  extension: string;
  /** The class that the caller has asked for. */
  type: unknown;
  place(): Placed;
}

const kindFor = (type: unknown): TableOptions["kind"] =>
  type === undefined ? undefined : type === TsGroup ? "spikes" : type === IntervalSet ? "intervals" : "signal";

async function readZarrGroup(name: string, store: ZarrStore): Promise<NWBFile> {
  const root = await store.node("");
  if (!root) throw new FileError("there is no Zarr group there.");
  if (root.attributes.nwb_version === undefined)
    throw new FileError("it is Zarr, but not NWB. loadZarr opens its arrays.", "FILE_WRONG_TYPE");
  return NWBFile.open(name, (work) => work(new ZarrHierarchy(store)));
}

const ZARR_ROOT = /^(\.zgroup|\.zarray|zarr\.json)$/;

async function readArchive({ file }: Candidate): Promise<AnyLoaded> {
  const entries = (await listZip(file)).map(({ name }) => name);
  if (entries.some((name) => ZARR_ROOT.test(name))) return readZarrGroup(file.name, await ZarrStore.inZip(file));
  const arrays = entries.flatMap((name) => (name.endsWith(".npy") ? [name.slice(0, -".npy".length)] : []));
  if (arrays.includes(MANIFEST) || arrays.includes(NEMOS_CLASS))
    throw new FileError("it is a saved model; use loadModel.", "FILE_WRONG_TYPE");
  if (arrays.length === 0 && entries.length > 0)
    throw new FileError("it is a ZIP archive without NumPy arrays. Unpack it first.", "FILE_WRONG_TYPE");
  return isPynapple(arrays) ? readPynapple(await Npz.read(file)) : readNpz(file);
}

/** DeepLabCut's table has no times, so it comes as its columns. */
async function readText({ file, type }: Candidate): Promise<AnyLoaded> {
  const kind = kindFor(type);
  const table = await openCsv(file, { kind });
  return readSheet(table, { kind: kind ?? (table.countsFrames ? "table" : "signal") });
}

const beside =
  (read: (tree: FileTree, name: string) => Promise<Recording>) =>
  ({ place }: Candidate): Promise<Recording> =>
    read(place().tree, place().name);

/** The first that fits is taken. MATLAB's 7.3 is HDF5 too, so it comes before that. */
const FILE_FORMATS: readonly [
  fits: (candidate: Candidate) => boolean,
  read: (candidate: Candidate) => Promise<AnyLoaded>,
][] = [
  [({ extension }) => extension === "meta" || extension === "bin", beside(readSpikeGlx)],
  [({ head }) => isZip(head), readArchive],
  [({ head }) => isNpy(head), ({ file }) => readNpy(file)],
  [({ head }) => isWav(head), ({ file }) => readWav(file)],
  [
    ({ head, file, type }) => isMat(head) && (type === TsGroup || /spikes\.cellinfo\.mat$/i.test(file.name)),
    ({ file }) => readCellExplorer(file),
  ],
  [({ head }) => isMat(head), ({ file }) => readMat(file)],
  [({ head }) => isHdf5(head), ({ file }) => NWBFile.open(file.name, (work) => Hdf5.with(file, work))],
  [({ head }) => isParquet(head), ({ file, type }) => readParquet(file, { kind: kindFor(type) })],
  [({ head }) => isEdf(head), ({ file }) => readEdf(file)],
  [({ head, file }) => isNeuralynx(head) && NEURALYNX_FILE.test(file.name), beside(readNeuralynx)],
  [({ extension }) => extension === "oebin", beside((tree) => readOpenEphys(tree))],
  [({ extension }) => extension === "csv" || extension === "tsv", readText],
];

/** For a file that has such a name and not the content, the format's own reader says what is wrong with it. */
const BY_NAME: readonly [name: RegExp, read: (candidate: Candidate) => Promise<AnyLoaded>][] = [
  [/\.mat$/i, ({ file }) => readMat(file)],
  [/\.[eb]df$/i, ({ file }) => readEdf(file)],
  [NEURALYNX_FILE, beside(readNeuralynx)],
];

const HEAD_BYTES = 4096;

async function readFile(file: OpenFile, type: unknown, place: () => Placed): Promise<AnyLoaded> {
  if (file.size === 0) throw new FileError("it is empty.");
  const candidate = { file, head: await file.head(HEAD_BYTES), extension: extensionOf(file.name), type, place };
  // Other programs call their files .bin too.
  if (candidate.extension === "bin" && !(await findFile(place().tree, place().name.replace(/bin$/i, "meta"))))
    candidate.extension = "";
  const [, read] = FILE_FORMATS.find(([fits]) => fits(candidate)) ?? [];
  if (read) return read(candidate);
  const [unread, [, byName] = []] = [
    unreadFormat(file.name, candidate.head),
    BY_NAME.find(([name]) => name.test(file.name)),
  ];
  if (byName && !unread) return byName(candidate);
  throw (
    unread ??
    new FileError(
      "it is not an NPZ, NWB, NPY, WAV, MATLAB, EDF or Parquet file, nor named .csv or .tsv. loadBinaryFile opens raw samples.",
    )
  );
}

/** A file that shows a folder's format, and how many levels down it may be. Raw data come before what was made of them. */
const FOLDER_FORMATS: readonly [marker: RegExp, depth: number, read: (tree: FileTree) => Promise<AnyLoaded>][] = [
  [/^structure\.oebin$/, 3, readOpenEphys],
  [/\.(ap|lf|nidq|obx)\.meta$/, 2, (tree) => readSpikeGlx(tree, undefined)],
  [/\.(ncs|ntt|nst|nse)$/i, 0, (tree) => readNeuralynx(tree, undefined)],
  [/^spike_times\.npy$/, 0, readPhy],
  [/\.clu(\.\d+)?$/, 0, readNeurosuite],
  [/^F\.npy$/, 2, readSuite2p],
];

/** A folder that is one recording. */
export function loadWholeFolder(tree: FileTree): Promise<AnyLoaded> {
  return blaming(tree.name, async () => {
    const store = ZarrStore.inFolder(tree);
    if ((await store.node("")) || extensionOf(tree.name) === "zarr") return readZarrGroup(tree.name, store);
    for (const [marker, depth, read] of FOLDER_FORMATS)
      if ((await searchTree(tree, depth, marker)).length > 0) return read(tree);
    const names = await searchTree(tree, 0, /./);
    const unread = names.map((name) => unreadFormat(name)).find(Boolean);
    if (unread) throw unread;
    if (names.some((name) => NEURALYNX_FILE.test(name))) return readNeuralynx(tree, undefined);
    throw new FileError("it is a folder, and not one recording. loadFolder lists it.", "FILE_UNREADABLE");
  });
}

export function loadInFolder(tree: FileTree, name: string, type: unknown): Promise<AnyLoaded> {
  return withSource(tree.file(name)!, (file) => readFile(file, type, () => ({ tree, name })));
}

/** A server's folder cannot be told from a file but by its name. */
const namesRemoteFolder = (source: Source): boolean =>
  isLocation(source) &&
  (isRemote(source) || typeof location !== "undefined") &&
  /\.zarr\/?$|\.nwb\/$/.test(nameOf(source));

/**
 * Loads a file of any format that Tetrode reads, or a folder that is one recording. Files are known by their content
 * where that shows it, and otherwise by their names. If a class is given, anything else is an error. For a file that
 * may be of any format, name the type: `loadFile<AnyLoaded>(path)`.
 *
 * @param source A path or URL, a `Blob` or bytes. For a folder, also the files from a folder picker.
 * @returns By the format: a series, group or intervals; an `NDArray`; a `Recording` or an `NWBFile`, whose entries are
 *   read on demand; or plain values by name.
 */
export function loadFile(source: Source): Promise<Loaded>;
export function loadFile<Class extends ClassOf<Loaded>>(source: Source, type: Class): Promise<InstanceOf<Class>>;
export function loadFile<T extends AnyLoaded = AnyLoaded>(source: Source | FolderSource): Promise<T>;
export function loadFile<Class extends ClassOf<Loaded | Recording>>(
  source: Source | FolderSource,
  type: Class,
): Promise<InstanceOf<Class>>;
export async function loadFile(source: Source | FolderSource, type?: ClassOf<unknown>): Promise<unknown> {
  const check = expectClass(type);
  if (isFileList(source) || namesRemoteFolder(source) || (await isFolder(source))) {
    const tree = treeOf(source as FolderSource);
    return check(tree.name, await loadWholeFolder(tree));
  }
  return check(nameOf(source), await withSource(source, (file) => readFile(file, type, () => placeOf(source))));
}

/** @module tetrode/io */

export { type CsvColumn, type CsvOptions, loadCsv } from "./csv/load-csv.js";
export type { DialectOptions } from "./csv/table.js";
export type { ClassOf, InstanceOf } from "./expect-class.js";
export type { FolderSource } from "./folder/directory.js";
export { Folder, loadFolder } from "./folder/folder.js";
export { loadNeurosuite, type NeurosuiteOptions } from "./folder/neurosuite.js";
export { loadPhy, type PhyOptions } from "./folder/phy.js";
export { type BinaryOptions, loadBinaryFile } from "./lazy/binary.js";
export { LazySeries } from "./lazy/lazy-series.js";
export type { TimingOptions } from "./lazy/timing.js";
export { loadZarr, type ZarrOptions } from "./lazy/zarr.js";
export { type Loaded, loadFile } from "./load-file.js";
export { loadNpy, loadNpySeries } from "./load-npy.js";
export { loadModel, modelToBlob, type SavedModel, saveModel } from "./model/index.js";
export type { NWBEntry } from "./nwb/catalog.js";
export { NWBFile, type NWBReadOptions } from "./nwb/nwb-file.js";
export type { Table } from "./nwb/tables.js";
export type { Saved } from "./pynapple/read.js";
export { type Format, type SaveOptions, save, toBlob } from "./save.js";
export type { Description } from "./sidecar.js";
export type { Source } from "./source/source.js";
export { loadWav } from "./wav.js";

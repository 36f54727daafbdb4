import { checkChoice, checkFinite, checkInteger, checkOptions, checkPositive } from "../../base/check.js";
import { ARRAY_TYPES, DTYPES, type Dtype } from "../../base/dtype.js";
import { ArgumentError, FileError } from "../../base/errors.js";
import type { TsdFrame } from "../../series/index.js";
import { readNeurosuiteXml } from "../folder/neurosuite-xml.js";
import { extensionOf, isLocation, nameOf, openIfPresent, type Source, withSource } from "../source/source.js";
import { regularClock } from "./clock.js";
import { LazySeries } from "./lazy-series.js";
import { pickColumns, rawStore } from "./row-store.js";

export interface BinaryOptions {
  /** Default: from the NeuroSuite `.xml` of the same name. */
  nChannels?: number;
  /** The sampling rate in Hz. Default: from that file, its LFP rate for `.eeg` and `.lfp`. */
  fs?: number;
  /** Little-endian. Default: "int16". */
  dtype?: Dtype;
  /** The channels to read, which become the column labels. Default: all. */
  channels?: readonly number[];
  /** The size of a header to skip, in bytes. Default: 0. */
  byteOffset?: number;
  /** The time of the first sample, in seconds. Default: 0. */
  startTime?: number;
}

async function layoutOf(source: Source, options: BinaryOptions): Promise<{ nChannels: number; fs: number }> {
  let { nChannels, fs } = options;
  if ((nChannels === undefined || fs === undefined) && isLocation(source)) {
    const xml = await openIfPresent(String(source).replace(/\.\w+(?=$|\?)/, ".xml"));
    const found = xml && (await readNeurosuiteXml(xml));
    nChannels ??= found?.nChannels;
    fs ??= ["eeg", "lfp"].includes(extensionOf(nameOf(source))) ? found?.lfpFs : found?.fs;
  }
  if (nChannels === undefined || fs === undefined) {
    throw new ArgumentError(
      `${nameOf(source)} does not describe itself, and no .xml beside it does: pass { nChannels, fs }.`,
    );
  }
  return { nChannels: checkInteger("nChannels", nChannels, 1, 2 ** 20), fs: checkPositive("fs", fs) };
}

/** Opens raw samples with their channels interleaved, such as a `.dat`, `.eeg` or `.lfp` file. */
export async function loadBinaryFile(source: Source, options: BinaryOptions = {}): Promise<LazySeries<TsdFrame>> {
  checkOptions("loadBinaryFile", options, ["nChannels", "fs", "dtype", "channels", "byteOffset", "startTime"]);
  const dtype = checkChoice("dtype", options.dtype ?? "int16", DTYPES);
  const offset = checkInteger("byteOffset", options.byteOffset ?? 0, 0, Number.MAX_SAFE_INTEGER);
  const startTime = checkFinite("startTime", options.startTime ?? 0);
  const { nChannels, fs } = await layoutOf(source, options);
  const channels =
    options.channels &&
    Array.from(options.channels, (channel) => checkInteger("Each of channels", channel, 0, nChannels - 1));
  const type = { kind: dtype[0]!, itemSize: ARRAY_TYPES[dtype].BYTES_PER_ELEMENT, bigEndian: false };

  return withSource(source, async (file) => {
    const rows = (file.size - offset) / (nChannels * type.itemSize);
    if (!Number.isInteger(rows) || rows < 0) {
      throw new FileError(
        `its ${file.size - offset} bytes are not whole samples of ${nChannels} ${dtype} channels: it is truncated, or nChannels or dtype is wrong.`,
      );
    }
    const store = rawStore(file, offset, type, [rows, nChannels]);
    return LazySeries.open(
      file.name,
      channels ? pickColumns(store, channels) : store,
      regularClock(rows, startTime, fs),
      { columns: channels },
    );
  });
}

// The times of samples and events. GUI 0.5 keeps sample numbers in timestamps.npy. Later ones keep them in
// sample_numbers.npy, and in timestamps.npy the seconds on the main stream's clock, or -1 if there was no sync signal.
import { toFloat64 } from "../../array/input.js";
import { FileError } from "../../base/errors.js";
import { warn } from "../../base/warnings.js";
import { type Clock, regularClock, storedClock } from "../lazy/clock.js";
import { mapRows, type RowStore, rawStore, readRanges } from "../lazy/row-store.js";
import { NumpyArray } from "../numpy/array.js";
import { decodeElements, isNumeric } from "../numpy/dtype.js";
import { LONGEST_HEADER, type NpyHeader, parseNpyHeader } from "../numpy/npy-read.js";
import { blaming, type OpenFile } from "../source/source.js";
import { type FileTree, findFile, openFileIn } from "../source/tree.js";

/** Chosen: no two devices' clocks differ in rate by this much. */
const MOST_DRIFT = 0.01;
const NANOSECOND = 1e-9;

/** The GUI fills in a list's length when it stops, so after a crash the header says 0. */
async function listHeader(file: OpenFile): Promise<NpyHeader & { length: number; unfinished: boolean }> {
  const header = parseNpyHeader(await file.head(LONGEST_HEADER));
  const { shape, offset, dtype } = header;
  if (shape.length === 0 || shape.slice(1).some((extent) => extent !== 1) || dtype.kind === "O")
    throw new FileError("it is not a plain list.");
  const stored = dtype.itemSize > 0 ? Math.floor((file.size - offset) / dtype.itemSize) : 0;
  const unfinished = shape[0] === 0 && stored > 0;
  if (unfinished) warn("FILE_INCOMPLETE", `${file.name} was not closed. The ${stored} values that it has are read.`);
  return { ...header, length: unfinished ? stored : shape[0]!, unfinished };
}

export function readList(file: OpenFile): Promise<unknown[]> {
  return blaming(file.name, async () => {
    const { dtype, offset, length } = await listHeader(file);
    const bytes = await file.bytes(offset, length * dtype.itemSize, "its list");
    return new NumpyArray(decodeElements(bytes, dtype, length), [length]).toValue() as unknown[];
  });
}

interface Numbers {
  store: RowStore;
  isFloat: boolean;
  unfinished: boolean;
}

function openNumbers(file: OpenFile): Promise<Numbers> {
  return blaming(file.name, async () => {
    const { dtype, offset, length, unfinished } = await listHeader(file);
    if (!isNumeric(dtype)) throw new FileError("it does not hold numbers.");
    return { store: rawStore(file, offset, dtype, [length]), isFloat: dtype.kind === "f", unfinished };
  });
}

async function endsOf(store: RowStore, length: number): Promise<[number, number]> {
  return [(await store.read(0, 1))[0]!, (await store.read(length - 1, length))[0]!];
}

/** The times in one folder of samples or of events. */
export class Timing {
  private constructor(
    private readonly samples: Numbers,
    private readonly seconds: Numbers | undefined,
    private readonly fs: number,
  ) {}

  static async open(folder: FileTree, fs: number): Promise<Timing> {
    const [numbers, stamps] = [
      await findFile(folder, "sample_numbers.npy"),
      await openNumbers(await openFileIn(folder, "timestamps.npy")),
    ];
    if (numbers) return new Timing(await openNumbers(numbers), stamps, fs);
    if (stamps.isFloat) throw new FileError(`there is no sample_numbers.npy in ${folder.name}.`);
    return new Timing(stamps, undefined, fs);
  }

  /** Whether the file has seconds beside its sample numbers, valid or not. */
  get hasSeconds(): boolean {
    return this.seconds !== undefined;
  }

  /** How many of `count` samples or events have times. All must, unless a crash cut the files at different places. */
  lengthFor(count: number, what: string): number {
    const lists = [this.samples, ...(this.seconds ? [this.seconds] : [])];
    const lengths = lists.map(({ store }) => store.shape[0]!);
    if (lists.some(({ unfinished }) => unfinished)) return Math.min(Math.floor(count), ...lengths);
    const other = lengths.find((length) => length !== count);
    if (other === undefined) return count;
    throw new FileError(`it has ${other} times for ${count} ${what}; one of its files is truncated.`);
  }

  async isSynchronized(length: number): Promise<boolean> {
    if (!this.seconds?.isFloat) return false;
    if (length === 0) return true;
    const [[first, last], [start, end]] = [
      await endsOf(this.samples.store, length),
      await endsOf(this.seconds.store, length),
    ];
    const span = (last - first) / this.fs;
    return start >= 0 && Math.abs(end - start - span) <= MOST_DRIFT * span + 1 / this.fs;
  }

  #store(length: number, synchronized: boolean): RowStore {
    if (synchronized) return { ...this.seconds!.store, shape: [length] };
    return mapRows(this.samples.store, { shape: [length], dtype: "float64" }, (numbers) =>
      toFloat64(numbers).map((number) => number / this.fs),
    );
  }

  async times(length: number, synchronized: boolean): Promise<Float64Array> {
    return toFloat64(await readRanges(this.#store(length, synchronized), [[0, length]]));
  }

  /** A regular clock if no sample was dropped and the times are the sample numbers', and otherwise the stored times. */
  async clock(length: number, synchronized: boolean): Promise<Clock> {
    if (length === 0) return regularClock(0, 0, this.fs);
    const store = this.#store(length, synchronized);
    const [[first, last], [start, end]] = [await endsOf(this.samples.store, length), await endsOf(store, length)];
    const isOwn = Math.max(Math.abs(start - first / this.fs), Math.abs(end - last / this.fs)) < NANOSECOND;
    return isOwn && last - first === length - 1 ? regularClock(length, first / this.fs, this.fs) : storedClock(store);
  }
}

// .ncs: one channel, in records of up to 512 samples that each have a timestamp.
import { FileError } from "../../base/errors.js";
import { lastAtMost, type Stretch, stretchedClock } from "../lazy/clock.js";
import { allocateRows, type RowStore } from "../lazy/row-store.js";
import { decodeNumbers, INT16 } from "../numpy/dtype.js";
import { type Item, type Samples, seriesItem } from "../recording/items.js";
import type { Records } from "../recording/records.js";
import type { Fields } from "../source/fields.js";
import { type Header, MICROSECONDS, NO_CONVERSION } from "./header.js";

const RECORD = { timestamp: 0, fs: 12, validSamples: 16, samples: 20, bytes: 1044 };
const MOST_SAMPLES = 512;

/**
 * Older systems state a rate that their clock only comes near, as with 32,556 Hz for 32,258. Chosen: with this many
 * steps their median is the true period, if it is within this share of the stated one.
 */
const STEPS_TO_MEASURE = 8;
const MOST_RATE_ERROR = 0.02;

/** Timestamps are cut to whole microseconds, so a span may be off by this many. */
const ROUNDING = 1;

/** A record that has samples. */
interface Block {
  timestamp: number;
  length: number;
}

/** Microseconds from one sample to the next. */
function periodOf(blocks: readonly Block[], statedFs: number): number {
  const stated = MICROSECONDS / statedFs;
  const steps = Float64Array.from(
    blocks.slice(1),
    ({ timestamp }, i) => (timestamp - blocks[i]!.timestamp) / blocks[i]!.length,
  );
  const median = steps.sort()[steps.length >> 1] ?? stated;
  return steps.length >= STEPS_TO_MEASURE && Math.abs(median / stated - 1) <= MOST_RATE_ERROR ? median : stated;
}

/** A stretch ends where a record does not start when it is due. Its rate makes its first and last timestamps agree. */
function stretchesOf(blocks: readonly Block[], statedFs: number, gapTolerance: number | undefined): Stretch[] {
  const period = periodOf(blocks, statedFs);
  const tolerance = gapTolerance === undefined ? Math.max(period / 2, 2 * ROUNDING) : gapTolerance * MICROSECONDS;
  const stretches: Stretch[] = [];
  let [first, rows] = [0, 0];
  for (const [i, { timestamp, length }] of blocks.entries()) {
    const next = blocks[i + 1];
    if (next && Math.abs(next.timestamp - timestamp - length * period) <= tolerance) {
      rows += length;
      continue;
    }
    const start = blocks[first]!.timestamp;
    const measured = rows > 0 ? (timestamp - start) / rows : period;
    const isAsStated = Math.abs(measured - MICROSECONDS / statedFs) * (rows || length) <= ROUNDING;
    stretches.push({
      length: rows + length,
      startTime: start / MICROSECONDS,
      fs: isAsStated ? statedFs : MICROSECONDS / measured,
    });
    [first, rows] = [i + 1, 0];
  }
  return stretches;
}

/** Any record may be short or late, so all their headers are read. */
async function scan(
  records: Records,
  headerFs: number | undefined,
  gapTolerance: number | undefined,
): Promise<Samples> {
  const [blocks, firstRows] = [[] as Block[], [0]];
  let recordFs: number | undefined;
  await records.scan((record, index) => {
    const [length, fs] = [record.u32(RECORD.validSamples), record.u32(RECORD.fs)];
    if (length > MOST_SAMPLES)
      throw new FileError(`record ${index + 1} claims ${length} samples, and has room for ${MOST_SAMPLES}.`);
    firstRows.push(firstRows[index]! + length);
    if (length === 0) return;
    recordFs ??= fs;
    if (fs !== recordFs) throw new FileError(`its rate changes from ${recordFs} to ${fs} Hz in record ${index + 1}.`);
    blocks.push({ timestamp: record.u64(RECORD.timestamp), length });
  });
  // The header's rate has more digits, but an exporter may have copied it from a file that it then resampled.
  const isHeaderTrue = headerFs !== undefined && (!recordFs || Math.abs(recordFs / headerFs - 1) <= MOST_RATE_ERROR);
  const fs = isHeaderTrue ? headerFs : (recordFs ?? 1);
  const store: RowStore = {
    shape: [firstRows.at(-1)!],
    dtype: "int16",
    async read(start, stop) {
      const out = allocateRows(store, stop - start);
      const copy = (record: Fields, index: number): void => {
        const first = firstRows[index]!;
        const [from, to] = [Math.max(start, first), Math.min(stop, firstRows[index + 1]!)];
        const samples = decodeNumbers(record.bytes.subarray(RECORD.samples), INT16);
        out.set(samples.subarray(from - first, to - first), from - start);
      };
      await records.scan(copy, lastAtMost(firstRows, start), lastAtMost(firstRows, stop - 1) + 1);
      return out;
    },
  };
  return { store, clock: stretchedClock(stretchesOf(blocks, fs, gapTolerance), fs) };
}

export function continuousItems(header: Header, path: string, gapTolerance: number | undefined): Item[] {
  const [records, [fs], [conversion] = []] = [
    header.records(RECORD.bytes),
    header.positives("SamplingFrequency"),
    header.conversions(1),
  ];
  let scanned: Samples | undefined;
  const samples = async (): Promise<Samples> => {
    scanned ??= await scan(records, fs, gapTolerance);
    return scanned;
  };
  const entry = { type: "Tsd", path, dtype: "int16", fs, unit: "volts", conversion, offset: 0 } as const;
  return [seriesItem(entry, conversion === undefined ? NO_CONVERSION : { conversion }, samples)];
}

// The header of EDF and EDF+, and of BDF, which is the same with 24 bits.
import { positions } from "../../array/rows.js";
import { FileError } from "../../base/errors.js";
import { describe } from "../../base/format.js";
import { warn } from "../../base/warnings.js";
import { Records } from "../recording/records.js";
import type { OpenFile } from "../source/source.js";
import { fieldText } from "../source/text.js";

/** The main header has this size, and so has each signal's. */
const BLOCK = 256;

/** Each field's offset and width. */
const MAIN = {
  "header size": [184, 8],
  reserved: [192, 44],
  "number of records": [236, 8],
  "record duration": [244, 8],
  "number of signals": [252, 4],
} as const;

/** Each field comes for all the signals before the next, so its offset is to be multiplied by their number. */
const SIGNAL = {
  label: [0, 16],
  transducer: [16, 80],
  unit: [96, 8],
  "physical minimum": [104, 8],
  "physical maximum": [112, 8],
  "digital minimum": [120, 8],
  "digital maximum": [128, 8],
  prefiltering: [136, 80],
  "samples in a record": [216, 8],
} as const;

/** A recorder writes this as the number of records until it stops. */
const UNKNOWN_COUNT = -1;

export interface Signal {
  label: string;
  unit: string;
  description: string;
  /** Of its samples in each record, in bytes. */
  offset: number;
  samples: number;
  /** A digital value times `gain`, plus `baseline`, is in `unit`. Not finite if the header's ranges are empty. */
  gain: number;
  baseline: number;
  isAnnotations: boolean;
}

export interface EdfHeader {
  format: string;
  sampleBytes: number;
  /** Whether records may have gaps between them. */
  isDiscontinuous: boolean;
  /** Of a record, in seconds. */
  duration: number;
  signals: Signal[];
  records: Records;
}

export const isEdf = (head: Uint8Array): boolean =>
  /^(0 {7}|\xffBIOSEMI)[\s\S]{176}\d+ *[\s\S]{44} *-?\d/.test(String.fromCharCode(...head.subarray(0, BLOCK)));

function numberIn(text: string, what: string, isWhole = false): number {
  // Some programs write a decimal comma, and none a separator of thousands.
  const value = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text.replace(",", ".")) : Number.NaN;
  if (isWhole ? Number.isSafeInteger(value) : Number.isFinite(value)) return value;
  throw new FileError(`its ${what} is ${describe(text)}, which is not a ${isWhole ? "whole " : ""}number.`);
}

function parseSignals(bytes: Uint8Array, count: number, sampleBytes: number): Signal[] {
  let offset = 0;
  return positions(count).map((i) => {
    const text = (field: keyof typeof SIGNAL): string => {
      const [at, width] = SIGNAL[field];
      return fieldText(bytes.subarray(at * count + i * width, at * count + (i + 1) * width)).trim();
    };
    const label = text("label");
    const number = (field: keyof typeof SIGNAL, isWhole = false): number =>
      numberIn(text(field), `${field} for ${describe(label)}`, isWhole);
    const [samples, isAnnotations] = [number("samples in a record", true), /^[EB]DF Annotations$/.test(label)];
    if (samples < 1) throw new FileError(`its signal ${describe(label)} has ${samples} samples in a record.`);
    const rangeOf = (kind: "physical" | "digital"): [number, number] =>
      isAnnotations ? [0, 1] : [number(`${kind} minimum`), number(`${kind} maximum`)];
    const [[low, high], [least, most]] = [rangeOf("physical"), rangeOf("digital")];
    const gain = high === low ? Number.NaN : (high - low) / (most - least);
    const description = [text("transducer"), text("prefiltering")].filter(Boolean).join("; ");
    const own = offset;
    offset += samples * sampleBytes;
    return {
      label,
      unit: text("unit"),
      description,
      offset: own,
      samples,
      gain,
      baseline: low - least * gain,
      isAnnotations,
    };
  });
}

function recordCount(file: OpenFile, stated: number, stored: number): number {
  if (stated < UNKNOWN_COUNT || stated > stored)
    throw new FileError(`it is truncated: its header says ${stated} records, and there are ${Math.floor(stored)}.`);
  const count = stated === UNKNOWN_COUNT ? Math.floor(stored) : stated;
  if (stated === UNKNOWN_COUNT)
    warn("FILE_INCOMPLETE", `${file.name} was not closed. The ${count} records that it has are read.`);
  else if (stored > stated)
    warn("FILE_INCOMPLETE", `${file.name} has more bytes than its ${stated} records take, and those are not read.`);
  return count;
}

export async function readHeader(file: OpenFile): Promise<EdfHeader> {
  const main = await file.head(BLOCK);
  const version = String.fromCharCode(...main.subarray(0, 8));
  if (!/^(0 {7}|\xffBIOSEMI)$/.test(version)) throw new FileError("it is not an EDF or BDF file.");
  if (main.length < BLOCK) throw new FileError("it is truncated within its header.");
  const text = (field: keyof typeof MAIN): string =>
    fieldText(main.subarray(MAIN[field][0], MAIN[field][0] + MAIN[field][1])).trim();
  const whole = (field: keyof typeof MAIN): number => numberIn(text(field), field, true);
  const [count, headerBytes, isBdf] = [whole("number of signals"), whole("header size"), version.includes("BIOSEMI")];
  if (count < 1 || headerBytes !== BLOCK * (count + 1))
    throw new FileError(`its header says that it has ${headerBytes} bytes, which does not fit its ${count} signals.`);
  const sampleBytes = isBdf ? 3 : 2;
  const signals = parseSignals(await file.bytes(BLOCK, BLOCK * count, "its header"), count, sampleBytes);
  const duration = numberIn(text("record duration"), "record duration");
  if (!(duration > 0) && !signals.every(({ isAnnotations }) => isAnnotations))
    throw new FileError(`its records last ${duration} s, which gives its signals no rate.`);
  const size = signals.reduce((total, { samples }) => total + samples * sampleBytes, 0);
  const [, continuity] = /^[EB]DF\+([CD])/.exec(text("reserved")) ?? [];
  return {
    format: `${isBdf ? "BDF" : "EDF"}${continuity ? "+" : ""}`,
    sampleBytes,
    isDiscontinuous: continuity === "D",
    duration,
    signals,
    records: new Records(
      file,
      headerBytes,
      size,
      recordCount(file, whole("number of records"), (file.size - headerBytes) / size),
    ),
  };
}

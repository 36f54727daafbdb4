// What crosses between the page and its workers.
import type { EnvelopeOptions, IntervalSet, PeakOptions, Tsd, TsGroup } from "tetrode";
import type { ANALYSES } from "../analyses/index.js";

export type Span = [start: number, end: number];

/** What a file may not say of itself. */
export interface Reading {
  /** For samples without times, in Hz. */
  fs?: number;
  /** For raw binary. */
  nChannels?: number;
  /** For CSV and Parquet. Default: by the names of the columns. */
  table?: "signal" | "spikes" | "intervals" | "events";
}

/** A file, and its path with slashes. */
export type Listed = { path: string; file: File };

/** What a server lists and does not serve, and why. */
export type Withheld = { path: string; problem: string };

export type Origin = { kind: "simulation" } | { kind: "url"; url: string } | { kind: "files"; files: Listed[] };

export type Source = Origin & {
  /** A file or a folder below the origin. */
  within?: string;
  reading: Reading;
  /** For single files of a folder, by their paths in it. Each field that is set here is used in place of `reading`'s. */
  readings?: Record<string, Reading>;
  /** The keys that a saved view takes for signals. */
  signals?: string[];
};

export type Kind = "units" | "signal" | "trials" | "link" | "unreadable";

/** A line of the side bar. Listing these reads as little as it can. */
export interface Entry {
  key: string;
  kind: Kind;
  /** For one that cannot be read, the reason. */
  about: string;
  /** The path of its file in `Source.readings`, if a reading can change what that gives. */
  file?: string;
  /** A first view takes it only if there is nothing else: it is another form of an entry, or its rate is a guess. */
  isSecondary?: boolean;
}

/** The key under which binned spikes or markers are also listed as a signal. */
export const asSignal = (key: string): string => `${key} (as a signal)`;

export type Columns = Record<string, ArrayLike<number | string>>;

/** When an entry has data. Stray timestamps, such as one in Unix time, do not count. */
export interface Extent {
  span: Span;
  /** The time of its first spike, event or sample that is a number. Undefined if none was found. */
  first?: number;
}

/** What the page knows of an entry once it has been read. */
export interface Details {
  units: Extent & { keys: number[]; columns: [name: string, values: (number | string)[]][]; binSize?: number };
  signal: Extent & {
    samples: number;
    isTensor: boolean;
    unit?: string;
    /** The limits are of the first samples, if the signal is long. */
    columns: { name: string; low: number; high: number; isAngle: boolean }[];
  };
  trials: Extent & { starts: Float64Array; timeColumns: string[]; columns: string[]; hasEnds: boolean };
}

/** Spans that were drawn, or the intervals of an entry. */
export type Epoch = { spans: Span[] } | { key: string };

/** Stands for one of the library's objects, which a worker reads. */
export type Input =
  | { read: "units" | "trials"; key: string }
  | { read: "signal"; key: string; column: number; epoch?: Epoch }
  | { read: "epoch"; epoch: Epoch };

type Sent<T> = [T] extends [PeakOptions | EnvelopeOptions | undefined]
  ? T
  : T extends TsGroup | Tsd | IntervalSet | Record<string, ArrayLike<unknown>>
    ? Input
    : { [Key in keyof T]: Sent<T[Key]> };

type Analyses = typeof ANALYSES;

export type Job = {
  [Name in keyof Analyses]: { analysis: Name; input: Sent<Parameters<Analyses[Name]>[0]> };
}[keyof Analyses];

export interface Outcome {
  /** What went in, in words. */
  used: string[];
  notes: string[];
  warnings: string[];
  figures: { name: string; svg: string; label: string }[];
  tables: { name: string; columns: Columns }[];
  model?: Blob;
  program: string;
}

import type { Progress } from "tetrode";
import type { AnySavedModel } from "tetrode/io";
import type { Figure } from "tetrode/plot";
import type { Tally } from "./used.js";

/** Columns by name, or rows. */
export type Table = Record<string, ArrayLike<number | string>> | Record<string, number | string>[];

export interface Result {
  used?: Tally[];
  notes: string[];
  figures: Record<string, Figure>;
  tables: Record<string, Table>;
  model?: AnySavedModel;
}

export type OnProgress = (progress: Progress) => void;

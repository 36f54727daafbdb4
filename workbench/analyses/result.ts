import type { Progress } from "tetrode";
import type { AnySavedModel } from "tetrode/io";
import type { Figure } from "tetrode/plot";
import type { Tally } from "./used.js";

/** Columns by name, or rows. */
export type Table = Record<string, ArrayLike<number | string>> | Record<string, number | string>[];

export interface Result {
  used: Tally[];
  notes: string[];
  figures: Record<string, Figure>;
  tables: Record<string, Table>;
  model?: AnySavedModel;
  /** The same result with its figures over other seconds. It spares a new run when only the input's `range` changes. */
  redrawn?(range: [start: number, end: number]): Result;
}

export type OnProgress = (progress: Progress) => void;

import type { NDArray, TypedArray } from "tetrode";

/** An array that the Python side saved, by name. */
export type Inputs = ((name: string) => NDArray<TypedArray>) & {
  /** How many times longer the recordings are than the peers'. */
  readonly scale: number;
};

/** One line of the benchmark table. bench/peers/suites/ has the peers' half under the same id. */
export interface Row {
  id: string;
  /** What it computes, for the table. */
  work: string;
  /** Its name in the README. Such a row is measured in Chromium too. */
  headline?: string;
  /** The fastest peer's time over the addon's. */
  target: number;
  /** The same for WASM. Default: 1. */
  wasmTarget?: number;
  /** Its work has one size, so it is not measured at ten times that. */
  fixed?: boolean;
  /** How far a result may be from the peer's, as a share of the largest value. Default: 1e-10. */
  tolerance?: number;
  /** Does the untimed set-up. */
  prepare(inputs: Inputs): Task | Promise<Task>;
}

/** The timed work. It returns a function that puts its result in the form of the peer's answer. */
export type Task = () => Answer | Promise<Answer>;
type Answer = () => ArrayLike<number>;

/** A task that times `work`. `asAnswer` is not timed, and is needed unless the result is flat already. */
export function timed<T>(work: () => T, asAnswer = (result: T) => result as ArrayLike<number>): Task {
  return () => {
    const result = work();
    return () => asAnswer(result);
  };
}

export function timedAsync<T>(work: () => Promise<T>, asAnswer: (result: T) => ArrayLike<number>): Task {
  return () => work().then((result) => () => asAnswer(result));
}

export interface Measurement {
  seconds: number;
  /** The most that a call added to the process's memory; null where the system cannot say. */
  addedBytes: number | null;
  /** On WASM, for the rows of floor.ts. */
  floorSeconds?: number;
  simd: string;
  threads: number;
}

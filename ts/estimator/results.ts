// What may be asked of a fitted model, and the shapes of its answers.
import { NDArray } from "../array/ndarray.js";
import { positions } from "../array/rows.js";
import { Tsd, TsdFrame } from "../series/index.js";
import type { Matrix } from "./data.js";
import type { Fitted } from "./fitted.js";
import type { RowOptions } from "./row-options.js";

export const SCORE_TYPES = ["log-likelihood", "pseudo-r2-McFadden", "pseudo-r2-Cohen"] as const;

/** Those, and the one that only a model of spike counts has. */
export const COUNT_SCORE_TYPES = [...SCORE_TYPES, "bits-per-spike"] as const;

/**
 * The mean log-likelihood per bin; or a pseudo-R², or the bits gained for each spike, against each neuron's best constant,
 * beside any offset, in the scored data.
 */
export type ScoreType = (typeof COUNT_SCORE_TYPES)[number];

export interface ScoreOptions extends RowOptions {
  /** Default: "log-likelihood". */
  scoreType?: ScoreType;
  /** Gives a score for each neuron. Default: false. */
  perNeuron?: boolean;
}

/**
 * Only options of type `any` fit this, such as a scorer's. They do not show whether `score` gives one number or one for
 * each neuron, so its result may be used as either.
 */
export interface UntypedOptions {
  /** No value has this type. */
  perNeuron: never;
}

export interface SimulateOptions extends RowOptions {
  /** Default: a new one for each call. */
  seed?: number;
}

export interface Simulated<T> {
  /** The drawn observations, such as spike counts per bin. */
  activity: T;
  /** The mean that each value was drawn from. */
  rates: T;
}

export type Axis = Pick<Matrix, "series">;

/** [row], as a series if the rows have times. */
export const byRow = (values: Float64Array, { series }: Axis): Float64Array | Tsd =>
  series ? Tsd.of(series, values) : values;

/** [row, column], as a frame if the rows have times. */
export const byColumn = (
  values: Float64Array,
  { series }: Axis,
  count: number,
  labels?: Partial<Fitted["neurons"]>,
): NDArray | TsdFrame =>
  series
    ? TsdFrame.of(series, values, labels?.columns ?? positions(count), labels?.info)
    : new NDArray(values, [values.length / count, count]);

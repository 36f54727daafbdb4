// Sources of chunks for `fitChunks`.
import { type ArrayInput, product, toDense } from "../array/input.js";
import { checkInteger, checkOptions, invalid } from "../base/check.js";
import { ArgumentError, ShapeError } from "../base/errors.js";
import { describe } from "../base/format.js";
import { collectWarnings } from "../base/warnings.js";
import { type Basis, checkBasis } from "../basis/basis.js";
import { Design } from "../basis/design.js";
import type { Features } from "../estimator/data.js";
import { ROW_OPTIONS, type RowOptions } from "../estimator/row-options.js";
import { SparseCounts } from "../series/index.js";
import { isValued } from "../series/kinds.js";
import { Lazy } from "../series/lazy.js";

/** Some rows of a design, with their observations. */
export interface Chunk extends RowOptions {
  X: Features;
  y: ArrayInput;
}

/** Gives all the chunks, anew at each call. */
export type Chunks = () => Iterable<Chunk> | AsyncIterable<Chunk>;

export interface DesignChunkOptions extends RowOptions {
  /** Rows in each chunk. Default: as many as make 32 MB of design. */
  size?: number;
}

type Sliceable = ArrayInput | Lazy;

interface Rows {
  length: number;
  inner: readonly number[];
  slice(start: number, stop: number): ArrayInput | Promise<ArrayInput>;
}

function toRows(name: string, input: Sliceable): Rows {
  if (input instanceof Lazy || isValued(input) || input instanceof SparseCounts || input instanceof Design) {
    return {
      length: input.length,
      inner: (input instanceof Lazy ? input.empty : input).shape.slice(1),
      slice: (start, stop) => input.slice(start, stop),
    };
  }
  const { data, shape } = toDense(name, input);
  const [length = 0, ...inner] = shape;
  const width = product(inner);
  return {
    length,
    inner,
    slice: (start, stop) => ({ data: data.subarray(start * width, stop * width), shape: [stop - start, ...inner] }),
  };
}

function cut(
  caller: string,
  inputs: readonly Rows[],
  y: Rows,
  features: number,
  options: DesignChunkOptions,
  design: (start: number, stop: number) => Promise<ArrayInput>,
): Chunks {
  checkOptions(caller, options, ["size", ...ROW_OPTIONS]);
  const size = checkInteger("size", options.size ?? Math.ceil(2 ** 22 / (features + 1)), 1);
  if (inputs.some(({ length }) => length !== y.length)) {
    throw new ShapeError(
      `y has ${y.length} rows, and the inputs have ${inputs.map(({ length }) => length).join(", ")}; all need one for each time bin.`,
    );
  }
  const [offset, sampleWeight] = ROW_OPTIONS.map((name) => {
    const given = options[name];
    if (given === undefined || typeof given === "number") return { slice: () => given };
    const rows = toRows(name, given);
    if (rows.length === y.length) return rows;
    throw new ShapeError(`${name} has ${rows.length} rows and y has ${y.length}; both need one for each time bin.`);
  });
  return async function* () {
    for (let start = 0; start < y.length; start += size) {
      const stop = Math.min(start + size, y.length);
      yield {
        X: await design(start, stop),
        y: await y.slice(start, stop),
        offset: await offset!.slice(start, stop),
        sampleWeight: (await sampleWeight!.slice(start, stop)) as ArrayInput,
      };
    }
  };
}

/**
 * Cuts a design and its observations into chunks. Either may be a lazy series, which is read again on each pass.
 *
 * @param X The design, as [time, feature].
 * @param y The observations as [time], or [time, neuron] for a population. Counts are per bin, not Hz.
 * @returns A source for `fitChunks`, which gives consecutive runs of `size` rows; the last may be shorter.
 */
export function rowChunks(X: Sliceable, y: Sliceable, options: DesignChunkOptions = {}): Chunks {
  const design = toRows("X", X);
  return cut("rowChunks", [design], toRows("y", y), product(design.inner), options, async (start, stop) =>
    design.slice(start, stop),
  );
}

/**
 * The rows of `basis.computeFeatures(...inputs)`, computed one chunk at a time. Any input, and `y`, may be lazy. An
 * `Eval` component needs `bounds`, and a custom one must treat each sample alone.
 *
 * @param basis It is copied, and takes its input shapes from `inputs`.
 * @param inputs A list with each input of the basis, as [time] or [time, ...channels] and with the rows of `y`.
 * @param y The observations as [time], or [time, neuron] for a population. Counts are per bin, not Hz.
 * @returns A source for `fitChunks`, which gives consecutive runs of `size` rows. A convolution reaches across them.
 *
 * @example
 * const counts = [0, 1, 3, 1, 0, 2, 4, 1];
 * const model = await new GLM().fitChunks(designChunks(new HistoryConv(2), [counts], counts, { size: 3 }));
 * model.fitInfo.rowsUsed; // => 6
 */
export function designChunks(
  basis: Basis,
  inputs: readonly Sliceable[],
  y: Sliceable,
  options: DesignChunkOptions = {},
): Chunks {
  const { nInputs } = checkBasis("basis", basis);
  if (!Array.isArray(inputs) || inputs.length !== nInputs) {
    throw invalid("inputs", `a list of the basis's ${nInputs} inputs, such as [counts]`, inputs);
  }
  const signals = inputs.map((input, i) => toRows(`Input ${i}`, input));
  const own = basis.clone().setInputShape(...signals.map(({ inner }) => inner));
  const unbounded = own.leaves().find(({ reach }) => reach === Infinity);
  if (unbounded) {
    throw new ArgumentError(
      `The functions of ${describe(unbounded.label)} depend on the samples, so each chunk would get others. Give it bounds, or for orthogonal decays use the Conv form.`,
    );
  }
  const margin = Math.max(...own.leaves().map(({ reach }) => reach));
  const observed = toRows("y", y);
  return cut("designChunks", signals, observed, own.nOutputFeatures, options, async (start, stop) => {
    const [begin, end] = [Math.max(0, start - margin), Math.min(observed.length, stop + margin)];
    const parts = await Promise.all(signals.map((signal) => signal.slice(begin, end)));
    // An epoch may be too short only because the margin cuts it.
    const features = collectWarnings([], () => own.computeFeatures(...parts));
    return toRows("X", features).slice(start - begin, stop - begin);
  });
}

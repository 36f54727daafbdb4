import { type ArrayInput, checkShape, gather, product, toDense, toFloat64 } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import { checkInteger, invalid } from "../base/check.js";
import { optional, type Rules, withDefault } from "../base/configurable.js";
import { allocate } from "../base/dtype.js";
import { ShapeError } from "../base/errors.js";
import { describe, formatShape } from "../base/format.js";
import type { Use } from "./basis.js";
import { type Bounds, Component } from "./component.js";
import { BOUNDS_RULES, type EvalOptions } from "./eval-basis.js";
import { commonShape, type Samples } from "./samples.js";

/** Takes one channel of each input, and gives a number or a row of numbers for each sample. */
export type BasisFunction<Input = Float64Array> = (...inputs: Input[]) => ArrayInput;

export interface CustomBasisOptions extends EvalOptions {
  /** The number of inputs. Default: 1. */
  nInputs?: number;
  /** The rank of what a function takes, time included. Above 1 it gets an `NDArray`. Default: 1. */
  ndimInput?: number;
  /** The shape of what a function gives for one sample. Default: as last seen, or a single number. */
  outputShape?: readonly number[];
}

const RULES: Rules = {
  funcs(name, value) {
    const funcs: unknown[] = Array.isArray(value) ? [...value] : [value];
    if (funcs.every((func) => typeof func === "function")) return funcs;
    throw invalid(name, "a list of functions", value);
  },
  nInputs: withDefault(1, (name, value) => checkInteger(name, value, 1, 32)),
  ndimInput: withDefault(1, (name, value) => checkInteger(name, value, 1, 32)),
  outputShape: optional((name, value) => checkShape(name, value as number[])),
  ...BOUNDS_RULES,
};

/**
 * Your own functions. Each is called once for each channel, with all its samples. They may give no columns. A
 * custom basis cannot be saved or sent to a worker.
 *
 * @example
 * const powers = new CustomBasis([(x) => x, (x) => x.map((value) => value ** 2)]);
 * powers.computeFeatures([2, 3]).toArray(); // => [[2, 4], [3, 9]]
 */
export class CustomBasis extends Component {
  /** The functions, as a list even if only one was given. */
  declare funcs: readonly BasisFunction<Float64Array | NDArray>[];
  /** The rank of what a function takes, time included. Default: 1. */
  declare ndimInput: number;
  /** The shape of what a function gives for one sample, if that was stated. */
  declare outputShape: readonly number[] | undefined;
  /** The range of valid samples, ends included. The functions get the samples unscaled. Default: no limits. */
  declare bounds: Bounds | undefined;
  /** What a row gets if any of its samples is outside `bounds`. Default: NaN. */
  declare fillValue: number;
  declare private seenShape: readonly number[] | undefined;

  /**
   * @param funcs One function or several. Each takes one channel of each input, and gives a number or a row of numbers
   *   for each sample. All must give the same shape.
   */
  constructor(funcs: BasisFunction | readonly BasisFunction[], options?: CustomBasisOptions & { ndimInput?: 1 });
  constructor(funcs: BasisFunction<NDArray> | readonly BasisFunction<NDArray>[], options: CustomBasisOptions);
  constructor(funcs: unknown, options: CustomBasisOptions = {}) {
    super("CustomBasis", RULES, { funcs }, options);
  }

  get nBasisFuncs(): number {
    return this.funcs.length * product(this.outputShape ?? this.seenShape ?? []);
  }

  /** @internal The first axes of a row go to the functions whole. */
  override channelShape(rowShape = this.rowShape): readonly number[] {
    const shape = super.channelShape(rowShape);
    if (shape.length >= this.ndimInput - 1) return shape.slice(this.ndimInput - 1);
    throw new ShapeError(
      `${describe(this.label)} needs inputs of rank ${this.ndimInput} or more (ndimInput); got ${shape.length + 1}.`,
    );
  }

  /** @internal A channel's columns are [output, function]. */
  byChannel(inputs: readonly Samples[], { atPoints }: Use): Float64Array {
    const inner = commonShape(
      this.label,
      inputs.map((input) => input.inner),
    );
    const { rows } = inputs[0]!;
    const channels = product(this.channelShape(inner));
    const given = [rows, ...inner.slice(0, this.ndimInput - 1)];
    const channelOf = ({ data }: Samples, channel: number): Float64Array | NDArray => {
      const values = toFloat64(gather(data, [product(given)], [channels], channel));
      return this.ndimInput === 1 ? values : new NDArray(values, given);
    };

    let out: Float64Array | undefined;
    let expected = this.outputShape;
    for (let channel = 0; channel < channels; channel++) {
      for (const [f, func] of this.funcs.entries()) {
        const name = `The result of function ${f} of ${describe(this.label)}`;
        const { data, shape } = toDense(name, func(...inputs.map((input) => channelOf(input, channel))));
        expected ??= shape.slice(1);
        if (formatShape(shape) !== formatShape([rows, ...expected])) {
          throw new ShapeError(
            `${name} must have the shape ${formatShape([rows, ...expected])}; got ${formatShape(shape)}.`,
          );
        }
        const [outputs, count] = [product(expected), this.funcs.length];
        out ??= allocate(Float64Array, rows * channels * outputs * count);
        for (let i = 0; i < data.length; i++) {
          out[((Math.floor(i / outputs) * channels + channel) * outputs + (i % outputs)) * count + f] = data[i]!;
        }
      }
    }
    this.seenShape = expected;
    if (out && this.bounds) this.fillOutside(out, inputs, channels, atPoints);
    return out ?? new Float64Array(0);
  }

  private fillOutside(out: Float64Array, inputs: readonly Samples[], channels: number, atPoints: boolean): void {
    const [low, high] = this.bounds!;
    const [functions, width] = [this.nBasisFuncs, (atPoints ? 1 : channels) * this.nBasisFuncs];
    for (const input of inputs) {
      input.data.forEach((value, i) => {
        const first = (Math.floor(i / input.channels) * channels + (atPoints ? i % channels : 0)) * functions;
        if (value < low || value > high) out.fill(this.fillValue, first, first + width);
      });
    }
  }
}

import { type ArrayInput, product, toDense, toFloat64 } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import { linspace } from "../array/ranges.js";
import { joinArrays, positions } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { checkChoice, checkInteger, invalid, isRecord } from "../base/check.js";
import { optional, type Rules, withDefault } from "../base/configurable.js";
import { isTypedArray, type TypedArray } from "../base/dtype.js";
import { ShapeError } from "../base/errors.js";
import { formatShape } from "../base/format.js";
import type { Use } from "./basis.js";
import { type BasisOptions, type Bounds, Component, checkBounds, type Learned } from "./component.js";
import { commonShape, fixedRange, rangeOf, type Samples } from "./samples.js";
import type { Term } from "./term.js";

/** In cycles per period: k for 0 to k - 1, a range that leaves out `stop`, or a list. */
export type Frequencies =
  | number
  | {
      /** The lowest frequency, from 0 up. */
      start: number;
      /** One more than the highest frequency. */
      stop: number;
    }
  | readonly number[]
  | TypedArray;

export interface FourierOptions extends BasisOptions {
  /** The number of inputs. Default: 1. */
  ndim?: number;
  /** One period, for all inputs or for each. The functions go on beyond it. Default: the samples' range. */
  bounds?: Bounds | readonly Bounds[];
  /**
   * Which combinations of frequencies to keep: all, all but the constant, those under a mask with an axis for each
   * input, or those that a function accepts. Default: "no-intercept".
   */
  frequencyMask?: "all" | "no-intercept" | ArrayInput | ((...frequencies: number[]) => boolean);
}

const MOST_WAVES = 2 ** 20;

function toFrequencies(name: string, value: unknown): number[] {
  if (typeof value === "number") return positions(checkInteger(name, value, 1, MOST_WAVES));
  if (isRecord(value)) {
    const start = checkInteger(`${name}.start`, value.start, 0);
    return positions(checkInteger(`${name}.stop`, value.stop, start + 1, start + MOST_WAVES) - start).map(
      (i) => start + i,
    );
  }
  const list =
    Array.isArray(value) || isTypedArray(value)
      ? Array.from(value, (item) => checkInteger(`Each of ${name}`, item, 0))
      : [];
  if (list.length > 0 && new Set(list).size === list.length) return list.sort((a, b) => a - b);
  throw invalid(name, "a count, { start, stop }, or a list of distinct whole numbers", value);
}

const isNested = (value: unknown): value is unknown[] =>
  Array.isArray(value) && value.some((item) => typeof item === "object");

const RULES: Rules = {
  frequencies: (name, value) =>
    isNested(value) ? value.map((item) => toFrequencies(name, item)) : toFrequencies(name, value),
  ndim: withDefault(1, (name, value) => checkInteger(name, value, 1, 32)),
  bounds: optional((name, value) =>
    isNested(value) ? value.map((item) => checkBounds(name, item)) : checkBounds(name, value),
  ),
  frequencyMask: withDefault("no-intercept", (name, value) => {
    if (typeof value === "string") return checkChoice(name, value, ["all", "no-intercept"]);
    if (typeof value === "function") return value;
    const { data, shape } = toDense(name, value as ArrayInput);
    if (data.every((flag) => flag === 0 || flag === 1)) return new NDArray(Uint8Array.from(data), shape);
    throw invalid(name, "an array of 0 and 1", value);
  }),
};

/**
 * The cosines, then the sines, of each combination of the inputs' frequencies. The constant has no sine. For
 * several inputs, `frequencies` is shared, or is a list with one entry each, not all of them counts.
 *
 * @example
 * new FourierEval(3, { bounds: [0, 4] }).computeFeatures([1]).data; // => [0, -1, 1, 0]
 */
export class FourierEval extends Component {
  /** Ascending, in cycles per period: one list that all the inputs share, or a list for each. */
  declare frequencies: readonly number[] | readonly (readonly number[])[];
  /** The number of inputs. Default: 1. */
  declare ndim: number;
  /** One period in the input's units, for all inputs or for each. If undefined, it is the samples' range. */
  declare bounds: Bounds | readonly Bounds[] | undefined;
  /** Which combinations of frequencies are kept. Default: "no-intercept", which is all but the constant. */
  declare frequencyMask: NonNullable<FourierOptions["frequencyMask"]>;
  declare private waves: number[][];

  /** @param frequencies Whole numbers of cycles per period: a count k for 0 to k - 1, `{ start, stop }`, or a list. */
  constructor(frequencies: Frequencies | readonly Frequencies[], options: FourierOptions = {}) {
    super("FourierEval", RULES, { frequencies }, options);
  }

  /** @internal */
  protected override settle(): void {
    const { frequencyMask: mask } = this;
    const axes = this.forEachInput<readonly number[]>("frequencies", this.frequencies);
    this.forEachInput("bounds", this.bounds);
    const shape = axes.map(({ length }) => length);
    checkInteger("The number of combinations of frequencies", product(shape), 1, MOST_WAVES);
    if (mask instanceof NDArray && formatShape(mask.shape) !== formatShape(shape)) {
      throw new ShapeError(
        `frequencyMask must have the frequencies' shape, ${formatShape(shape)}; got ${formatShape(mask.shape)}.`,
      );
    }
    const all = axes.reduce<number[][]>((waves, axis) => waves.flatMap((wave) => axis.map((f) => [...wave, f])), [[]]);
    this.waves = all.filter((wave, i) =>
      typeof mask === "function"
        ? mask(...wave)
        : mask instanceof NDArray
          ? mask.data[i]
          : mask === "all" || wave.some(Boolean),
    );
  }

  override get nInputs(): number {
    return this.ndim;
  }

  get nBasisFuncs(): number {
    return 2 * this.waves.length - this.firstSine;
  }

  /** The combinations that are kept, as [input, combination]. */
  get maskedFrequencies(): NDArray {
    const byInput = positions(this.ndim).flatMap((input) => this.waves.map((wave) => wave[input]!));
    return new NDArray(Float64Array.from(byInput), [this.ndim, this.waves.length]);
  }

  private get firstSine(): number {
    return Number(this.waves[0]?.some(Boolean) === false);
  }

  private forEachInput<T>(name: string, value: unknown): T[] {
    if (!isNested(value)) return positions(this.ndim).map(() => value as T);
    if (value.length === this.ndim) return value as T[];
    throw invalid(name, `one entry for all inputs, or a list of ${this.ndim} (ndim)`, value);
  }

  /** @internal */
  override gridPoints(count: number, input: number): Float64Array {
    return linspace(...this.forEachInput<Bounds>("bounds", this.bounds ?? [0, 1])[input]!, count);
  }

  /** @internal */
  override get reach(): number {
    return this.bounds ? 0 : Infinity;
  }

  /** @internal Periods as [input, channel]. */
  override learn(inputs: readonly Samples[]): Learned {
    const bounds = this.forEachInput<Bounds | undefined>("bounds", this.bounds);
    const ranges = inputs.map((x, i) => (bounds[i] ? fixedRange(bounds[i], x.channels) : rangeOf(x, this.label)));
    const join = (end: "lows" | "highs"): Float64Array =>
      joinArrays(
        Float64Array,
        ranges.map((range) => range[end]),
      );
    return { lows: join("lows"), highs: join("highs") };
  }

  /** @internal */
  byChannel(inputs: readonly Samples[], use: Use): Float64Array {
    return kernels.fourierValues({ ...this.term(inputs, use), firstSine: this.firstSine }).values;
  }

  /** @internal */
  override term(inputs: readonly Samples[], { learned }: Use): Term & { kind: "fourier" } {
    commonShape(
      this.label,
      inputs.map(({ inner }) => inner),
    );
    const kept = learned?.get(this);
    const { lows, highs } = kept ?? this.learn(inputs);
    const points = inputs.map(({ data, channels }, input) => {
      if (!kept || this.bounds) return toFloat64(data);
      const at = (i: number): number => input * channels + (i % channels);
      return toFloat64(data).map((value, i) => Math.min(Math.max(value, lows[at(i)]!), highs[at(i)]!));
    });
    return {
      kind: "fourier",
      channels: inputs[0]!.channels,
      functions: this.nBasisFuncs,
      inputs: points,
      lows,
      highs,
      waves: Float64Array.from(this.waves.flat()),
    };
  }
}

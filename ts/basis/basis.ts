import { type ArrayInput, checkShape, type Dense, product, toDense } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import { positions, takeAlong } from "../array/rows.js";
import { checkIndex, checkInteger, checkOptions, invalid, suggest } from "../base/check.js";
import { Configurable } from "../base/configurable.js";
import { allocate, checkLength, type TypedArray } from "../base/dtype.js";
import { ArgumentError, ShapeError } from "../base/errors.js";
import { describe, formatShape } from "../base/format.js";
import { withCure } from "../base/memory.js";
import { SparseCounts, TsdFrame, type TsdTensor, type ValuedSeries } from "../series/index.js";
import { isValued } from "../series/kinds.js";
import { Lazy } from "../series/lazy.js";
import { checkAligned } from "../series/time-axis.js";
import { wrapValues } from "../series/wrap.js";
import type { Component, Learned } from "./component.js";
import type { AdditiveBasis, MultiplicativeBasis } from "./composite.js";
import { Design } from "./design.js";
import { commonShape, type Samples, sparseSamples } from "./samples.js";
import type { Term } from "./term.js";
import type { TransformerBasis, TransformerOptions } from "./transformer.js";

/** Numbers with a time axis first or, for `Category`, a list of names. */
export type BasisInput = ArrayInput | readonly string[];

/** The shape of one row of an input: a number of channels (1 for a 1-D input), a list of extents, or an input. */
export type InputShape = number | readonly number[] | ArrayInput;

/** @internal How a basis is applied: at points, or to signals, perhaps with what a transformer has learned. */
export interface Use {
  atPoints: boolean;
  learned?: ReadonlyMap<Component, Learned | undefined>;
}

/** @internal The subclasses that `Basis` returns. Importing them would be a cycle, so index.ts lists them. */
export const builders = {} as {
  AdditiveBasis: typeof AdditiveBasis;
  MultiplicativeBasis: typeof MultiplicativeBasis;
  TransformerBasis: typeof TransformerBasis;
};

export function checkBasis(name: string, value: unknown): Basis {
  if (value instanceof Basis) return value;
  throw invalid(
    name,
    value instanceof builders.TransformerBasis ? "a basis, such as a transformer's .basis" : "a basis",
    value,
  );
}

function toInputShape(name: string, given: InputShape): number[] {
  if (typeof given === "number") return checkInteger(name, given, 1) === 1 ? [] : [given];
  // A short list of whole numbers is a shape, as a tuple is in Python. A list of samples would seldom be one.
  const isShape =
    Array.isArray(given) && given.length <= 8 && given.every((extent) => Number.isInteger(extent) && extent > 0);
  const shape = isShape ? checkShape(name, given) : toDense(name, given).shape.slice(1);
  if (product(shape) === 0) throw invalid(name, "a shape with at least one channel", shape);
  return shape;
}

/** A set of functions that turns inputs into the columns of a design matrix. */
export abstract class Basis extends Configurable {
  /** Its name in `splitByFeature` and in parameter paths. Default: the name of its class. */
  abstract get label(): string;
  /** The number of columns for each channel of the input. */
  abstract get nBasisFuncs(): number;
  /** How many arrays `computeFeatures` takes: those of all its components together. */
  abstract get nInputs(): number;

  /** @internal The bases that it is made of, in the order of the inputs. */
  abstract leaves(): Component[];

  /** @internal Values as [row, channel, function], for inputs of one shape. */
  abstract byChannel(inputs: readonly Samples[], use: Use): Float64Array;

  /** @internal The same values, for a kernel to compute when it needs them. */
  abstract term(inputs: readonly Samples[], use: Use): Term;

  /** @internal Values as [row, feature]. */
  columns(inputs: readonly Samples[], use: Use): Float64Array {
    return this.byChannel(inputs, use);
  }

  /** @internal The terms of a sum, or else the basis itself. */
  terms(): Basis[] {
    return [this];
  }

  /** @internal The basis and all its parts, outermost first. */
  members(): Basis[] {
    return [this];
  }

  /** @internal The shape into which the features of a term split. */
  featureShape(): number[] {
    const shapes = this.leaves().map((leaf) => leaf.channelShape());
    return [...commonShape(this.label, shapes), this.nBasisFuncs];
  }

  /** The shape of one row of each input, once `setInputShape` or `computeFeatures` has shown it. */
  get inputShapes(): (readonly number[] | undefined)[] {
    return this.readers().map(({ rowShape }) => rowShape);
  }

  /** The number of columns that `computeFeatures` gives. It needs the input shapes. */
  get nOutputFeatures(): number {
    return this.terms().reduce((total, term) => total + product(term.featureShape()), 0);
  }

  /**
   * Computes the design matrix, from one input for each component. A component's columns run channel by channel. The
   * basis remembers the inputs' shapes, for `splitByFeature`.
   *
   * @param first The first input, as [time] or [time, ...channels].
   * @param others The rest, in the order of the components. All need the same rows, and series the same times.
   * @returns [time, feature]. If any input is a series, it is a frame on the same times.
   *
   * @example
   * new BSplineEval(3, { order: 2 }).computeFeatures([0, 1, 4]).toArray(); // => [[1, 0, 0], [0.5, 0.5, 0], [0, 0, 1]]
   */
  computeFeatures(first: ValuedSeries | SparseCounts, ...others: BasisInput[]): TsdFrame;
  computeFeatures(first: BasisInput, second: ValuedSeries | SparseCounts, ...others: BasisInput[]): TsdFrame;
  computeFeatures(...inputs: BasisInput[]): NDArray;
  computeFeatures(...inputs: BasisInput[]): NDArray | TsdFrame {
    return this.features(this.checkInputs(inputs), { atPoints: false });
  }

  /** @internal */
  features(inputs: readonly Samples[], use: Use): NDArray | TsdFrame {
    const data = withCure("basis.design(...) gives a model the same features without storing them.", () => {
      checkLength(Float64Array, inputs[0]!.rows * this.nBasisFuncs);
      return this.columns(inputs, use);
    });
    this.setInputShape(...inputs.map(({ inner }) => inner));
    return wrapLike(inputs[0]!, { data, shape: [inputs[0]!.rows, this.nOutputFeatures] }) as NDArray | TsdFrame;
  }

  /**
   * What `computeFeatures` would give, never stored. Models, folds and searches take it in place of the matrix. With a
   * lazy input it is a promise, as the inputs are read once: those of a convolution without their zeros.
   *
   * @param first The first input, as [time] or [time, ...channels].
   * @param others The rest, in the order of the components. All need the same rows, and series the same times.
   * @returns A stand-in for the [time, feature] matrix, with times if any input is a series.
   *
   * @example
   * const counts = simulateHeadDirection({ neurons: 4, seconds: 60, seed: 1 }).spikes.countSparse(0.01);
   * const X = new RaisedCosineLogConv(3, 20).design(counts);
   * new PopulationGLM({ regularizer: "Ridge" }).fit(X, counts).coef.shape; // => [12, 4]
   */
  design(first: ValuedSeries | SparseCounts, ...others: BasisInput[]): Design<TsdFrame>;
  design(first: BasisInput, second: ValuedSeries | SparseCounts, ...others: BasisInput[]): Design<TsdFrame>;
  design(...inputs: BasisInput[]): Design<NDArray>;
  design(...inputs: (BasisInput | Lazy)[]): Promise<Design<TsdFrame>>;
  design(...inputs: (BasisInput | Lazy)[]): Design | Promise<Design> {
    const fromLoaded = (loaded: readonly unknown[]): Design =>
      this.implicitFeatures(this.checkInputs(loaded as BasisInput[], true), { atPoints: false });
    if (!inputs.some((input) => input instanceof Lazy)) return fromLoaded(inputs);
    this.checkCount("the call", "arrays", inputs.length);
    const readers = this.readers();
    const loading = inputs.map((input, i) => {
      if (!(input instanceof Lazy)) return input;
      return readers[i]!.readsSparse && input.empty instanceof TsdFrame
        ? SparseCounts.from(input as Lazy<TsdFrame>)
        : input.slice();
    });
    return Promise.all(loading).then(fromLoaded);
  }

  /** @internal */
  implicitFeatures(inputs: readonly Samples[], use: Use): Design {
    const left = [...inputs];
    const terms = this.terms().map((term) => term.term(left.splice(0, term.nInputs), use));
    this.setInputShape(...inputs.map(({ inner }) => inner));
    const rows = allocate(Int32Array, inputs[0]!.rows).map((_, row) => row);
    return new Design(terms, rows, inputs[0]!.series);
  }

  /** @internal The component that reads each input. */
  readers(): Component[] {
    return this.leaves().flatMap((leaf) => positions(leaf.nInputs).map(() => leaf));
  }

  /**
   * Evaluates the functions at points. Nothing is convolved.
   *
   * @param first The points of the first input, in an array of any shape.
   * @param others The points of the other inputs, in the same shape.
   * @returns The points' shape, with a new last axis of length `nBasisFuncs`. It is a series if an input is one.
   *
   * @example
   * new RaisedCosineLinearEval(3).evaluate([0, 1]).toArray(); // => [[1, 0.5, 0], [0, 0.5, 1]]
   */
  evaluate(first: ValuedSeries, ...others: BasisInput[]): TsdFrame | TsdTensor;
  evaluate(...points: BasisInput[]): NDArray;
  evaluate(...points: BasisInput[]): NDArray | ValuedSeries {
    return this.valuesAt(this.checkInputs(points));
  }

  private valuesAt(inputs: readonly Samples[]): NDArray | ValuedSeries {
    checkLength(Float64Array, inputs[0]!.rows * this.nBasisFuncs);
    const data = this.byChannel(inputs, { atPoints: true });
    const { rows, inner } = inputs[0]!;
    return wrapLike(inputs[0]!, { data, shape: [rows, ...this.leaves()[0]!.channelShape(inner), this.nBasisFuncs] });
  }

  /**
   * Evaluates the functions on evenly spaced points. Each input spans its bounds, or 0 to 1, with both ends included.
   *
   * @param counts How many points to take along each input. For a `Category` it must be the number of categories.
   * @returns The grid's axes, and the functions at every combination of their points.
   *
   * @example
   * const { points, values } = new MSplineEval(5, { bounds: [0, 4] }).evaluateOnGrid(3);
   * points[0]; // => [0, 2, 4]
   * values.shape; // => [3, 5]
   */
  evaluateOnGrid(...counts: number[]): {
    /** For each input, its points in ascending order. */
    points: Float64Array[];
    /** [...counts, function] */
    values: NDArray;
  } {
    this.checkCount("evaluateOnGrid", "counts", counts.length);
    const left = counts.map((count) => checkInteger("Each count", count, 1));
    checkLength(Float64Array, product(left) * this.nBasisFuncs);
    const points = this.leaves().flatMap((leaf) =>
      positions(leaf.nInputs).map((input) => leaf.gridPoints(left.shift()!, input)),
    );
    const rows = product(counts);
    const mesh = points.map((axis, k): Samples => {
      const repeats = product(counts.slice(k + 1));
      const data = allocate(Float64Array, rows).map((_, i) => axis[Math.floor(i / repeats) % axis.length]!);
      return { data, rows, inner: [], channels: 1, series: undefined };
    });
    return { points, values: new NDArray(this.valuesAt(mesh).data as Float64Array, [...counts, this.nBasisFuncs]) };
  }

  /**
   * Says what shape the rows of each input will have.
   *
   * @param shapes For each input: its number of channels (1 if it is 1-D), the shape of a row, or the input itself. A
   *   plain list of up to 8 positive whole numbers is read as a shape.
   * @returns This basis, changed in place.
   *
   * @example
   * new BSplineEval(5).add(new HistoryConv(10)).setInputShape(1, [2, 3]).nOutputFeatures; // => 65
   */
  setInputShape(...shapes: InputShape[]): this {
    this.checkCount("setInputShape", "shapes", shapes.length);
    const left = shapes.map((shape, i) => toInputShape(`Shape ${i}`, shape));
    const checked = this.leaves().map((leaf) => [leaf, commonShape(leaf.label, left.splice(0, leaf.nInputs))] as const);
    for (const [leaf, shape] of checked) leaf.rowShape = shape;
    return this;
  }

  /**
   * Cuts the feature axis of a design or of coefficients into the terms of a sum. It needs the input shapes.
   *
   * @param x An array or a series with `nOutputFeatures` entries along `axis`.
   * @returns Each term's part, by label. In a part, the feature axis becomes [...channels, function].
   *
   * @example
   * const basis = new HistoryConv(2, { label: "past" }).add(new IdentityEval({ label: "now" })).setInputShape(2, 1);
   * basis.splitByFeature([1, 2, 3, 4, 5]).past.toArray(); // => [[1, 2], [3, 4]]
   */
  splitByFeature(
    x: ValuedSeries,
    options?: {
      /** The axis of the features; pass 0 for coefficients. Default: 1, or 0 for a 1-D array. */
      axis?: number;
    },
  ): Record<string, TsdFrame | TsdTensor>;
  splitByFeature(
    x: ArrayInput,
    options?: {
      /** The axis of the features; pass 0 for coefficients. Default: 1, or 0 for a 1-D array. */
      axis?: number;
    },
  ): Record<string, NDArray<TypedArray>>;
  splitByFeature(x: ArrayInput, options: { axis?: number } = {}): Record<string, unknown> {
    checkOptions("splitByFeature", options, ["axis"]);
    const dense = toDense("x", x);
    const axis = checkIndex("axis", options.axis ?? Math.min(1, dense.shape.length - 1), dense.shape.length);
    if (dense.shape[axis] !== this.nOutputFeatures) {
      throw new ShapeError(
        `Axis ${axis} of x, whose shape is ${formatShape(dense.shape)}, must have the basis's ${this.nOutputFeatures} features. For coefficients, pass { axis: 0 }.`,
      );
    }
    const series = axis > 0 && isValued(x) ? x : undefined;
    const parts = this.layout().map(({ term, first, shape }) => {
      const { data } = takeAlong(
        dense,
        axis,
        positions(product(shape)).map((i) => first + i),
      );
      return [term.label, wrapLike({ series }, { data, shape: dense.shape.toSpliced(axis, 1, ...shape) })];
    });
    return Object.fromEntries(parts);
  }

  /** @internal Where each term's features start, and their shape. */
  layout(): { term: Basis; first: number; shape: number[] }[] {
    let next = 0;
    return this.terms().map((term) => {
      const [first, shape] = [next, term.featureShape()];
      next += product(shape);
      return { term, first, shape };
    });
  }

  /**
   * Finds a part of the basis, at any depth.
   *
   * @param label The `label` of a component, of a sum or product, or of the whole. An unknown one is an error.
   * @returns The part itself, not a copy, so that changing it changes this basis.
   */
  component(label: string): Basis {
    const members = this.members();
    const found = members.find((member) => member.label === label);
    if (found) return found;
    const hint = suggest(
      String(label),
      members.map((member) => member.label),
    );
    throw new ArgumentError(`The basis has no component labelled ${describe(label)}. ${hint}`);
  }

  /**
   * Puts the columns of another basis after those of this one.
   *
   * @param other Its inputs follow this one's, and may have other numbers of channels.
   * @returns A new basis, which takes the inputs of both and holds copies of them.
   */
  add(
    other: Basis,
    options: {
      /** The sum's name. Default: the two labels, as in "(a + b)". */
      label?: string;
    } = {},
  ): AdditiveBasis {
    return new builders.AdditiveBasis(this, other, options);
  }

  /**
   * Multiplies each function of this basis by each of another, channel by channel.
   *
   * @param other Its inputs follow this one's, and must have the same channels.
   * @returns A new basis, which holds copies of both. The functions of `other` change fastest along its columns.
   */
  multiply(
    other: Basis,
    options: {
      /** The product's name. Default: the two labels, as in "(a * b)". */
      label?: string;
    } = {},
  ): MultiplicativeBasis {
    return new builders.MultiplicativeBasis(this, other, options);
  }

  /**
   * Multiplies the basis by copies of itself. A label of your own is numbered in the later copies.
   *
   * @param exponent The number of factors, from 1 to 32.
   * @returns A new basis, with `exponent` times as many inputs and `nBasisFuncs ** exponent` functions.
   *
   * @example
   * new BSplineEval(4, { label: "xy" }).power(2).label; // => "(xy * xy_1)"
   */
  power(exponent: number): Basis {
    let result: Basis = this.clone();
    for (let i = 1; i < checkInteger("exponent", exponent, 1, 32); i++) {
      const factor = this.clone();
      for (const { params } of factor.members()) if (params.label !== undefined) params.label += `_${i}`;
      result = result.multiply(factor);
    }
    return result;
  }

  /**
   * Makes the basis a step for a `Pipeline`, which takes its inputs side by side in one 2-D array.
   *
   * @returns A transformer, not yet fitted, that holds a copy of this basis.
   */
  toTransformer(options: TransformerOptions = {}): TransformerBasis {
    return new builders.TransformerBasis(this, options);
  }

  private checkCount(caller: string, things: string, count: number): void {
    if (count === this.nInputs) return;
    throw new ArgumentError(
      `${describe(this.label)} has ${this.nInputs} inputs, so ${caller} needs ${this.nInputs} ${things}; got ${count}.`,
    );
  }

  /** An input that is not a series takes the epochs of one that is. */
  private checkInputs(given: readonly BasisInput[], keepSparse = false): Samples[] {
    this.checkCount("the call", "arrays", given.length);
    const readers = this.readers();
    const inputs = given.map((input, i) =>
      keepSparse && input instanceof SparseCounts && readers[i]!.readsSparse
        ? sparseSamples(input, input.entries, input.shape.slice(1))
        : readers[i]!.read(given.length > 1 ? `Input ${i}` : "x", input),
    );
    const timed = inputs.findIndex((input) => input.series);
    const series = inputs[timed]?.series;
    return inputs.map((input, i) => {
      if (input.rows !== inputs[0]!.rows) {
        throw new ShapeError(
          `Input 0 has ${inputs[0]!.rows} rows and input ${i} has ${input.rows}; bring them to the same time bins.`,
        );
      }
      if (input.series) checkAligned(`Input ${timed}`, series!, `input ${i}`, input.series);
      return { ...input, series: input.series ?? series };
    });
  }
}

function wrapLike({ series }: Pick<Samples, "series">, values: Dense): NDArray | ValuedSeries {
  return series ? wrapValues(series, values) : new NDArray(values.data as Float64Array, values.shape);
}

import type { ArrayInput } from "../array/input.js";
import { randomFor } from "../array/random.js";
import { positions } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { underControl } from "../backend/progress.js";
import { checkBoolean, checkChoice, checkOptions } from "../base/check.js";
import { Configurable } from "../base/configurable.js";
import { type Control, checkControl } from "../base/control.js";
import { ArgumentError, NotFittedError, ShapeError } from "../base/errors.js";
import { describe, formatTable } from "../base/format.js";
import { withCure } from "../base/memory.js";
import { warn } from "../base/warnings.js";
import { fitInChunks } from "./chunked-fit.js";
import type { Chunks } from "./chunks.js";
import { type Features, kernelDesign, type Matrix, toCounts, toDesign } from "./data.js";
import { drawActivity } from "./draw.js";
import { throwOnFault } from "./faults.js";
import { type FitInfo, warnOfTrouble } from "./fit-info.js";
import { type Fitted, fromWeights, type Weights } from "./fitted.js";
import {
  type InverseLink,
  kernelFamily,
  NegativeBinomialObservations,
  type ObservationName,
  type Observations,
  TRAITS,
} from "./observations.js";
import type { Regularizer, RegularizerName } from "./regularizers.js";
import { warnOfRunaways } from "./runaway-warning.js";
import { SCORE_TYPES, type ScoreOptions, scoresOf } from "./score.js";
import { type GLMOptions, nameOf, type PerFeature, RULES, SOLVERS, type Solver } from "./settings.js";
import { standardErrors } from "./standard-errors.js";
import { fitWeights, kernelWeights, lossesOf, type Share, updateWeights } from "./training.js";

/** `fit` holds its thread, so only `onProgress` can abort the signal during it. On a pool, anything can. */
export interface FitOptions extends Control {
  /** Where to start. A start that is worse than no features at all is not used. */
  initParams?: Weights;
}

export interface SimulateOptions {
  /** Default: a new one for each call. */
  seed?: number;
}

export interface Simulated<T> {
  activity: T;
  /** The mean that each value was drawn from. */
  rates: T;
}

/** What `GLM` and `PopulationGLM` share. They differ only in the shapes that they take and give. */
export abstract class Model extends Configurable {
  declare observationModel: ObservationName | Observations;
  declare regularizer: RegularizerName | Regularizer;
  declare regularizerStrength: PerFeature;
  declare l1Ratio: number;
  declare featureMask: GLMOptions["featureMask"];
  declare solver: Solver;
  declare tol: number;
  declare warmStart: boolean;
  /** @internal */
  declare state: Fitted | undefined;

  /** @internal */
  protected constructor(kind: "GLM" | "PopulationGLM", options: GLMOptions) {
    super(kind, RULES, {}, options);
    this.review(
      Object.entries(options).flatMap(([name, value]) =>
        value && value !== RULES[name]!(name, undefined) ? [name] : [],
      ),
    );
  }

  get inverseLink(): InverseLink {
    return (this.params.inverseLink as InverseLink | undefined) ?? this.traits.link;
  }

  get maxIter(): number {
    return (this.params.maxIter as number | undefined) ?? SOLVERS[this.solver].maxIter;
  }

  /** How the last fit went. */
  get fitInfo(): FitInfo {
    const { info } = this.fitted("fitInfo");
    if (info) return info;
    throw new NotFittedError(`The weights of this ${this.kind} do not come from fit(X, y), so it has no fitInfo.`);
  }

  /**
   * Fits the observations `y` on the design `X`, and returns this model. A row with a NaN anywhere in `X` or `y`
   * is left out. A fit that does not reach the optimum, or has no finite one, warns.
   */
  fit(X: Features, y: ArrayInput, options: FitOptions = {}): this {
    checkOptions("fit", options, ["initParams", "signal", "onProgress"]);
    checkControl(options);
    const start = options.initParams && fromWeights("initParams", options.initParams, this.isPopulation);
    return this.accept(underControl(options, () => this.solve(X, y, start)));
  }

  /** @internal */
  fitFrom(X: Features, y: ArrayInput, given: Fitted | undefined): this {
    return this.accept(this.solve(X, y, given));
  }

  /** @internal */
  solve(X: Features, y: ArrayInput, given: Fitted | undefined, share: Share = { part: 0, parts: 1 }): Fitted {
    const { design, counts } = this.data(X, y, given);
    return fitWeights(this, design, counts, given ?? this.warmWeights(design.columns, counts.columns), share);
  }

  /** @internal */
  warmWeights(features: number, neurons: number): Fitted | undefined {
    return this.warmStart && this.state?.intercept.length === neurons && this.state.coef.length === features * neurons
      ? this.state
      : undefined;
  }

  /** @internal */
  accept(fitted: Fitted): this {
    this.state = fitted;
    warnOfTrouble(this.fitInfo, fitted.neurons?.columns);
    warnOfRunaways(fitted);
    return this;
  }

  /**
   * `fit`, for a design that is too large to hold: it reaches the same optimum with one chunk in memory at a time.
   * `chunks` is called for each pass, and must give the same rows each time. See `designChunks` and `rowChunks`.
   *
   * @example
   * const model = await new GLM().fitChunks(() => [{ X: [[0], [1]], y: [1, 5] }, { X: [[0], [1]], y: [3, 7] }]);
   * model.predict([[0], [1]]).map(Math.round); // => [2, 6]
   */
  async fitChunks(chunks: Chunks, options: Control = {}): Promise<this> {
    checkOptions("fitChunks", options, ["signal", "onProgress"]);
    checkControl(options);
    return this.accept(await fitInChunks(this, chunks, options));
  }

  /**
   * Takes in one more batch of rows, and returns this model. After one pass over the batches the weights are near
   * those that `fit` would give on them all, and further passes bring them nearer. It may start from a fit.
   *
   * @example
   * const model = new GLM();
   * for (let pass = 0; pass < 50; pass++) model.update([[0], [1]], [1, 5]).update([[0], [1]], [3, 7]);
   * model.predict([[0], [1]]).map(Math.round); // => [2, 6]
   */
  update(X: Features, y: ArrayInput): this {
    const { design, counts } = this.data(X, y, this.state);
    this.state = updateWeights(this, design, counts, this.state);
    return this;
  }

  /**
   * A model with these settings and the given weights, to predict or simulate with.
   *
   * @example
   * new GLM({ inverseLink: "identity" }).withWeights({ coef: [2], intercept: 1 }).predict([[3]]); // => [7]
   */
  withWeights(weights: Weights): this {
    const copy = this.clone();
    copy.state = fromWeights("weights", weights, this.isPopulation);
    if (!this.traits.estimatesScale) copy.state.scale.fill(this.dispersion ?? 1);
    return copy;
  }

  /** How well the model predicts `y`, over the rows without a NaN. Higher is better. */
  score(X: Features, y: ArrayInput, options: ScoreOptions & { perNeuron: true }): Float64Array;
  score(X: Features, y: ArrayInput, options?: ScoreOptions & { perNeuron?: false }): number;
  score(X: Features, y: ArrayInput, options: ScoreOptions): number | Float64Array;
  score(X: Features, y: ArrayInput, options: ScoreOptions = {}): number | Float64Array {
    checkOptions("score", options, ["scoreType", "perNeuron"]);
    const type = checkChoice("scoreType", options.scoreType ?? "log-likelihood", SCORE_TYPES);
    const perNeuron = checkBoolean("perNeuron", options.perNeuron ?? false);
    const fitted = this.fitted("score");
    const { design, counts } = this.data(X, y, fitted);
    const neurons = positions(counts.columns);
    const losses = lossesOf(this, fitted, fitted.scale, design, counts);
    const scores = scoresOf(type, losses, this.lossUnits(), perNeuron ? neurons.map((n) => [n]) : [neurons], counts);
    return perNeuron ? scores : scores[0]!;
  }

  /** @internal */
  get traits(): (typeof TRAITS)[ObservationName] {
    return TRAITS[nameOf(this.observationModel)];
  }

  /** @internal */
  get dispersion(): number | undefined {
    return this.observationModel instanceof NegativeBinomialObservations ? this.observationModel.scale : undefined;
  }

  /** @internal */
  get family(): Float64Array {
    return kernelFamily(nameOf(this.observationModel), this.inverseLink, this.dispersion);
  }

  /** @internal */
  get isPopulation(): boolean {
    return this.kind === "PopulationGLM";
  }

  /** @internal */
  fitted(use: string): Fitted {
    if (this.state) return this.state;
    throw new NotFittedError(`This ${this.kind} has not been fitted: call fit(X, y) before ${use}.`);
  }

  /** @internal Expected values as [row, neuron]. */
  protected rates(X: Features, use = "predict"): { rates: Float64Array; design: Matrix } {
    const fitted = this.fitted(use);
    const design = matchingDesign(X, fitted);
    const { fault, rates } = withCure("Take some rows at a time, as with X.slice(0, 10000).", () =>
      kernels.glmPredict({ ...kernelDesign(design), family: this.family, ...kernelWeights(fitted) }),
    );
    throwOnFault(fault, design);
    return { rates, design };
  }

  /** @internal */
  protected draw(X: Features, options: SimulateOptions): Simulated<Float64Array> & { design: Matrix } {
    checkOptions("simulate", options, ["seed"]);
    const random = randomFor(options);
    const { rates, design } = this.rates(X, "simulate");
    return { activity: drawActivity(this.traits.draw, random, rates, this.fitted("simulate").scale), rates, design };
  }

  /** @internal Standard errors as [feature, neuron], then the intercepts'. */
  protected errors(X: Features, y: ArrayInput): { coef: Float64Array; intercept: Float64Array } {
    const fitted = this.fitted("standardErrors");
    const { design, counts } = this.data(X, y, fitted);
    return standardErrors(this, fitted, design, counts);
  }

  /** @internal The coefficients of each named part, as [feature, neuron]. */
  protected coefParts(): [name: string, coef: Float64Array][] {
    const { coef, intercept, parts } = this.fitted("coefByName");
    if (!parts)
      throw new ArgumentError("coefByName needs a fit on a record of named arrays. For a basis, use splitByFeature.");
    let next = 0;
    return parts.map(([name, width]) => {
      next += width * intercept.length;
      return [name, coef.subarray(next - width * intercept.length, next)];
    });
  }

  /** @internal */
  protected override settle(): void {
    const regularizer = nameOf(this.regularizer);
    if (nameOf(this.observationModel) === "Bernoulli" && this.inverseLink !== "logistic") {
      throw new ArgumentError(
        `A Bernoulli mean lies between 0 and 1, so inverseLink must be "logistic"; got ${describe(this.inverseLink)}.`,
      );
    }
    if (!SOLVERS[this.solver].sparse && regularizer !== "UnRegularized" && regularizer !== "Ridge") {
      throw new ArgumentError(
        `The solver ${describe(this.solver)} cannot fit ${regularizer}, which is not smooth. Use "auto", "Newton" or "ProximalGradient".`,
      );
    }
  }

  /** @internal Weights keep their meaning under another penalty or solver, and can start the next fit. */
  protected override forget(paths?: readonly string[]): void {
    if (!paths || paths.some((path) => /^(observationModel|inverseLink|featureMask)/.test(path)))
      this.state = undefined;
  }

  /** @internal */
  override review(paths: readonly string[]): void {
    const regularizer = nameOf(this.regularizer);
    if (paths.includes("regularizerStrength") && regularizer === "UnRegularized" && !paths.includes("regularizer")) {
      warn("OPTION_IGNORED", 'regularizerStrength has no effect without a regularizer, such as "Ridge".');
    }
    if (paths.includes("l1Ratio") && regularizer !== "ElasticNet" && this.l1Ratio !== 0.5) {
      warn("OPTION_IGNORED", 'l1Ratio has no effect unless the regularizer is "ElasticNet".');
    }
  }

  /** @internal */
  lossUnits(): Float64Array {
    return this.fitted("score").scale.map((scale) => this.traits.lossUnit?.(scale) ?? 1);
  }

  /** Checks the data, against weights if there are any. */
  private data(X: Features, y: ArrayInput, weights: Fitted | undefined): { design: Matrix; counts: Matrix } {
    const design = weights ? matchingDesign(X, weights) : toDesign(X);
    const counts = toCounts(y, this.isPopulation, design);
    if (!weights || counts.columns === weights.intercept.length) return { design, counts };
    throw new ShapeError(`y has ${counts.columns} neurons, but the model was fitted to ${weights.intercept.length}.`);
  }

  override toString(): string {
    const regularizer = nameOf(this.regularizer);
    const strength =
      regularizer !== "UnRegularized" && typeof this.regularizerStrength === "number"
        ? ` ${this.regularizerStrength}`
        : "";
    const title = `${this.kind}: ${nameOf(this.observationModel)}, ${this.inverseLink} link, ${regularizer}${strength}`;
    if (!this.state) return `${title}, not fitted`;
    const { coef, intercept, info } = this.state;
    const fields = info ? (["objective", "iterations", "stopReason"] as const) : [];
    return formatTable(`${title}, ${coef.length / intercept.length} features`, {
      rows: intercept.length,
      columns: fields.length + 2,
      header: (column) => ["neuron", "intercept", ...fields][column],
      cell: (row, column) => [row, intercept[row], ...fields.map((field) => info!.neurons[row]![field])][column],
    });
  }
}

function matchingDesign(X: Features, { coef, intercept, parts }: Fitted): Matrix {
  const design = toDesign(X, parts);
  const features = coef.length / intercept.length;
  if (design.columns === features) return design;
  throw new ShapeError(`X has ${design.columns} features, but the model was fitted on ${features}.`);
}

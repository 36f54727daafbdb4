import type { ArrayInput } from "../array/input.js";
import { randomFor } from "../array/random.js";
import { positions } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { checkBoolean, checkChoice, checkOptions } from "../base/check.js";
import { type Control, checkControl } from "../base/control.js";
import { ArgumentError, ShapeError } from "../base/errors.js";
import { describe, formatSummary, type Summary, titled } from "../base/format.js";
import { withCure } from "../base/memory.js";
import {
  designFor,
  type Features,
  type KernelData,
  kernelData,
  kernelDesign,
  type Matrix,
  NONE,
  toCounts,
  toDesign,
} from "../estimator/data.js";
import { BaseEstimator, type FitRequest } from "../estimator/estimator.js";
import { throwOnFault } from "../estimator/faults.js";
import { warnOfTrouble } from "../estimator/fit-info.js";
import {
  type Fitted,
  fromWeights,
  isWholeFit,
  kernelWeights,
  mergeShares,
  type Solution,
  type Weights,
  warnOfLostOffset,
} from "../estimator/fitted.js";
import type { Regularizer, RegularizerName } from "../estimator/regularizers.js";
import {
  COUNT_SCORE_TYPES,
  type ScoreOptions,
  type Simulated,
  type SimulateOptions,
  type UntypedOptions,
} from "../estimator/results.js";
import { ROW_OPTIONS, type RowOptions, rowTermsOf } from "../estimator/row-options.js";
import {
  checkSolver,
  chosenOptions,
  describePenalty,
  nameOf,
  type PerFeature,
  reviewPenalty,
  SOLVERS,
  type Solver,
} from "../estimator/settings.js";
import type { Targets } from "../estimator/targets.js";
import { fitInChunks } from "./chunked-fit.js";
import type { Chunks } from "./chunks.js";
import {
  drawActivity,
  type InverseLink,
  kernelFamily,
  NegativeBinomialObservations,
  type ObservationName,
  type Observations,
  TRAITS,
} from "./observations.js";
import { warnOfRunaways } from "./runaway-warning.js";
import { scoresOf, warnOfUnits } from "./score.js";
import { type GLMOptions, RULES } from "./settings.js";
import { standardErrors } from "./standard-errors.js";
import { fitWeights, lossesOf, offsetNullLosses, updateWeights } from "./training.js";

/** `fit` holds its thread, so only `onProgress` can abort the signal during it. On a pool, anything can. */
export interface FitOptions extends Control, RowOptions {
  /** Where to start. A start that is worse than no features at all is not used. */
  initParams?: Weights;
}

/** What `GLM` and `PopulationGLM` share. They differ only in the shapes that they take and give. */
export abstract class Model extends BaseEstimator {
  /** The distribution of the observations. Default: "Poisson". */
  declare observationModel: ObservationName | Observations;
  /** The penalty on the coefficients. Default: "UnRegularized". */
  declare regularizer: RegularizerName | Regularizer;
  /** The penalty's weight against the mean loss per row: one number, or an array. Default: 1. */
  declare regularizerStrength: PerFeature;
  /** The lasso's share of `ElasticNet`, from 0 to 1. Default: 0.5. */
  declare l1Ratio: number;
  /**
   * [feature] or [feature, neuron], or by named part; a 0 holds that coefficient at 0. If undefined, all are fitted.
   */
  declare featureMask: GLMOptions["featureMask"];
  /** The optimizer. "LBFGS" and "GradientDescent" cannot fit sparse penalties. Default: "auto". */
  declare solver: Solver;
  /** A fit ends when its objective is estimated to be this close to the minimum, relatively. Default: 1e-12. */
  declare tol: number;
  /** Whether `fit` starts from the present weights, if their shape suits. Default: false. */
  declare warmStart: boolean;
  /** @internal */
  declare state: Fitted | undefined;

  /** @internal */
  protected constructor(kind: "GLM" | "PopulationGLM", options: GLMOptions) {
    super(kind, RULES, {}, options);
    this.review(chosenOptions(RULES, options));
  }

  /** The function from the linear predictor to the mean: as given, or else the distribution's default. */
  get inverseLink(): InverseLink {
    return (this.params.inverseLink as InverseLink | undefined) ?? this.traits.link;
  }

  /** The most steps for each neuron. Default: 500, or 20,000 for the gradient solvers. */
  get maxIter(): number {
    return (this.params.maxIter as number | undefined) ?? SOLVERS[this.solver].maxIter;
  }

  /**
   * Fits the observations on the design. A row with a NaN anywhere in `X` or `y` is left out. A fit that does not reach
   * the optimum, or has no finite one, warns.
   *
   * @param X The design as [time, feature], or its parts by name.
   * @param y The observations as [time], or [time, neuron] for a population. Counts are per bin, not Hz.
   * @returns This model, fitted.
   */
  override fit(X: Features, y: ArrayInput, options: FitOptions = {}): this {
    return super.fit(X, y, options);
  }

  /** @internal */
  solve(X: Features, y: ArrayInput, { rows, start, share }: FitRequest<Fitted>): Fitted {
    const { design, counts } = this.data(X, y, start, rows);
    return fitWeights([this], design, counts, start ?? this.warmWeights(design.columns, counts.columns), share)[0]!;
  }

  /** @internal */
  override solvePath(weaker: readonly Model[], X: Features, y: ArrayInput, request: FitRequest<Fitted>): Fitted[] {
    const { design, counts } = this.data(X, y, request.start, request.rows);
    return fitWeights([this, ...weaker], design, counts, request.start, request.share);
  }

  /** @internal A subclass's own `score` may know no weights. */
  override get skipsRowsInPlace(): boolean {
    return this.score === Model.prototype.score;
  }

  /** @internal */
  isWhole(state: Fitted): boolean {
    return isWholeFit(state, this.isPopulation ? state.intercept?.length : 1);
  }

  /** @internal */
  override toStart(initParams: Weights): Fitted {
    return fromWeights("initParams", initParams, this.isPopulation);
  }

  /** @internal */
  override get isConvex(): boolean {
    return true;
  }

  /** @internal */
  override mostShares(): number {
    return this.isPopulation ? Infinity : 1;
  }

  /** @internal */
  protected override mergeShares(shares: readonly Fitted[]): Fitted {
    return mergeShares(shares);
  }

  /** @internal */
  warmWeights(features: number, neurons: number): Fitted | undefined {
    return this.warmStart && this.state?.intercept.length === neurons && this.state.coef.length === features * neurons
      ? this.state
      : undefined;
  }

  /** @internal */
  protected override warnOfFit(): void {
    warnOfTrouble(this.fitInfo, this.state!.neurons?.columns);
    warnOfRunaways(this.state!);
  }

  /**
   * `fit`, for a design that is too large to hold: it reaches the same optimum with one chunk in memory at a time.
   *
   * @param chunks Is called for each pass, and must give the same rows each time. See `designChunks` and `rowChunks`.
   * @returns This model, once it is fitted.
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
   * Takes in one more batch of rows. After one pass over the batches the weights are near those that `fit` would give
   * on them all, and further passes bring them nearer. It may start from a fit.
   *
   * @param X The batch's design as [time, feature], or its parts by name, with the same features in every batch.
   * @param y The observations as [time], or [time, neuron] for a population. Counts are per bin, not Hz.
   * @returns This model, with its new weights. It has no `fitInfo`.
   *
   * @example
   * const model = new GLM();
   * for (let pass = 0; pass < 50; pass++) model.update([[0], [1]], [1, 5]).update([[0], [1]], [3, 7]);
   * model.predict([[0], [1]]).map(Math.round); // => [2, 6]
   */
  update(X: Features, y: ArrayInput, options: RowOptions = {}): this {
    checkOptions("update", options, ROW_OPTIONS);
    const { design, counts } = this.data(X, y, this.state, options);
    this.state = updateWeights(this, design, counts, this.state);
    return this;
  }

  /**
   * Makes a model from known weights, to predict or simulate with.
   *
   * @param weights Finite values, in the shapes of `coef` and `intercept`.
   * @returns A new model with these settings. This one is not changed.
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

  /**
   * How well the model predicts `y`, over the rows without a NaN. Higher is better.
   *
   * @param X The design as [time, feature], or its parts by name, with the model's features.
   * @param y The observations as [time], or [time, neuron] for a population. Counts are per bin, not Hz.
   * @returns By default the log-likelihood per bin in nats, averaged over the neurons; `scoreType` chooses a pseudo-R²,
   *   or bits per spike over all the neurons' spikes. With `perNeuron`, one score for each neuron.
   */
  score<Score = number & Float64Array>(X: Features, y: Targets, options: UntypedOptions): Score;
  score(X: Features, y: ArrayInput, options: ScoreOptions & { perNeuron: true }): Float64Array;
  score(X: Features, y: ArrayInput, options?: ScoreOptions & { perNeuron?: false }): number;
  score(X: Features, y: ArrayInput, options: ScoreOptions): number | Float64Array;
  score(X: Features, y: ArrayInput, options: ScoreOptions = {}): number | Float64Array {
    checkOptions("score", options, ["scoreType", "perNeuron", ...ROW_OPTIONS]);
    const type = checkChoice("scoreType", options.scoreType ?? "log-likelihood", COUNT_SCORE_TYPES);
    if (type === "bits-per-spike" && this.traits.hasDensity) {
      throw new ArgumentError(
        `"bits-per-spike" needs counts of spikes, which a ${nameOf(this.observationModel)} model does not have. Use "pseudo-r2-Cohen".`,
      );
    }
    const perNeuron = checkBoolean("perNeuron", options.perNeuron ?? false);
    const fitted = this.fitted("score");
    const { design, counts } = this.data(X, y, fitted, options);
    const neurons = positions(counts.columns);
    const losses = lossesOf(this, fitted, fitted.scale, design, counts);
    if (counts.offsets && type !== "log-likelihood") losses.constant = offsetNullLosses(this, design, counts);
    const scores = scoresOf(type, losses, this.lossUnits(), perNeuron ? neurons.map((n) => [n]) : [neurons], counts);
    if (type === "pseudo-r2-McFadden" && this.traits.hasDensity) warnOfUnits(nameOf(this.observationModel));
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

  /** @internal Expected values as [row, neuron]. */
  protected rates(X: Features, options: RowOptions = {}, use = "predict"): { rates: Float64Array; design: Matrix } {
    checkOptions(use, options, ROW_OPTIONS);
    const fitted = this.fitted(use);
    const design = designFor(X, fitted);
    return {
      rates: this.ratesAt(fitted, design, rowTermsOf(options, design, fitted.intercept.length).offsets),
      design,
    };
  }

  /** @internal The same for any weights. */
  ratesAt(weights: Solution, design: Matrix, rowOffsets: Float64Array = NONE): Float64Array {
    const { fault, rates } = withCure("Take some rows at a time, as with X.slice(0, 10000).", () =>
      kernels.glmPredict({ ...kernelDesign(design), rowOffsets, family: this.family, ...kernelWeights(weights) }),
    );
    throwOnFault(fault, design);
    return rates;
  }

  /** @internal Calls a kernel on the data under this family, and throws if it finds them at fault. */
  run<Args, Result extends { fault: Int32Array }>(
    kernel: (args: Args) => Result,
    design: Matrix,
    counts: Matrix,
    others: Omit<Args, keyof KernelData | "family">,
  ): Result {
    const result = kernel({ ...kernelData(design, counts), family: this.family, ...others } as Args);
    throwOnFault(result.fault, design, counts, this.traits.support);
    return result;
  }

  /** @internal */
  protected draw(X: Features, options: SimulateOptions): Simulated<Float64Array> & { design: Matrix } {
    checkOptions("simulate", options, ["seed", ...ROW_OPTIONS]);
    const { seed, ...rows } = options;
    const random = randomFor({ seed });
    const { rates, design } = this.rates(X, rows, "simulate");
    return { activity: drawActivity(this.family, random, rates, this.fitted("simulate").scale), rates, design };
  }

  /** @internal Standard errors as [feature, neuron], then the intercepts'. */
  protected errors(X: Features, y: ArrayInput, options: RowOptions): { coef: Float64Array; intercept: Float64Array } {
    checkOptions("standardErrors", options, ROW_OPTIONS);
    const fitted = this.fitted("standardErrors");
    const { design, counts } = this.data(X, y, fitted, options);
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
    const { link, onlyLink } = this.traits;
    if (onlyLink && this.inverseLink !== link)
      throw new ArgumentError(`${onlyLink}, so inverseLink must be "${link}"; got ${describe(this.inverseLink)}.`);
    checkSolver(this);
  }

  /** @internal Weights keep their meaning under another penalty or solver, and can start the next fit. */
  protected override forget(paths?: readonly string[]): void {
    if (!paths || paths.some((path) => /^(observationModel|inverseLink|featureMask)/.test(path)))
      this.state = undefined;
  }

  /** @internal */
  override review(paths: readonly string[]): void {
    reviewPenalty(this, paths);
  }

  /** @internal */
  lossUnits(): Float64Array {
    return kernels.lossUnits({ family: this.family, scales: this.fitted("score").scale }).units;
  }

  /** @internal Checks the data, against weights if there are any. */
  data(X: Features, y: ArrayInput, weights: Fitted | undefined, rows: RowOptions): { design: Matrix; counts: Matrix } {
    const design = weights ? designFor(X, weights) : toDesign(X);
    const counts = toCounts(y, this.isPopulation, design);
    if (weights && counts.columns !== weights.intercept.length)
      throw new ShapeError(`y has ${counts.columns} neurons, but the model was fitted to ${weights.intercept.length}.`);
    if (weights) warnOfLostOffset(weights, rows);
    return { design, counts: { ...counts, ...rowTermsOf(rows, design, counts.columns) } };
  }

  override toString(): string {
    return formatSummary(this.summary());
  }

  /** @internal */
  override summary(): Summary {
    const title = `${this.kind}: ${nameOf(this.observationModel)}, ${this.inverseLink} link, ${describePenalty(this)}`;
    if (!this.state) return `${title}, not fitted`;
    const { coef, intercept, info } = this.state;
    const fields = info ? (["objective", "iterations", "stopReason"] as const) : [];
    return titled(`${title}, ${coef.length / intercept.length} features`, {
      rows: intercept.length,
      columns: fields.length + 2,
      header: (column) => ["neuron", "intercept", ...fields][column],
      cell: (row, column) => [row, intercept[row], ...fields.map((field) => info!.neurons[row]![field])][column],
    });
  }
}

import type { ArrayInput } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import { drawCategory, randomFor } from "../array/random.js";
import { kernels } from "../backend/kernels.js";
import { underControl } from "../backend/progress.js";
import { checkChoice, checkOptions } from "../base/check.js";
import { type Control, checkControl } from "../base/control.js";
import { allocate } from "../base/dtype.js";
import { INFERENCES } from "../base/enums.generated.js";
import { ArgumentError, DataError } from "../base/errors.js";
import { formatSummary, type Summary, titled } from "../base/format.js";
import { warn } from "../base/warnings.js";
import {
  denseValues,
  designFor,
  type Features,
  isNamed,
  kernelDesign,
  NONE,
  type TimedFeatures,
  toCounts,
  toDesign,
} from "../estimator/data.js";
import { BaseEstimator, type FitRequest, type Folding } from "../estimator/estimator.js";
import { throwOnFault } from "../estimator/faults.js";
import { warnOfLostOffset } from "../estimator/fitted.js";
import type { Regularizer, RegularizerName } from "../estimator/regularizers.js";
import { type Axis, byColumn, byRow, type Simulated } from "../estimator/results.js";
import { type AnyRowOptions, type RowOptions, rowTermsOf, type SessionOptions } from "../estimator/row-options.js";
import { countRows, seriesIn } from "../estimator/rows.js";
import { chosenOptions, describePenalty, nameOf, type PerFeature, reviewPenalty } from "../estimator/settings.js";
import type { Targets } from "../estimator/targets.js";
import { GLM } from "../glm/glm.js";
import { drawActivity, type InverseLink, type ObservationName, type Observations } from "../glm/observations.js";
import type { Tsd, TsdFrame } from "../series/index.js";
import { predictAhead } from "./prediction.js";
import { rangesOf, sessionFlags } from "./sessions.js";
import { DEFAULT_RESTARTS, type GLMHMMOptions, HMM_RULES } from "./settings.js";
import { type HmmErrors, hmmErrors } from "./standard-errors.js";
import { flatten, type HmmFitInfo, type HmmState, type HmmWeights, isWholeHmm, toHmmState } from "./state.js";
import { fitRestarts, type HmmData, mergeRestarts, warnOfDisagreement } from "./training.js";

/** There is no `sampleWeight`: a row that is repeated would take more steps of the chain. */
export interface HmmRowOptions extends SessionOptions, Pick<RowOptions, "offset"> {}

export interface GLMHMMFitOptions extends Control, HmmRowOptions {
  /** The one start, in place of the random ones. The states then keep its order. */
  initParams?: HmmWeights;
}

export interface DecodeStateOptions extends HmmRowOptions {
  /** Flags as [time, state], or each row's state. Default: "one-hot", as in NeMoS. */
  stateFormat?: "one-hot" | "index";
}

export interface SimulatedStates<T> extends Simulated<T> {
  /** Each row's state. */
  states: T;
}

const HMM_ROW_OPTIONS = ["sessionStarts", "offset"] as const;

/**
 * A GLM for each of several hidden states, between which a Markov chain moves from row to row. After a fit from random
 * starts, state 0 is the one that is most often occupied. A row with a NaN tells nothing of its state, and the chain
 * passes through it; those at a session's ends are dropped.
 *
 * @example
 * const model = new GLMHMM(2, { observationModel: "Poisson" });
 * const y = [0, 1, 0, 0, 1, 0, 9, 11, 10, 0];
 * const X = y.map(() => [0]);
 * model.fit(X, y).decodeState(X, y, { stateFormat: "index" }); // => [0, 0, 0, 0, 0, 0, 1, 1, 1, 0]
 */
export class GLMHMM extends BaseEstimator {
  /** The number of hidden states, from 1 to 1024. */
  declare nStates: number;
  /** The distribution of the observations in every state. Default: "Bernoulli". */
  declare observationModel: ObservationName | Observations;
  /** The penalty on each state's coefficients. Default: "Ridge". */
  declare regularizer: RegularizerName | Regularizer;
  /** The penalty's weight against the summed log-likelihood, and not the mean as in a `GLM`. Default: 1. */
  declare regularizerStrength: PerFeature;
  /** The lasso's share of `ElasticNet`, from 0 to 1. Default: 0.5. */
  declare l1Ratio: number;
  /** Flags in which a 0 holds that coefficient at 0. If undefined, all are fitted. */
  declare featureMask: GLMHMMOptions["featureMask"];
  /**
   * The alphas of a Dirichlet prior on the initial probabilities: one, or [state]. Undefined means 1, which is flat.
   */
  declare dirichletInitialProba: GLMHMMOptions["dirichletInitialProba"];
  /** The alphas of a Dirichlet prior on the transitions: one, or [from, to]. Undefined means 1, which is flat. */
  declare dirichletTransitionProba: GLMHMMOptions["dirichletTransitionProba"];
  /** The seed of the random starts. Default: 0. */
  declare seed: number;
  /** A fit ends when three steps have gained less than this in log-likelihood. Default: 1e-8. */
  declare tol: number;
  /** The most steps of each restart. Default: 1000. */
  declare maxIter: number;
  /** @internal */
  declare state: HmmState | undefined;
  /** @internal A GLM of the same family. */
  declare glm: GLM;

  /** @param nStates The number of hidden states, from 1 to 1024. Each has its own coefficients and intercept. */
  constructor(nStates: number, options: GLMHMMOptions = {}) {
    super("GLMHMM", HMM_RULES, { nStates }, options);
    this.review(chosenOptions(HMM_RULES, options));
  }

  /** The function from the linear predictor to the mean: as given, or else the distribution's default. */
  get inverseLink(): InverseLink {
    return this.glm.inverseLink;
  }

  /** How many random starts are fitted. The best is kept. Default: 10, or 1 for one state, which has one optimum. */
  declare restarts: number;

  // Its default goes by `nStates`. It is typed as a field, as released, since a subclass's field cannot override an accessor.
  static {
    Object.defineProperty(GLMHMM.prototype, "restarts", {
      get(this: GLMHMM): number {
        return (this.params.restarts as number | undefined) ?? (this.nStates > 1 ? DEFAULT_RESTARTS : 1);
      },
      configurable: true,
    });
  }

  /** Weights as [feature, state]. */
  get coef(): NDArray {
    const { coef } = this.fitted("coef").glms;
    return new NDArray(coef, [coef.length / this.nStates, this.nStates]);
  }

  /** One for each state. */
  get intercept(): Float64Array {
    return this.fitted("intercept").glms.intercept;
  }

  /** Each state's `GLM.scale`. Where it is estimated, that is by maximum likelihood. */
  get scale(): Float64Array {
    return this.fitted("scale").glms.scale;
  }

  /** The probability of each state in a session's first row. */
  get initialProb(): Float64Array {
    return this.fitted("initialProb").chain.slice(0, this.nStates);
  }

  /** The probability of each step, as [from, to]. */
  get transitionProb(): NDArray {
    return new NDArray(this.fitted("transitionProb").chain.slice(this.nStates), [this.nStates, this.nStates]);
  }

  override get fitInfo(): HmmFitInfo {
    return super.fitInfo as HmmFitInfo;
  }

  /**
   * Fits by expectation-maximization, which finds a local optimum from each of the `restarts`.
   *
   * @param X The design as [time, feature], or its parts by name.
   * @param y The observation in each row, as [time]. A row with a NaN here or in `X` tells nothing of its state.
   * @returns This model, fitted.
   */
  override fit(X: Features, y: ArrayInput, options: GLMHMMFitOptions = {}): this {
    return super.fit(X, y, options);
  }

  /**
   * Makes a model from known parameters, to decode or simulate with.
   *
   * @param weights Each state's GLM and the chain's probabilities. Sums within 0.001 of 1 are scaled to 1.
   * @returns A new model with these settings. This one is not changed.
   */
  withWeights(weights: HmmWeights): this {
    const copy = this.clone();
    copy.state = this.toStart(weights, "weights");
    return copy;
  }

  /**
   * The log-likelihood of `y`, over all the sequences of states.
   *
   * @param X The design as [time, feature], or its parts by name, with the model's features.
   * @param y The observation in each row, as [time]. A row with a NaN here or in `X` tells nothing of its state.
   * @returns In nats; higher is better. As in NeMoS it is the sum over the rows, not the mean.
   */
  score(
    X: Features,
    y: ArrayInput,
    options: HmmRowOptions & {
      /** The only score that this model has, and the default. */
      scoreType?: "log-likelihood";
    } = {},
  ): number {
    checkOptions("score", options, ["scoreType", ...HMM_ROW_OPTIONS]);
    checkChoice("scoreType", options.scoreType ?? "log-likelihood", ["log-likelihood"]);
    return this.infer("score", "likelihood", X, y, options).logLikelihood[0]!;
  }

  /**
   * Predicts each row from its features and from the session's earlier rows, which tell of the state. A row's own
   * observation takes no part, and may be NaN.
   *
   * @param X The design as [time, feature], or its parts by name, with the model's features.
   * @param y The observation in each row, as [time]. A row with a NaN here or in `X` tells nothing of its state.
   * @returns For each row, the mean over the states, in the units of `y`. NaN where the row of `X` has one, and a series if `X`
   *   or `y` is one.
   *
   * @example
   * const chain = { initialProb: [0.5, 0.5], transitionProb: [[1, 0], [0, 1]] };
   * const model = new GLMHMM(2).withWeights({ coef: [[0, 0]], intercept: [-99, 99], ...chain });
   * model.predict([[0], [0], [0]], [1, 1, NaN]); // => [0.5, 1, 1]
   */
  predict(X: TimedFeatures, y: ArrayInput, options?: HmmRowOptions): Tsd;
  predict(X: Features, y: Tsd, options?: HmmRowOptions): Tsd;
  predict(X: Features, y: ArrayInput, options?: HmmRowOptions): Float64Array;
  predict(X: Features, y: ArrayInput, options: HmmRowOptions = {}): Float64Array | Tsd {
    checkOptions("predict", options, HMM_ROW_OPTIONS);
    if (y === undefined || isNamed(y))
      throw new ArgumentError("A GLMHMM predicts from earlier observations, so call its own predict(X, y).");
    const [{ glms, chain }, inferred] = [this.fitted("predict"), this.infer("predict", "filter", X, y, options)];
    const { design, counts, inputs } = inferred.data;
    const means = this.glm.ratesAt(glms, design, counts.offsets);
    return byRow(predictAhead(inferred.probabilities, means, chain, inputs.ranges, this.nStates), inferred.axis);
  }

  /**
   * The standard errors of a fit, from the observed information of the likelihood over all the sequences of states. So
   * they allow for the states being unknown. A ridge and the Dirichlet priors add their own information, which makes
   * these the posterior's standard deviations by Laplace's approximation.
   *
   * @param X The design that was fitted, as [time, feature] or by named part.
   * @param y The observations that were fitted, as [time].
   * @returns An error for each parameter, in its shape and units. Where the data do not determine a weight it is NaN,
   *   with a warning.
   *
   * @example
   * const [X, y] = [[[0], [1]], [4, 9]];
   * const model = new GLMHMM(1, { observationModel: "Poisson", regularizer: "UnRegularized" }).fit(X, y);
   * model.standardErrors(X, y).intercept[0].toFixed(3); // => "0.500"
   */
  standardErrors(X: Features, y: ArrayInput, options: HmmRowOptions & Control = {}): HmmErrors {
    checkOptions("standardErrors", options, ["signal", "onProgress", ...HMM_ROW_OPTIONS]);
    checkControl(options);
    const state = this.fitted("standardErrors");
    warnOfLostOffset(state.glms, options);
    return underControl(options, () => hmmErrors(this, this.glm, state, this.data(X, y, state, options)));
  }

  /**
   * Each state's probability given the whole session.
   *
   * @param X The design as [time, feature], or its parts by name, with the model's features.
   * @param y The observation in each row, as [time]. A row with a NaN here or in `X` tells nothing of its state.
   * @returns [time, state], with rows that add up to 1. NaN in the rows that are dropped at a session's ends, and a
   *   frame if `X` or `y` is a series.
   */
  smoothProba(X: TimedFeatures, y: ArrayInput, options?: HmmRowOptions): TsdFrame;
  smoothProba(X: Features, y: Tsd, options?: HmmRowOptions): TsdFrame;
  smoothProba(X: Features, y: ArrayInput, options?: HmmRowOptions): NDArray;
  smoothProba(X: Features, y: ArrayInput, options: HmmRowOptions = {}): NDArray | TsdFrame {
    checkOptions("smoothProba", options, HMM_ROW_OPTIONS);
    const { probabilities, axis } = this.infer("smoothProba", "smooth", X, y, options);
    return byColumn(probabilities, axis, this.nStates);
  }

  /**
   * Each state's probability given the session up to and with that row.
   *
   * @param X The design as [time, feature], or its parts by name, with the model's features.
   * @param y The observation in each row, as [time]. A row with a NaN here or in `X` tells nothing of its state.
   * @returns [time, state], with rows that add up to 1. NaN in the rows that are dropped at a session's ends, and a
   *   frame if `X` or `y` is a series.
   */
  filterProba(X: TimedFeatures, y: ArrayInput, options?: HmmRowOptions): TsdFrame;
  filterProba(X: Features, y: Tsd, options?: HmmRowOptions): TsdFrame;
  filterProba(X: Features, y: ArrayInput, options?: HmmRowOptions): NDArray;
  filterProba(X: Features, y: ArrayInput, options: HmmRowOptions = {}): NDArray | TsdFrame {
    checkOptions("filterProba", options, HMM_ROW_OPTIONS);
    const { probabilities, axis } = this.infer("filterProba", "filter", X, y, options);
    return byColumn(probabilities, axis, this.nStates);
  }

  /**
   * The most likely sequence of states (Viterbi's).
   *
   * @param X The design as [time, feature], or its parts by name, with the model's features.
   * @param y The observation in each row, as [time]. A row with a NaN here or in `X` tells nothing of its state.
   * @returns 0 or 1 as [time, state], or with `stateFormat` "index" each row's state, from 0. NaN in the rows that are
   *   dropped at a session's ends, and a series if `X` or `y` is one.
   */
  decodeState(X: TimedFeatures, y: ArrayInput, options: DecodeStateOptions & { stateFormat: "index" }): Tsd;
  decodeState(X: Features, y: Tsd, options: DecodeStateOptions & { stateFormat: "index" }): Tsd;
  decodeState(X: Features, y: ArrayInput, options: DecodeStateOptions & { stateFormat: "index" }): Float64Array;
  decodeState(X: TimedFeatures, y: ArrayInput, options?: DecodeStateOptions): TsdFrame;
  decodeState(X: Features, y: Tsd, options?: DecodeStateOptions): TsdFrame;
  decodeState(X: Features, y: ArrayInput, options?: DecodeStateOptions): NDArray;
  decodeState(X: Features, y: ArrayInput, options: DecodeStateOptions = {}): Tsd | Float64Array | TsdFrame | NDArray {
    checkOptions("decodeState", options, ["stateFormat", ...HMM_ROW_OPTIONS]);
    const format = checkChoice("stateFormat", options.stateFormat ?? "one-hot", ["one-hot", "index"]);
    const { path, axis } = this.infer("decodeState", "viterbi", X, y, options);
    const states = Float64Array.from(path, (state) => (state < 0 ? Number.NaN : state));
    if (format === "index") return byRow(states, axis);
    const flags = allocate(Float64Array, path.length * this.nStates).map((_, i) => {
      const state = states[Math.floor(i / this.nStates)]!;
      return Number.isNaN(state) ? state : Number(state === i % this.nStates);
    });
    return byColumn(flags, axis, this.nStates);
  }

  /**
   * Draws a state and an observation for each row of `X`. Each session starts from `initialProb`.
   *
   * @param X The design as [time, feature], or its parts by name, with the model's features.
   * @returns The observations, their means per bin and the states, each as [time]. Where the row of `X` has a NaN, only
   *   the state is drawn.
   */
  simulate(
    X: TimedFeatures,
    options?: HmmRowOptions & {
      /** Of the draws. Default: a new one for each call, and not the model's `seed`. */
      seed?: number;
    },
  ): SimulatedStates<Tsd>;
  simulate(
    X: Features,
    options?: HmmRowOptions & {
      /** Of the draws. Default: a new one for each call, and not the model's `seed`. */
      seed?: number;
    },
  ): SimulatedStates<Float64Array>;
  simulate(X: Features, options: HmmRowOptions & { seed?: number } = {}): SimulatedStates<Float64Array | Tsd> {
    checkOptions("simulate", options, ["seed", ...HMM_ROW_OPTIONS]);
    const [{ glms, chain }, { nStates, glm }, random] = [this.fitted("simulate"), this, randomFor(options)];
    const design = designFor(X, glms);
    const means = glm.ratesAt(glms, design, rowTermsOf(options, design, 1).offsets);
    let state = 0;
    const states = Float64Array.from(sessionFlags(options, design.rows, design.series), (starts) => {
      const first = (starts ? 0 : state + 1) * nStates;
      state = drawCategory(random, chain.subarray(first, first + nStates));
      return state;
    });
    const rates = states.map((own, row) => means[row * nStates + own]!);
    const scales = states.map((own) => glms.scale[own]!);
    const activity = drawActivity(glm.family, random, rates, scales, 1);
    return { activity: byRow(activity, design), rates: byRow(rates, design), states: byRow(states, design) };
  }

  /** @internal */
  solve(X: Features, y: ArrayInput, request: FitRequest<HmmState>): HmmState {
    return fitRestarts(this, this.glm, this.data(X, y, request.start, request.rows), request);
  }

  /** @internal */
  isWhole(state: HmmState): boolean {
    return isWholeHmm(state, this.nStates);
  }

  /** @internal */
  override toStart(weights: HmmWeights, name = "initParams"): HmmState {
    const state = toHmmState(name, weights, this.nStates);
    if (!this.glm.traits.estimatesScale) state.glms.scale.fill(this.glm.dispersion ?? 1);
    return state;
  }

  /** @internal */
  override get rowOptions(): readonly (keyof AnyRowOptions)[] {
    return HMM_ROW_OPTIONS;
  }

  /** @internal A session also starts wherever a fold skips rows. */
  override selectRowOptions(
    { sessionStarts, ...others }: AnyRowOptions,
    rows: Int32Array,
    X: Features,
    y: Targets,
  ): AnyRowOptions {
    const flags = sessionFlags({ sessionStarts }, countRows(X, y), seriesIn(X, y));
    const starts = Uint8Array.from(rows, (row, i) => (rows[i - 1] === row - 1 ? flags[row]! : 1));
    return { ...super.selectRowOptions(others, rows, X, y), sessionStarts: starts };
  }

  /** @internal */
  override folding(X: Features, y: Targets, options: AnyRowOptions): Folding {
    let session = -1;
    const groups = Int32Array.from(sessionFlags(options, countRows(X, y), seriesIn(X, y)), (starts) =>
      starts ? ++session : session,
    );
    return session > 0 ? { groups } : undefined;
  }

  /** @internal */
  override mostShares(start: unknown): number {
    return start ? 1 : this.restarts;
  }

  /** @internal */
  protected override mergeShares(shares: readonly HmmState[]): HmmState {
    return mergeRestarts(shares);
  }

  /** @internal */
  protected override warnOfFit(): void {
    const { stopReason, iterations } = this.fitInfo.neurons[0]!;
    if (stopReason === "converged") {
      if (this.params.restarts === undefined) warnOfDisagreement(this.fitInfo.restarts, this.state!.glms.rows);
      return;
    }
    const why =
      stopReason === "maxIter"
        ? `it reached maxIter (${iterations}). Raise maxIter or tol`
        : "a state fits its rows exactly, or no step gains anything. Use fewer states, more restarts or a penalty";
    warn("NOT_CONVERGED", `The GLMHMM's fit did not converge: ${why}.`);
  }

  /** @internal */
  protected override settle(): void {
    this.glm = new GLM({
      observationModel: this.observationModel,
      inverseLink: this.params.inverseLink as InverseLink,
    });
  }

  /** @internal */
  override review(paths: readonly string[]): void {
    reviewPenalty(this, paths);
  }

  private data(X: Features, y: ArrayInput, given: HmmState | undefined, options: HmmRowOptions): HmmData {
    const design = given ? designFor(X, given.glms) : toDesign(X);
    const counts = { ...toCounts(y, false, design), ...rowTermsOf(options, design, 1) };
    const ranges = rangesOf(sessionFlags(options, design.rows, design.series ?? counts.series));
    const inputs = {
      ...kernelDesign(design),
      y: denseValues(counts),
      rowOffsets: counts.offsets ?? NONE,
      family: this.glm.family,
      ranges,
      states: this.nStates,
    };
    return { design, counts, inputs };
  }

  private infer(
    use: string,
    inference: (typeof INFERENCES)[number],
    X: Features,
    y: ArrayInput,
    options: HmmRowOptions,
  ): ReturnType<typeof kernels.hmmInfer> & { axis: Axis; data: HmmData } {
    const state = this.fitted(use);
    warnOfLostOffset(state.glms, options);
    const data = this.data(X, y, state, options);
    const { design, counts, inputs } = data;
    const result = kernels.hmmInfer({ ...inputs, model: flatten(state), inference: INFERENCES.indexOf(inference) });
    throwOnFault(result.fault, design, counts, this.glm.traits.support);
    if (Number.isFinite(result.logLikelihood[0]))
      return { ...result, data, axis: { series: design.series ?? counts.series } };
    throw new DataError("A state predicts a mean that the distribution cannot have, or no state can give y.");
  }

  override toString(): string {
    return formatSummary(this.summary());
  }

  /** @internal */
  override summary(): Summary {
    const title = `GLMHMM: ${this.nStates} states, ${nameOf(this.observationModel)}, ${describePenalty(this)}`;
    if (!this.state) return `${title}, not fitted`;
    const { intercept, initialProb, transitionProb } = this;
    return titled(title, {
      rows: this.nStates,
      columns: 4,
      header: (column) => ["state", "intercept", "starts", "stays"][column],
      cell: (row, column) => [row, intercept[row], initialProb[row], transitionProb.at(row, row)][column],
    });
  }
}

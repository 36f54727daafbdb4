import { type ArrayInput, product, toDense } from "../array/input.js";
import {
  checkBoolean,
  checkChoice,
  checkIndex,
  checkInteger,
  checkOptions,
  checkPositive,
  invalid,
} from "../base/check.js";
import { type Rules, withDefault } from "../base/configurable.js";
import type { Control } from "../base/control.js";
import { formatSummary, type Summary, titled } from "../base/format.js";
import { checkBasis } from "../basis/basis.js";
import { type Basis, TransformerBasis } from "../basis/index.js";
import type { Features } from "../estimator/data.js";
import { BaseEstimator, type FitRequest } from "../estimator/estimator.js";
import { warnOfTrouble } from "../estimator/fit-info.js";
import type { ScoreOptions, UntypedOptions } from "../estimator/results.js";
import type { RowOptions } from "../estimator/row-options.js";
import { nameOf } from "../estimator/settings.js";
import type { Targets } from "../estimator/targets.js";
import { warnOfDoubts } from "../glm/doubts.js";
import type { Model } from "../glm/model.js";
import type { InverseLink, ObservationName, Observations } from "../glm/observations.js";
import { warnOfRunaways } from "../glm/runaway-warning.js";
import { type GLMOptions, RULES } from "../glm/settings.js";
import { SparseCounts, Tsd, TsdFrame } from "../series/index.js";
import { type Curve, curveOf } from "./curve.js";
import { type GamState, isWholeGam, type TermFit, type TermSummary } from "./state.js";
import { fitGam, mergeGams } from "./training.js";

export interface GAMOptions extends Pick<GLMOptions, "observationModel" | "inverseLink"> {
  /** A fit ends when a step would gain less than this in penalized log-likelihood. Default: 1e-8. */
  tol?: number;
  /** The most steps for each neuron. Default: 200. */
  maxIter?: number;
}

export interface CurveOptions {
  /** How many points along each input. Default: 100, or 50 for a term with several inputs. */
  points?: number;
  /** The share of the posterior that the band holds at each point. Default: 0.95. */
  level?: number;
  /** Gives the expected observation, with the other terms at their means and no offset. Default: false. */
  response?: boolean;
  /** Which column, if the term's input has several. Default: 0. */
  channel?: number;
}

const GAM_RULES: Rules = {
  basis: (name, value) => checkBasis(name, value instanceof TransformerBasis ? value.basis : value).clone(),
  observationModel: RULES.observationModel,
  inverseLink: RULES.inverseLink,
  tol: withDefault(1e-8, checkPositive),
  maxIter: withDefault(200, (name, value) => checkInteger(name, value, 1)),
};

const SUMMARY_FIELDS = ["edf", "smoothing", "statistic", "pValue", "modelPValue"] as const;

const summaryOf = (term: TermFit): TermSummary => ({
  ...term,
  pValue: term.blockPValue ?? term.pValue,
  modelPValue: term.pValue,
});

/** The inputs side by side. A lone one may be 1-D. */
function toColumns(inputs: Features): ArrayInput {
  if (inputs instanceof Tsd) return TsdFrame.of(inputs, inputs.data, [0]);
  if (inputs instanceof TsdFrame || inputs instanceof SparseCounts) return inputs;
  const { data, shape } = toDense("inputs", inputs as ArrayInput);
  return { data, shape: shape.length === 1 ? [...shape, 1] : shape };
}

/** What `GAM` and `PopulationGAM` share. */
export abstract class AdditiveModel<G extends Model = Model> extends BaseEstimator {
  /** Its own copy of the basis that it was given, whose terms are the model's. */
  declare basis: Basis;
  /** The distribution of the observations. Default: "Poisson". */
  declare observationModel: ObservationName | Observations;
  /** A fit ends when a step would gain less than this in penalized log-likelihood. Default: 1e-8. */
  declare tol: number;
  /** The most steps for each neuron. Default: 200. */
  declare maxIter: number;
  /** @internal */
  declare state: GamState | undefined;

  /** @internal */
  protected constructor(kind: string, basis: Basis | TransformerBasis, options: GAMOptions) {
    super(kind, GAM_RULES, { basis }, options);
  }

  /** @internal */
  protected abstract newGlm(options: GLMOptions): G;

  /** The function from the linear predictor to the mean: as given, or else the distribution's default. */
  get inverseLink(): InverseLink {
    return this.plainGlm().inverseLink;
  }

  /** A GLM with the fitted weights, on the basis's features. */
  get glm(): G {
    const glm = this.plainGlm();
    glm.state = this.fitted("its use").glms;
    return glm;
  }

  /**
   * Fits the weights and the smoothing of each term, and tests the terms. A row with a NaN is left out. Give the bins of a
   * recording as a time series: those get a test that allows for bursts and drift, and bare arrays do not.
   *
   * @param inputs [time, column], with the basis's inputs side by side; each has one column unless `setInputShape` said
   *   otherwise. A lone input may be 1-D.
   * @param y The observations as [time], or [time, neuron] for a population. Counts are per bin, not Hz.
   * @returns This model, fitted.
   */
  override fit(inputs: ArrayInput, y: ArrayInput, options: Control & RowOptions = {}): this {
    return super.fit(inputs, y, options);
  }

  /**
   * How well the model predicts `y`, over the rows without a NaN, as a GLM's `score`.
   *
   * @param inputs [time, column], side by side as in `fit`. A lone input may be 1-D.
   * @param y The observations as [time], or [time, neuron] for a population. Counts are per bin, not Hz.
   * @returns By default the log-likelihood per bin in nats, averaged over the neurons; `scoreType` chooses a pseudo-R²,
   *   or bits per spike over all the neurons' spikes. With `perNeuron`, one score for each neuron.
   */
  score<Score = number & Float64Array>(inputs: ArrayInput, y: Targets, options: UntypedOptions): Score;
  score(inputs: ArrayInput, y: ArrayInput, options: ScoreOptions & { perNeuron: true }): Float64Array;
  score(inputs: ArrayInput, y: ArrayInput, options?: ScoreOptions & { perNeuron?: false }): number;
  score(inputs: ArrayInput, y: ArrayInput, options: ScoreOptions): number | Float64Array;
  score(inputs: ArrayInput, y: ArrayInput, options: ScoreOptions = {}): number | Float64Array {
    const design = this.designOf(inputs, "score");
    return this.glm.score(design, y, options);
  }

  /** @internal For a basis without bounds, an input beyond its fitted range counts as at the nearer end. */
  designOf(inputs: ArrayInput, use: string): Features {
    return this.fitted(use).transformer.cheapestDesign(toColumns(inputs));
  }

  /** @internal `gather` makes a field from its value for each neuron. */
  protected summaries<T>(gather: (values: Float64Array) => T): Record<string, TermSummary<T>> {
    const { transformer, terms } = this.fitted("terms");
    const summary = (position: number): unknown =>
      Object.fromEntries(
        SUMMARY_FIELDS.map((field) => [
          field,
          gather(Float64Array.from(terms, (own) => summaryOf(own[position]!)[field])),
        ]),
      );
    return Object.fromEntries(
      transformer.basis.terms().map(({ label }, position) => [label, summary(position) as TermSummary<T>]),
    );
  }

  /** @internal */
  protected anyCurve(label: string, options: CurveOptions): Curve<never, never> {
    checkOptions("curve", options, ["points", "level", "response", "channel"]);
    const [state, { glm }] = [this.fitted("curve"), this];
    const layout = state.transformer.basis.layout();
    const labels = layout.flatMap(({ term }) => (term.nBasisFuncs > 0 ? [term.label] : []));
    checkChoice("The term", label, labels);
    const position = layout.findIndex(({ term }) => term.label === label);
    const { term, shape } = layout[position]!;
    const { level = 0.95 } = options;
    if (typeof level !== "number" || !(level > 0 && level < 1))
      throw invalid("level", "a number between 0 and 1", level);
    return curveOf(state, glm, {
      position,
      channel: checkIndex("channel", options.channel ?? 0, product(shape.slice(0, -1))),
      count: checkInteger("points", options.points ?? (term.nInputs > 1 ? 50 : 100), 2),
      level,
      response: checkBoolean("response", options.response ?? false),
    }) as Curve<never, never>;
  }

  /** @internal */
  solve(inputs: Features, y: ArrayInput, request: FitRequest): GamState {
    return fitGam(this.ownTransformer(), this.plainGlm(), toColumns(inputs), y, request);
  }

  /** @internal */
  isWhole(state: GamState): boolean {
    return isWholeGam(state, this.plainGlm().isPopulation ? state.glms?.intercept?.length : 1);
  }

  /** @internal */
  override ownTransformer(): TransformerBasis {
    return this.basis.toTransformer().setInputShape(...this.basis.inputShapes.map((shape) => shape ?? 1));
  }

  /** @internal */
  override mostShares(): number {
    return this.plainGlm().mostShares();
  }

  /** @internal */
  protected override mergeShares(shares: readonly GamState[]): GamState {
    return mergeGams(shares);
  }

  /** @internal */
  protected override warnOfFit(): void {
    warnOfTrouble(
      this.fitInfo,
      this.state!.glms.neurons?.columns,
      "Raise maxIter, or leave out a neuron with so few spikes",
    );
    const { transformer, terms, glms } = this.state!;
    const parts = transformer.basis.layout().map(({ term, shape }) => [term.label, product(shape)] as const);
    const cure =
      "No smoothing holds back the straight part of a term. Leave those terms out, or use a GLM with a ridge.";
    warnOfRunaways({ ...glms, parts, info: this.fitInfo }, { cure });
    const labels = transformer.basis.terms().map(({ label }) => label);
    const doubts = labels.flatMap((_, position) => terms.map((own) => own[position]!.doubt));
    warnOfDoubts(doubts, labels, glms.neurons?.columns);
  }

  /** @internal */
  protected override settle(): void {
    this.plainGlm();
  }

  /** @internal A GLM with its family, `tol` and `maxIter`, not fitted. */
  plainGlm(): G {
    const { observationModel, tol, maxIter } = this;
    return this.newGlm({ observationModel, inverseLink: this.params.inverseLink as InverseLink, tol, maxIter });
  }

  override toString(): string {
    return formatSummary(this.summary());
  }

  /** @internal */
  override summary(): Summary {
    const title = `${this.kind}: ${nameOf(this.observationModel)}, ${this.inverseLink} link`;
    if (!this.state) return `${title}, not fitted`;
    const labels = this.state.transformer.basis.terms().map(({ label }) => label);
    const rows = this.state.terms.flatMap((own, n) =>
      own.map((term, i) => [n, labels[i], term.edf, term.statistic, summaryOf(term).pValue]),
    );
    return titled(title, {
      rows: rows.length,
      columns: 5,
      header: (column) => ["neuron", "term", "edf", "statistic", "pValue"][column],
      cell: (row, column) => rows[row]![column],
    });
  }
}

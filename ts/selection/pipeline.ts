import type { ArrayInput } from "../array/input.js";
import type { NDArray } from "../array/ndarray.js";
import { invalid } from "../base/check.js";
import { Configurable } from "../base/configurable.js";
import { ArgumentError } from "../base/errors.js";
import { describe } from "../base/format.js";
import { Basis, TransformerBasis } from "../basis/index.js";
import type { ClassifierScoreOptions, ProbaOptions } from "../classifier/index.js";
import type { Features, TimedFeatures } from "../estimator/data.js";
import { BaseEstimator, type FitRequest } from "../estimator/estimator.js";
import type { ScoreOptions, Simulated, SimulateOptions, UntypedOptions } from "../estimator/results.js";
import {
  type AnyRowOptions,
  type PredictOptions,
  predictOptionsOf,
  type SessionOptions,
} from "../estimator/row-options.js";
import type { Targets } from "../estimator/targets.js";
import type { GLM } from "../glm/glm.js";
import type { FitOptions, Model } from "../glm/model.js";
import type { PopulationGLM } from "../glm/population-glm.js";
import type { SparseCounts, Tsd, TsdFrame, ValuedSeries } from "../series/index.js";
import { ColumnTransformer } from "../statistics/transformer.js";

/** A step before the model. One that has `fit` also needs `clone`, so that each fold can have its own. */
export interface PipelineTransformer {
  fit?(X: ArrayInput, y: ArrayInput): unknown;
  clone?(): PipelineTransformer;
  transform(X: ArrayInput): Features;
}

export type Step = readonly [name: string, step: PipelineTransformer | Model];

/** A step of a pipeline that may end in any model, and not only in a GLM. */
export type AnyStep = readonly [name: string, step: PipelineTransformer | BaseEstimator];

/** The options of any model's `score`. */
export type AnyScoreOptions = ClassifierScoreOptions & AnyRowOptions;

/** For a GLM these are exactly its own, or `score` could not be called on a union such as `Estimator`. */
export type ScoreOptionsOf<M> = [M] extends [Model] ? ScoreOptions : AnyScoreOptions;

/** What a model of this type is scored against. */
export type TargetsOf<M> = [M] extends [Model] ? ArrayInput : Targets;

/** The model at the end of some steps. */
export type FinalOf<Steps extends readonly AnyStep[]> = Steps extends readonly [
  ...unknown[],
  readonly [string, infer Last extends BaseEstimator],
]
  ? Last
  : Steps extends readonly Step[]
    ? Model
    : BaseEstimator;

/** What a model predicts for a design of this type. */
export type Prediction<M, X> = M extends { predictProba: unknown; predict(X: Features): infer Labels }
  ? Labels
  : X extends TimedFeatures
    ? ByModel<M, Tsd, TsdFrame>
    : ByModel<M, Float64Array, NDArray>;

type ByModel<M, One, Many> = M extends GLM ? One : M extends PopulationGLM ? Many : One | Many;

/** A method that only some models have. */
export function methodOf(
  model: Configurable,
  name: "predict" | "predictProba" | "simulate",
): (X: Features, options?: object) => unknown {
  const method: unknown = Reflect.get(model, name);
  if (typeof method === "function") return method.bind(model);
  throw new ArgumentError(`A ${model.kind} has no ${name}.`);
}

/** Whether a step is one of the library's, which keep all that they learn in `learned`. */
export const isOwnTransformer = (step: unknown): step is TransformerBasis | ColumnTransformer =>
  step instanceof TransformerBasis || step instanceof ColumnTransformer;

function checkSteps(name: string, value: unknown): AnyStep[] {
  const isStep = (step: unknown): boolean => Array.isArray(step) && step.length === 2 && typeof step[0] === "string";
  if (!Array.isArray(value) || value.length === 0 || !value.every(isStep))
    throw invalid(name, "a list of [name, step]", value);
  return (value as AnyStep[]).map(([label, step], i, steps) => {
    const which = `The step ${describe(label)}`;
    if (label === "steps" || steps.findIndex(([other]) => other === label) !== i)
      throw new ArgumentError(`${which} needs a name of its own.`);
    if (step instanceof Basis) throw new ArgumentError(`${which} is a basis; pass basis.toTransformer().`);
    if (i === steps.length - 1) {
      if (!(step instanceof BaseEstimator)) throw invalid(`${which}, the last,`, "a model, such as a GLM", step);
      return [label, step];
    }
    const { transform, fit, clone } = (step ?? {}) as PipelineTransformer;
    if (typeof transform !== "function" || (fit && !clone))
      throw invalid(which, "an object with transform, and with clone if it has fit", step);
    return [label, step];
  });
}

/**
 * Transformers and then a model, which act as one model. It holds the steps themselves, and `fit` changes them. A
 * parameter's path starts with its step's name.
 *
 * @example
 * const basis = new BSplineEval(2, { order: 2 }).toTransformer().setInputShape(1);
 * const pipeline = new Pipeline([["basis", basis], ["glm", new GLM()]]).fit([[0], [10]], [2, 8]);
 * pipeline.predict([[5]]).map(Math.round); // => [4]
 */
export class Pipeline<const Steps extends readonly AnyStep[] = readonly Step[]> extends Configurable {
  /** Each [name, step], in the order in which they run. The last is the model. */
  declare steps: Steps;

  /**
   * @param steps A list of [name, step]: any transformers, and last a model. The names must differ, and none may be
   *   "steps". A basis goes in as `basis.toTransformer()`.
   */
  constructor(steps: Steps) {
    super("Pipeline", { steps: checkSteps }, { steps }, {});
  }

  /** The steps themselves, by name. */
  get namedSteps(): { [S in Steps[number] as S[0]]: S[1] } {
    return Object.fromEntries(this.steps) as never;
  }

  /** The last step. */
  get model(): FinalOf<Steps> {
    return this.steps.at(-1)![1] as FinalOf<Steps>;
  }

  /**
   * Fits each step on what the one before it gives.
   *
   * @param X The first step's input. For a basis it is [time, column], with its inputs side by side.
   * @param y The observations or labels in the same rows, as [time], or [time, neuron] for a population.
   * @returns This pipeline, fitted.
   */
  fit(X: Features, y: Targets, options: FitOptions & SessionOptions = {}): this {
    const model: BaseEstimator = this.model;
    const before = this.transformers.map((step) => (isOwnTransformer(step) ? step.learned : undefined));
    try {
      model.fit(this.fitTransformers(X, y), y, options);
    } catch (error) {
      // The model still has its old weights, which belong with the old ranges and axes.
      for (const [i, step] of this.transformers.entries()) if (isOwnTransformer(step)) step.learned = before[i];
      throw error;
    }
    return this;
  }

  /**
   * Runs the steps before the model. The pipeline itself uses a `Design` of the result where that is cheaper.
   *
   * @param X The first step's input, with the same columns as in `fit`.
   * @returns The model's design, stored, as [time, feature].
   */
  transform(X: TsdFrame | SparseCounts): TsdFrame;
  transform(X: Features): NDArray;
  transform(X: Features): Features {
    return this.transformers.reduce((values, step) => step.transform(values as ArrayInput), X);
  }

  /**
   * Runs the transformers, and then the model's `predict`.
   *
   * @param X The first step's input, with the same columns as in `fit`.
   * @returns Expected values per bin, not Hz, as [time] or [time, neuron]. For a classifier, labels.
   */
  predict<X extends Features>(X: X, options?: PredictOptions): Prediction<FinalOf<Steps>, X>;
  predict(X: Features, ...rest: unknown[]): unknown {
    return methodOf(this.fittedModel("predict"), "predict")(this.cheapestDesign(X), predictOptionsOf(rest));
  }

  /**
   * Runs the transformers, and then a classifier's `predictProba`. With another model it is an error.
   *
   * @param X The first step's input, with the same columns as in `fit`.
   * @returns [time, class] or [time, neuron, class]: natural logarithms of probabilities, unless `returnType` is
   *   "proba".
   */
  predictProba(X: Features, options?: ProbaOptions): NDArray | ValuedSeries {
    return methodOf(this.fittedModel("predictProba"), "predictProba")(this.cheapestDesign(X), options) as never;
  }

  /**
   * Runs the transformers, and then the model's `simulate`.
   *
   * @param X The first step's input, with the same columns as in `fit`.
   * @returns A draw for each row as `activity`, and its mean per bin as `rates`. A classifier gives no `rates`, and a
   *   `GLMHMM` adds `states`.
   */
  simulate<X extends Features>(
    X: X,
    options?: SimulateOptions & SessionOptions,
  ): Simulated<Prediction<FinalOf<Steps>, X>> {
    return methodOf(this.fittedModel("simulate"), "simulate")(this.cheapestDesign(X), options) as never;
  }

  /**
   * Runs the transformers, and then the model's `score`.
   *
   * @param X The first step's input, with the same columns as in `fit`.
   * @param y The observations or labels in the same rows, as [time], or [time, neuron] for a population.
   * @returns One score, or with `perNeuron` one for each neuron. Higher is better.
   */
  score<Score = number & Float64Array>(X: Features, y: Targets, options: UntypedOptions): Score;
  score(
    X: Features,
    y: TargetsOf<FinalOf<Steps>>,
    options: ScoreOptionsOf<FinalOf<Steps>> & { perNeuron: true },
  ): Float64Array;
  score(
    X: Features,
    y: TargetsOf<FinalOf<Steps>>,
    options?: ScoreOptionsOf<FinalOf<Steps>> & { perNeuron?: false },
  ): number;
  score(X: Features, y: TargetsOf<FinalOf<Steps>>, options: ScoreOptionsOf<FinalOf<Steps>>): number | Float64Array;
  score(X: Features, y: Targets, options: AnyScoreOptions = {}): number | Float64Array {
    return this.fittedModel("score").score(this.cheapestDesign(X), y, options);
  }

  override clone(): this {
    const copy = super.clone();
    copy.adopt({
      steps: copy.steps.map(([name, step]) => [name, step instanceof Configurable ? step : (step.clone?.() ?? step)]),
    });
    return copy;
  }

  /** @internal */
  get transformers(): PipelineTransformer[] {
    return this.steps.slice(0, -1).map(([, step]) => step as PipelineTransformer);
  }

  /** @internal Whether no step can learn from y, so that a fold's design serves any y. A subclass's own `fit` might. */
  get ignoresTargets(): boolean {
    return this.transformers.every(({ fit }) =>
      [TransformerBasis, ColumnTransformer].some(({ prototype }) => prototype.fit === fit),
    );
  }

  /** @internal As a model's. */
  fitShare(X: Features, y: Targets, request: FitRequest): this {
    (this.model as BaseEstimator).fitShare(this.fitTransformers(X, y), y, request);
    return this;
  }

  /** @internal Returns the cheapest design. */
  fitTransformers(X: Features, y: Targets): Features {
    return this.transformers.reduce((values, step, i) => {
      step.fit?.(values as ArrayInput, y as ArrayInput);
      return this.applyStep(i, values);
    }, X);
  }

  /** @internal What `transform` gives, or a `Design` of it if that is cheaper. */
  cheapestDesign(X: Features): Features {
    // A subclass may compute something else.
    if (Object.getPrototypeOf(this).transform !== Pipeline.prototype.transform) return this.transform(X);
    return this.transformers.reduce((values, _, i) => this.applyStep(i, values), X);
  }

  /** Only the model can make use of a `Design`, so only the step before it may give one. */
  private applyStep(position: number, values: Features): Features {
    const { transformers } = this;
    const step = transformers[position]!;
    return step instanceof TransformerBasis && position === transformers.length - 1
      ? step.cheapestDesign(values as ArrayInput)
      : step.transform(values as ArrayInput);
  }

  private fittedModel(use: string): BaseEstimator {
    const model: BaseEstimator = this.model;
    model.fitted(use);
    return model;
  }

  /** @internal A whole step may be swapped for a bare basis. */
  override change(entries: readonly (readonly [string, unknown])[], prefix: string): void {
    const named = new Map(this.steps);
    const intoBasis = ([path, value]: readonly [string, unknown]): readonly [string, unknown] =>
      value instanceof Basis && named.get(path) instanceof TransformerBasis ? [`${path}.basis`, value] : [path, value];
    const foreign = entries.filter(([path]) => named.has(path) && !this.parts().has(path));
    for (const [name, value] of foreign) this.replace(name, value);
    super.change(entries.filter((entry) => !foreign.includes(entry)).map(intoBasis), prefix);
  }

  /** @internal */
  protected override parts(): Map<string, Configurable> {
    return new Map(this.steps.filter(([, step]) => step instanceof Configurable) as [string, BaseEstimator][]);
  }

  /** @internal A transformer that does not know its input shapes takes those of the one before it. */
  protected override replace(name: string, value: unknown): void {
    const previous = new Map(this.steps).get(name);
    if (value instanceof TransformerBasis && previous instanceof TransformerBasis) {
      const shapes = previous.basis.inputShapes;
      const inherits =
        value.basis.inputShapes.includes(undefined) &&
        !shapes.includes(undefined) &&
        value.basis.nInputs === shapes.length;
      if (inherits) value.setInputShape(...(shapes as number[][]));
    }
    this.adopt({
      steps: checkSteps(
        "steps",
        this.steps.map((step) => (step[0] === name ? [name, value] : step)),
      ),
    });
  }

  override toString(): string {
    return [
      "Pipeline",
      ...this.steps.map(
        ([name, step]) => `${describe(name)}: ${step instanceof Configurable ? step : "a transformer"}`,
      ),
    ].join("\n");
  }
}

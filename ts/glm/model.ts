import type { ArrayInput } from "../array/input.js";
import { kernels } from "../backend/kernels.js";
import { checkAtLeast, checkBoolean, checkChoice, checkInteger, checkOptions, checkPositive } from "../base/check.js";
import { NotFittedError, ShapeError } from "../base/errors.js";
import { formatTable, Printable } from "../base/format.js";
import { warn } from "../base/warnings.js";
import { TsdFrame } from "../series/index.js";
import { type Matrix, toCounts, toDesign } from "./data.js";
import { throwOnFault } from "./faults.js";
import { type FitInfo, summarizeFit, warnOfTrouble } from "./fit-info.js";
import { SCORE_TYPES, type ScoreType, scoreOverall, scorePerNeuron } from "./score.js";

export interface GLMOptions {
  /** The distribution of the counts, whose mean is exp(X * coef + intercept). Default: "Poisson". */
  observationModel?: "Poisson";
  /** "Ridge" adds strength / 2 * |coef|² to each neuron's objective. Default: "UnRegularized". */
  regularizer?: "UnRegularized" | "Ridge";
  /** Default: 1. */
  regularizerStrength?: number;
  /** A fit ends when its objective is estimated to be this close to the minimum, relatively. Default: 1e-12. */
  tol?: number;
  /** The most steps for each neuron. Default: 500. */
  maxIter?: number;
}

export interface ScoreOptions {
  /** Default: "log-likelihood". */
  scoreType?: ScoreType;
  /** Gives a score for each neuron. Default: false. */
  perNeuron?: boolean;
}

/** The solver keeps a Hessian for each neuron. native/kernels/glm/fit.cpp has the same limit. */
const MOST_FEATURES = 16384;

/** @internal */
export interface Fitted {
  /** [feature, neuron] */
  coef: Float64Array;
  intercept: Float64Array;
  info: FitInfo;
  /** The counts that it was fitted to, if they had labels. */
  neurons: Pick<TsdFrame, "columns" | "info"> | undefined;
}

/** What `GLM` and `PopulationGLM` share. They differ only in the shapes that they take and give. */
export abstract class Model extends Printable {
  readonly observationModel: "Poisson";
  readonly regularizer: "UnRegularized" | "Ridge";
  readonly regularizerStrength: number;
  readonly tol: number;
  readonly maxIter: number;
  #fitted: Fitted | undefined;
  readonly #kind: "GLM" | "PopulationGLM";

  /** @internal */
  protected constructor(kind: "GLM" | "PopulationGLM", options: GLMOptions) {
    super();
    checkOptions(kind, options, ["regularizer", "regularizerStrength", "observationModel", "tol", "maxIter"]);
    this.#kind = kind;
    this.observationModel = checkChoice("observationModel", options.observationModel ?? "Poisson", ["Poisson"]);
    this.regularizer = checkChoice("regularizer", options.regularizer ?? "UnRegularized", ["UnRegularized", "Ridge"]);
    this.regularizerStrength = checkAtLeast("regularizerStrength", options.regularizerStrength ?? 1, 0);
    this.tol = checkPositive("tol", options.tol ?? 1e-12);
    this.maxIter = checkInteger("maxIter", options.maxIter ?? 500, 1);
    if (this.regularizer === "UnRegularized" && options.regularizerStrength) {
      warn("OPTION_IGNORED", 'regularizerStrength has no effect without a regularizer, such as "Ridge".');
    }
  }

  /** How the last fit went. */
  get fitInfo(): FitInfo {
    return this.fitted("fitInfo").info;
  }

  /**
   * Fits the counts `y` on the design `X`, [time, feature], and returns this model. A row with a NaN
   * anywhere in `X` or `y` is left out. A fit that does not reach the optimum warns.
   */
  fit(X: ArrayInput, y: ArrayInput): this {
    const design = toDesign(X);
    const counts = toCounts(y, this.#kind === "PopulationGLM", design);
    if (design.columns > MOST_FEATURES) {
      throw new ShapeError(`X has ${design.columns} features; the most that can be fitted is ${MOST_FEATURES}.`);
    }
    const result = kernels.poissonFit({
      x: design.data,
      features: design.columns,
      y: counts.data,
      neurons: counts.columns,
      ridge: this.regularizer === "Ridge" ? this.regularizerStrength : 0,
      tolerance: this.tol,
      maxIterations: this.maxIter,
    });
    throwOnFault(result.fault, design, counts);
    const frame = y instanceof TsdFrame ? y : undefined;
    const neurons = frame && { columns: frame.columns, info: frame.info };
    this.#fitted = { coef: result.coef, intercept: result.intercept, info: summarizeFit(result), neurons };
    warnOfTrouble(this.#fitted.info, counts);
    return this;
  }

  /** How well the model predicts `y`, over the rows without a NaN. Higher is better. */
  score(X: ArrayInput, y: ArrayInput, options: ScoreOptions & { perNeuron: true }): Float64Array;
  score(X: ArrayInput, y: ArrayInput, options?: ScoreOptions & { perNeuron?: false }): number;
  score(X: ArrayInput, y: ArrayInput, options: ScoreOptions): number | Float64Array;
  score(X: ArrayInput, y: ArrayInput, options: ScoreOptions = {}): number | Float64Array {
    checkOptions("score", options, ["scoreType", "perNeuron"]);
    const type = checkChoice("scoreType", options.scoreType ?? "log-likelihood", SCORE_TYPES);
    const perNeuron = checkBoolean("perNeuron", options.perNeuron ?? false);
    const { coef, intercept } = this.fitted("score");
    const design = this.#matchingDesign(X);
    const counts = toCounts(y, this.#kind === "PopulationGLM", design);
    if (counts.columns !== intercept.length) {
      throw new ShapeError(`y has ${counts.columns} neurons, but the model was fitted to ${intercept.length}.`);
    }
    const result = kernels.poissonLikelihoods({
      x: design.data,
      features: design.columns,
      y: counts.data,
      coef,
      intercept,
    });
    throwOnFault(result.fault, design, counts);
    return perNeuron ? scorePerNeuron(type, result, counts) : scoreOverall(type, result);
  }

  /** @internal */
  protected fitted(use: string): Fitted {
    if (this.#fitted) return this.#fitted;
    throw new NotFittedError(`This ${this.#kind} has not been fitted: call fit(X, y) before ${use}.`);
  }

  /** @internal Expected counts as [row, neuron]. */
  protected rates(X: ArrayInput): { rates: Float64Array; design: Matrix } {
    const { coef, intercept } = this.fitted("predict");
    const design = this.#matchingDesign(X);
    const { fault, rates } = kernels.poissonPredict({ x: design.data, features: design.columns, coef, intercept });
    throwOnFault(fault, design);
    return { rates, design };
  }

  #matchingDesign(X: ArrayInput): Matrix {
    const design = toDesign(X);
    const features = this.#fitted!.coef.length / this.#fitted!.intercept.length;
    if (design.columns === features) return design;
    throw new ShapeError(`X has ${design.columns} features, but the model was fitted on ${features}.`);
  }

  override toString(): string {
    const penalty = this.regularizer === "Ridge" ? `Ridge ${this.regularizerStrength}` : this.regularizer;
    const title = `${this.#kind}: ${this.observationModel}, ${penalty}`;
    if (!this.#fitted) return `${title}, not fitted`;
    const { neurons } = this.#fitted.info;
    const fields = ["objective", "iterations", "stopReason"] as const;
    return formatTable(`${title}, ${this.#fitted.coef.length / neurons.length} features`, {
      rows: neurons.length,
      columns: fields.length + 1,
      header: (column) => fields[column - 1] ?? "neuron",
      cell: (row, column) => (column === 0 ? row : neurons[row]![fields[column - 1]!]),
    });
  }
}

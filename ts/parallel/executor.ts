import type { ArrayInput } from "../array/input.js";
import type { LabeledArray } from "../array/labeled-array.js";
import { checkBoolean, checkOptions } from "../base/check.js";
import { type Control, checkControl } from "../base/control.js";
import { ExecutorError } from "../base/errors.js";
import { Printable } from "../base/format.js";
import type { Basis, TransformerBasis } from "../basis/index.js";
import { type Features, isNamed } from "../estimator/data.js";
import { pickRowOptions } from "../estimator/row-options.js";
import type { FitOptions, SessionOptions, Simulated, Targets } from "../glm/index.js";
import type { NetworkActivity, NetworkInputs, SimulateNetworkOptions } from "../inference/index.js";
import {
  type CrossValPredictOptions,
  type CrossValScoreOptions,
  GridSearchCV,
  type HeldOut,
  type PredictMethod,
  type SplitOptions,
} from "../selection/index.js";
import { type AnyEstimator, checkEstimator, modelOf } from "../selection/trials.js";
import type { AnyTsd } from "../series/index.js";
import type { PeakOptions, Peaks } from "../signal/index.js";
import {
  type AnalysisArguments,
  type AnalysisName,
  type AnalysisResult,
  analysisNamed,
  type MethodArguments,
  type MethodName,
  type MethodResult,
} from "./analyses.js";
import { Call } from "./call.js";
import type { FileData } from "./file-data.js";
import { ByRow, restore, snapshot } from "./messages.js";
import type { Transport } from "./transport.js";

/** `groups` is for a search, and `initParams` for a model or a pipeline. */
export interface ExecutorFitOptions extends Control, SplitOptions, FitOptions, SessionOptions {}

type FilterName = Extract<AnalysisName, `apply${string}Filter`>;
type Rest<Args> = Args extends [unknown, ...infer Others] ? Others : never;

/**
 * Runs fits and analyses away from the calling thread. A call copies its arguments before it returns, so they
 * stay the caller's to use and change. Only data can be sent: a function of your own is an error.
 */
export class Executor extends Printable {
  private readonly calls = new Map<AbortController, Promise<unknown>>();
  private closing: Promise<void> | undefined;

  /** @internal `capacity` is how many calls may be running or waiting. */
  constructor(
    private readonly transport: Transport,
    private readonly capacity: number,
    private readonly title: string,
  ) {
    super();
  }

  /** The number of calls that are running or waiting. */
  get pending(): number {
    return this.calls.size;
  }

  /**
   * Fits on the workers. A search is spread over its designs and folds, a population over its neurons, and a `GLMHMM`
   * over its restarts.
   *
   * @param estimator A model, pipeline or search. It is left unchanged.
   * @param X The features, as the estimator's own `fit` takes them, or a `fileData` that holds them.
   * @param y The targets, with a row for each row of `X`, or a `fileData` that holds them.
   * @returns A fitted copy of the estimator, with the result of its own `fit`.
   */
  async fit<E extends AnyEstimator | GridSearchCV<AnyEstimator>>(
    estimator: E,
    X: Features | FileData,
    y: Targets | FileData,
    options: ExecutorFitOptions = {},
  ): Promise<E> {
    const isSearch = estimator instanceof GridSearchCV;
    const model = modelOf(isSearch ? estimator.estimator : checkEstimator("estimator", estimator));
    checkOptions("fit", options, ["signal", "onProgress", isSearch ? "groups" : "initParams", ...model.rowOptions]);
    checkControl(options);
    const { signal, groups, initParams, onProgress = isSearch ? estimator.onProgress : undefined } = options;
    const [copy, split, start] = restore(
      snapshot([isSearch ? estimator.clone() : estimator, { groups }, initParams && model.toStart(initParams)]),
    ) as [AnyEstimator | GridSearchCV<AnyEstimator>, SplitOptions, unknown];
    const rows = pickRowOptions(options, model.rowOptions);
    return this.start(Object.keys(rows).length > 0 ? [X, y, new ByRow(rows)] : [X, y], signal, (call) =>
      copy instanceof GridSearchCV ? call.search(copy, split, onProgress) : call.fit(copy, start, onProgress),
    ) as Promise<E>;
  }

  /**
   * Calls a function that `tetrode` exports, on a worker. Its options, or one more argument, may hold a `signal`.
   * A function that takes `onProgress` reports to it from there. `crossValScore`, `crossValPredict` and
   * `termImportance` are spread over their folds.
   *
   * @param name The function's name, such as "computeTuningCurves"; or "predict" or "standardErrors", for that method of
   *   the fitted model that follows.
   * @param x The function's first argument, which its others follow. A `fileData` may stand for a required one.
   * @returns What the function returns, copied back from the worker.
   */
  run<
    const Options extends PeakOptions & {
      /** Cancels the call, which then rejects with the signal's reason. */
      signal?: AbortSignal;
    } = Record<never, never>,
  >(name: "findPeaks", x: ArrayInput | FileData, options?: Options): Promise<Peaks<Options>>;
  run(
    name: "crossValScore",
    estimator: AnyEstimator,
    X: Features | FileData,
    y: Targets | FileData,
    options?: CrossValScoreOptions<AnyEstimator> &
      Pick<Control, "signal"> & {
        /** Whether each neuron is scored on its own. */
        perNeuron?: false;
      },
  ): Promise<Float64Array>;
  run(
    name: "crossValScore",
    estimator: AnyEstimator,
    X: Features | FileData,
    y: Targets | FileData,
    options: CrossValScoreOptions<AnyEstimator> &
      Pick<Control, "signal"> & {
        /** Scores each neuron on its own, as [fold, neuron]. */
        perNeuron: true;
      },
  ): Promise<LabeledArray>;
  run<E extends AnyEstimator, X extends Features, Y extends Targets, Method extends PredictMethod = "predict">(
    name: "crossValPredict",
    estimator: E,
    X: X,
    y: Y,
    options?: CrossValPredictOptions<Method>,
  ): Promise<HeldOut<E, X | Y, Method>>;
  run<E extends AnyEstimator, Inputs extends NetworkInputs | undefined = undefined>(
    name: "simulateNetwork",
    model: E,
    basis: Basis | TransformerBasis,
    options?: SimulateNetworkOptions<Inputs>,
  ): Promise<Simulated<NetworkActivity<E, Inputs>>>;
  run<Name extends MethodName, M extends AnyEstimator & Record<Name, unknown>>(
    name: Name,
    model: M,
    ...args: MethodArguments<M[Name]>
  ): Promise<MethodResult<M[Name]>>;
  run<Name extends FilterName, S extends AnyTsd>(
    name: Name,
    data: S,
    ...args: Rest<AnalysisArguments<Name>>
  ): Promise<S>;
  run<Name extends AnalysisName>(name: Name, ...args: AnalysisArguments<Name>): Promise<AnalysisResult<Name>>;
  async run(name: string, ...args: unknown[]): Promise<unknown> {
    analysisNamed(name);
    const last = args.at(-1);
    const controlled = isNamed(last) && ("signal" in last || "onProgress" in last);
    const { signal, onProgress, ...options } = controlled ? (last as Control) : {};
    checkControl({ signal, onProgress });
    const sent = controlled ? [...args.slice(0, -1), ...(Object.keys(options).length > 0 ? [options] : [])] : args;
    return this.start(sent, signal, (call) => call.run(name, onProgress));
  }

  /** Refuses new calls, waits for the pending ones unless `force` fails them, and then lets the workers go. */
  close(
    options: {
      /** Whether pending calls fail at once, with the code "EXECUTOR_CLOSED". Default: false. */
      force?: boolean;
    } = {},
  ): Promise<void> {
    checkOptions("close", options, ["force"]);
    for (const controller of checkBoolean("force", options.force ?? false) ? this.calls.keys() : []) {
      controller.abort(
        new ExecutorError(`The ${this.title} was closed before this call had finished.`, "EXECUTOR_CLOSED"),
      );
    }
    this.closing ??= Promise.allSettled(this.calls.values()).then(() => this.transport.close());
    return this.closing;
  }

  private start(
    data: unknown[],
    signal: AbortSignal | undefined,
    work: (call: Call) => Promise<unknown>,
  ): Promise<unknown> {
    if (this.closing) throw new ExecutorError(`The ${this.title} is closed.`, "EXECUTOR_CLOSED");
    signal?.throwIfAborted();
    if (this.calls.size >= this.capacity) {
      throw new ExecutorError(
        `The ${this.title} is full, with ${this.calls.size} calls pending. Try again later, or raise maxQueue.`,
        "QUEUE_FULL",
      );
    }
    const copy = snapshot(data);
    const controller = new AbortController();
    const forward = (): void => controller.abort(signal!.reason);
    signal?.addEventListener("abort", forward);
    const finished = this.transport
      .store(copy, controller.signal)
      .then((dataset) =>
        work(new Call(this.transport, dataset, controller)).finally(() => {
          // After a failure, the call's other tasks are of no use.
          controller.abort();
          return dataset.release();
        }),
      )
      .finally(() => {
        signal?.removeEventListener("abort", forward);
        this.calls.delete(controller);
      });
    this.calls.set(controller, finished);
    return finished;
  }

  override toString(): string {
    return `Executor: a ${this.title}, ${this.closing ? "closed" : `${this.pending} calls pending`}`;
  }
}

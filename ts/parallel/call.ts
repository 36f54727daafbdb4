// One call of an executor, cut into tasks.
import { positions } from "../array/rows.js";
import type { Control } from "../base/control.js";
import { warn } from "../base/warnings.js";
import { isNamed } from "../estimator/data.js";
import type { ByFold, Outline } from "../selection/by-fold.js";
import { type LeftOut, unionOf } from "../selection/common-rows.js";
import type { checkCv } from "../selection/folds.js";
import type { GridSearchCV } from "../selection/index.js";
import type { Fold, SplitOptions } from "../selection/splitters.js";
import { type AnyEstimator, modelOf, type Trial } from "../selection/trials.js";
import { BY_FOLD } from "./analyses.js";
import { type Reply, restore, snapshot } from "./messages.js";
import type { Task } from "./tasks.js";
import type { Dataset, Transport } from "./transport.js";

type Listener = Control["onProgress"];

export class Call {
  private readonly warned = new Set<string>();

  constructor(
    private readonly transport: Transport,
    private readonly dataset: Dataset,
    private readonly controller: AbortController,
  ) {}

  /** Gives the task's result, or throws its error. A warning that several tasks share is given once. */
  async submit(task: Task, last: boolean, report: (share: number) => void = () => {}): Promise<unknown> {
    const { signal } = this.controller;
    const guarded = (share: number): void => {
      try {
        if (!signal.aborted) report(share);
      } catch (error) {
        this.controller.abort(error);
      }
    };
    signal.throwIfAborted();
    const reply = restore(await this.dataset.submit(snapshot(task), { signal, report: guarded, last })) as Reply;
    for (const { code, message } of reply.warnings.filter((warning) => !this.warned.has(warning.message)))
      warn(code, message);
    for (const { message } of reply.warnings) this.warned.add(message);
    if ("error" in reply) throw reply.error;
    guarded(1);
    signal.throwIfAborted();
    return reply.result;
  }

  /** Runs tasks side by side. Progress counts each by its weight. */
  private all(
    tasks: readonly Task[],
    weights: readonly number[],
    last: boolean,
    onProgress: Listener,
  ): Promise<unknown[]> {
    const total = weights.reduce((a, b) => a + b, 0);
    const shares = tasks.map(() => 0);
    const report = (i: number, share: number): void => {
      if (share <= shares[i]!) return;
      shares[i] = share;
      onProgress?.({
        done: Math.round(1e6 * shares.reduce((done, own, k) => done + own * weights[k]!, 0)) / 1e6,
        total,
      });
    };
    return Promise.all(
      tasks.map((task, i) => this.submit(task, last && tasks.length === 1, (share) => report(i, share))),
    );
  }

  async run(name: string, onProgress: Listener): Promise<unknown> {
    if (BY_FOLD[name]) return this.runByFold(name, BY_FOLD[name], onProgress);
    const [result] = await this.all([{ kind: "run", name, watched: onProgress !== undefined }], [1], true, onProgress);
    return result;
  }

  private async runByFold(name: string, { join }: ByFold, onProgress: Listener): Promise<unknown> {
    const isWhole = (reply: unknown): boolean => !(isNamed(reply) && "piece" in reply);
    const pieceOf = (reply: unknown): unknown => (reply as { piece: unknown }).piece;
    const first = await this.submit({ kind: "run", name, piece: "outline" }, false);
    if (isWhole(first)) return first;
    const outline = pieceOf(first) as Outline;
    const replies = await this.all(
      outline.folds.map((piece) => ({ kind: "run", name, watched: onProgress !== undefined, piece })),
      outline.folds.map(() => 1),
      true,
      onProgress,
    );
    return replies.find(isWhole) ?? join(outline, replies.map(pieceOf));
  }

  /** A fit's independent parts, such as neurons, are shared among the idle workers. The result does not depend on how. */
  async fit(estimator: AnyEstimator, start: unknown, onProgress: Listener): Promise<AnyEstimator> {
    const mostShares = modelOf(estimator).mostShares(start);
    const parts = mostShares > 1 ? Math.min(mostShares, Math.max(1, await this.transport.idle())) : 1;
    const tasks = positions(parts).map((part): Task => ({ kind: "fit", estimator, start, share: { part, parts } }));
    const shares = (await this.all(
      tasks,
      tasks.map(() => 1),
      true,
      onProgress,
    )) as AnyEstimator[];
    modelOf(shares[0]!).joinShares(shares.map(modelOf));
    return shares[0]!;
  }

  private async rowsLeftOut(rivals: readonly AnyEstimator[], fold: Fold): Promise<LeftOut | undefined> {
    const found = await Promise.all(
      rivals.map((estimator) => this.submit({ kind: "leftOut", estimator, fold }, false)),
    );
    return unionOf(found as (LeftOut | undefined)[]);
  }

  async search(
    search: GridSearchCV<AnyEstimator>,
    options: SplitOptions,
    onProgress: Listener,
  ): Promise<GridSearchCV<AnyEstimator>> {
    const folds = await this.submit(
      { kind: "folds", cv: search.cv as ReturnType<typeof checkCv>, options, model: modelOf(search.estimator) },
      false,
    );
    const { rivals, tasks, conclude } = search.plan(folds as Fold[]);
    const leftOut = new Map(
      await Promise.all((folds as Fold[]).map(async (fold) => [fold, await this.rowsLeftOut(rivals, fold)] as const)),
    );
    const found = await this.all(
      tasks.map(({ estimators, fold }) => ({
        kind: "trials",
        estimators,
        fold,
        settings: { ...search.trialSettings, leftOut: leftOut.get(fold) },
      })),
      tasks.map(({ estimators }) => estimators.length),
      false,
      onProgress,
    );
    for (const [i, { record }] of tasks.entries()) record(found[i] as Trial[]);
    const outcome = conclude();
    outcome.bestEstimator &&= await this.fit(outcome.bestEstimator, undefined, undefined);
    return search.accept(outcome);
  }
}

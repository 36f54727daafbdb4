// The work that a worker can be asked for.
import { watchProgress } from "../backend/progress.js";
import { activeEngine, type Configuration, configure } from "../backend/select.js";
import { setWarningHandler, type TetrodeWarning } from "../base/warnings.js";
import type { Features } from "../estimator/data.js";
import type { BaseEstimator, Share } from "../estimator/estimator.js";
import { toObserved } from "../estimator/rows.js";
import type { Targets } from "../estimator/targets.js";
import { type Access, limitAccess } from "../io/source/access.js";
import { type checkCv, makeFolds } from "../selection/folds.js";
import type { Fold, SplitOptions } from "../selection/splitters.js";
import { type AnyEstimator, rowsLeftOut, runTrials, type TrialSettings } from "../selection/trials.js";
import { analysisNamed, BY_FOLD } from "./analyses.js";
import { FileData } from "./file-data.js";
import { type ByRow, type Packed, type Reply, restore, snapshot } from "./messages.js";

/**
 * The data of "run" are its arguments, and those of the others are X, y and perhaps a `ByRow`. With `piece`, a
 * cross-validation gives `{ piece }`: its outline, or its work on one fold. A worker too old to know that gives the
 * whole result.
 */
export type Task =
  | { kind: "run"; name: string; watched?: boolean; piece?: "outline" | Fold }
  | { kind: "folds"; cv: ReturnType<typeof checkCv>; options: SplitOptions; model?: BaseEstimator }
  | { kind: "leftOut"; estimator: AnyEstimator; fold: Fold }
  | { kind: "trials"; estimators: AnyEstimator[]; fold: Fold; settings: TrialSettings }
  | { kind: "fit"; estimator: AnyEstimator; start: unknown; share: Share };

/** What a pool posts to a worker. */
export interface Order {
  id: number;
  task: Packed;
  data: Packed;
  configuration: Configuration;
  access: Access | undefined;
}

function perform(task: Task, data: unknown[], report: (share: number) => void): unknown {
  if (task.kind === "run") {
    const call = (): unknown => {
      if (!task.piece) return analysisNamed(task.name)(...data);
      const { outline, onFold } = BY_FOLD[task.name]!.plan(...(data as [AnyEstimator, Features, Targets]));
      return { piece: task.piece === "outline" ? outline() : onFold(task.piece) };
    };
    return task.watched ? watchProgress(report, call) : call();
  }
  const observed = toObserved(data[0] as Features, data[1] as Targets, (data[2] as ByRow | undefined)?.options);
  if (task.kind === "folds") return makeFolds(task.cv, observed, task.options.groups, task.model);
  if (task.kind === "leftOut") return rowsLeftOut(task.estimator, observed, task.fold);
  if (task.kind === "trials") {
    let done = 0;
    return runTrials(task.estimators, observed, task.fold, task.settings, () =>
      report(++done / task.estimators.length),
    );
  }
  const { estimator, start, share } = task;
  return watchProgress(report, () => estimator.fitShare(observed.X, observed.y, { rows: observed.rows, start, share }));
}

let configured = "";

/** Never rejects: an error is part of the reply. `report` hears what share of the task is done. */
export async function execute(
  { task, data, configuration, access }: Order,
  report: (share: number) => void,
): Promise<Packed> {
  const warnings: TetrodeWarning[] = [];
  setWarningHandler((warning) => warnings.push(warning));
  limitAccess(access);
  try {
    if (configured !== JSON.stringify(configuration)) configure(configuration);
    configured = JSON.stringify(configuration);
    await activeEngine().prepare?.();
    const loaded = await Promise.all(
      (restore(data) as unknown[]).map((item) => (item instanceof FileData ? item.load() : item)),
    );
    return snapshot({ result: perform(restore(task) as Task, loaded, report), warnings } satisfies Reply);
  } catch (error) {
    return snapshot({ error, warnings } satisfies Reply);
  }
}

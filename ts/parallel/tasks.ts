// The work that a worker can be asked for.
import type { ArrayInput } from "../array/input.js";
import { watchProgress } from "../backend/progress.js";
import { type Configuration, configure } from "../backend/select.js";
import { setWarningHandler, type TetrodeWarning } from "../base/warnings.js";
import type { Features } from "../glm/data.js";
import type { Fitted } from "../glm/fitted.js";
import type { Share } from "../glm/training.js";
import { type Access, limitAccess } from "../io/source/access.js";
import { Pipeline } from "../selection/index.js";
import { packed } from "../selection/rows.js";
import { type checkCv, type Fold, makeFolds, type SplitOptions } from "../selection/splitters.js";
import { type Estimator, modelOf, rowsLeftOut, runTrials, type TrialSettings } from "../selection/trials.js";
import { analysisNamed } from "./analyses.js";
import { FileData } from "./file-data.js";
import { type Packed, type Reply, restore, snapshot } from "./messages.js";

/** The data of "run" are its arguments, and those of the others [X, y]. */
export type Task =
  | { kind: "run"; name: string }
  | { kind: "folds"; cv: ReturnType<typeof checkCv>; options: SplitOptions }
  | { kind: "leftOut"; estimator: Estimator; fold: Fold }
  | { kind: "trials"; estimators: Estimator[]; fold: Fold; settings: TrialSettings }
  | { kind: "fit"; estimator: Estimator; start: Fitted | undefined; share: Share };

/** What a pool posts to a worker. */
export interface Order {
  id: number;
  task: Packed;
  data: Packed;
  configuration: Configuration;
  access: Access | undefined;
}

function perform(task: Task, data: unknown[], report: (share: number) => void): unknown {
  if (task.kind === "run") return analysisNamed(task.name)(...data);
  const [X, y] = [packed("X", data[0] as Features), packed("y", data[1] as ArrayInput)];
  if (task.kind === "folds") return makeFolds(task.cv, X, y, task.options);
  if (task.kind === "leftOut") return rowsLeftOut(task.estimator, X, y, task.fold);
  if (task.kind === "trials") {
    let done = 0;
    return runTrials(task.estimators, X, y, task.fold, task.settings, () => report(++done / task.estimators.length));
  }
  const { estimator, start, share } = task;
  const design = estimator instanceof Pipeline ? estimator.fitTransformers(X, y) : X;
  const model = modelOf(estimator);
  model.state = watchProgress(report, () => model.solve(design, y, start, share));
  return estimator;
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
    const loaded = await Promise.all(
      (restore(data) as unknown[]).map((item) => (item instanceof FileData ? item.load() : item)),
    );
    return snapshot({ result: perform(restore(task) as Task, loaded, report), warnings } satisfies Reply);
  } catch (error) {
    return snapshot({ error, warnings } satisfies Reply);
  }
}

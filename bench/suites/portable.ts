import type { Row } from "../row.js";
import { rows as analyses } from "./analyses.js";
import { rows as bases } from "./bases.js";
import { rows as glm } from "./glm.js";
import { rows as models } from "./models.js";
import { rows as series } from "./series.js";
import { rows as signals } from "./signals.js";
import { rows as trials } from "./trials.js";

/** The rows that need nothing of Node. `suite` names their peers' module. */
export const PORTABLE_ROWS: (Row & { suite: string })[] = Object.entries({
  glm,
  models,
  bases,
  signals,
  series,
  analyses,
  trials,
}).flatMap(([suite, rows]) => rows.map((row) => ({ ...row, suite })));

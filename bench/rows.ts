import type { Row } from "./row.js";
import { rows as analyses } from "./suites/analyses.js";
import { rows as files } from "./suites/files.js";
import { rows as glm } from "./suites/glm.js";
import { rows as series } from "./suites/series.js";
import { rows as signals } from "./suites/signals.js";

export const ROWS: (Row & { suite: string })[] = Object.entries({ glm, signals, series, analyses, files }).flatMap(
  ([suite, rows]) => rows.map((row) => ({ fixed: suite === "files", ...row, suite })),
);

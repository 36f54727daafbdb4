import type { Row } from "./row.js";
import { rows as glm } from "./suites/glm.js";

export const ROWS: (Row & { suite: string })[] = Object.entries({ glm }).flatMap(([suite, rows]) =>
  rows.map((row) => ({ ...row, suite })),
);

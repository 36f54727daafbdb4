import type { Row } from "./row.js";
import { rows as files } from "./suites/files.js";
import { PORTABLE_ROWS } from "./suites/portable.js";

export const ROWS: (Row & { suite: string })[] = [
  ...PORTABLE_ROWS,
  ...files.map((row) => ({ ...row, fixed: true, suite: "files" })),
];

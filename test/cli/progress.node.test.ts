import { expect, it } from "vitest";
import { progressLine } from "../../ts/cli/output.js";

it.each([
  [1, 4, 10, "Fit [######..................] 25%, about 30 s left"],
  [1, 2, 600, "Fit [############............] 50%, about 10 min left"],
  [1, 10, 600, "Fit [##......................] 10%, about 1 h 30 min left"],
  [0, 1, 600, "Fit [........................] 0%"],
  [1, 2, 0.1, "Fit [############............] 50%"],
  [1, 1, 600, "Fit [########################] 100%"],
])("shows %d of %d after %d s as %s", (done, total, seconds, line) =>
  expect(progressLine("Fit", { done, total }, seconds)).toBe(line),
);

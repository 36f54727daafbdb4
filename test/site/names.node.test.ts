import { expect, it } from "vitest";
import { importsOf, nameIn } from "../../site/reference/names.js";
import { synonymsIn } from "../../site/search.js";

const entry = (path) => ({
  name: path.split("#").at(-1),
  isMethod: path.includes("#"),
  isAlsoField: path === "envelope",
  path,
});
const NAMES = "findPeaks fft GLM envelope decimate Tsd#decimate Tsd#binAverage Tsd#count GLM#getParams PCA#getParams"
  .split(" ")
  .map(entry);

it.each([
  ["findPeaks", "findPeaks"],
  ["new GLM({ tol: 1 })", "GLM"],
  ["fft", "fft"],
  ["envelope(x)", "envelope"],
  ["lfp.binAverage(0.1)", "Tsd#binAverage"],
  ["envelope", undefined],
  ["decimate(2)", undefined],
  ["count", undefined],
  ["getParams", undefined],
  ["nmo.GLM", undefined],
  ["findPeaks(x).length + 1", undefined],
])("links `%s` to %s", (code, path) => {
  expect(nameIn(code, NAMES, [])?.path).toBe(path);
});

it("links a plain word that the page imports", () => {
  const imported = importsOf(
    'import {\n  envelope as e,\n  type Tsd,\n} from "tetrode";\nimport { dot } from "other";',
  );
  expect([imported, nameIn("envelope", NAMES, imported)?.path]).toEqual([["envelope", "Tsd"], "envelope"]);
});

it("refuses a synonym of a name that the library does not have", () => {
  expect(() => synonymsIn("| maxima | `findPeeks` | [Signals](../docs/signals.md) |", NAMES)).toThrow(
    "names findPeeks",
  );
});

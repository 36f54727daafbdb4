// What the general figures draw beside their data: lines of reference, and which points are significant.
import * as Plot from "@observablehq/plot";
import type { ArrayInput } from "../array/input.js";
import { checkFinite, checkPositive, invalid } from "../base/check.js";
import { ArgumentError } from "../base/errors.js";
import { INK } from "./colors.js";
import { checkCount, valuesOf } from "./data.js";
import type { FigureOptions } from "./options.js";

export interface ReferenceOptions extends FigureOptions {
  /** Where upright dashed lines cross the horizontal axis, as at an event's time. */
  xLines?: number | ArrayInput;
  /** Where level dashed lines cross the vertical axis, as at chance. */
  yLines?: number | ArrayInput;
}

export const DASHED = { stroke: INK, strokeDasharray: "3 3" };

export function referencesOf(options: ReferenceOptions): { xLines: number[]; yLines: number[] } {
  const read = (name: "xLines" | "yLines"): number[] => {
    const given = options[name] ?? [];
    return Array.from(valuesOf(name, typeof given === "number" ? [given] : given), (at) =>
      checkFinite(`Each of ${name}`, at),
    );
  };
  return { xLines: read("xLines"), yLines: read("yLines") };
}

/** @internal */
export const referenceMarks = ({ xLines, yLines }: ReturnType<typeof referencesOf>, stroke = INK): Plot.Markish[] => [
  xLines.length > 0 ? Plot.ruleX(xLines, { ...DASHED, stroke }) : null,
  yLines.length > 0 ? Plot.ruleY(yLines, { ...DASHED, stroke }) : null,
];

export interface SignificanceOptions<Values = ArrayInput> {
  /** One for each point. Those of at most `alpha` are marked, and the key says so. */
  pValues?: Values;
  /** In place of `pValues`: the key then speaks of q. */
  qValues?: Values;
  /** Default: 0.05. */
  alpha?: number;
}

const DEFAULT_ALPHA = 0.05;

/** The values that were given, the words for the key, and a function that tells which of some values pass. */
export function significanceOf<Values>({ pValues, qValues, alpha = DEFAULT_ALPHA }: SignificanceOptions<Values>) {
  if (checkPositive("alpha", alpha) >= 1) throw invalid("alpha", "below 1", alpha);
  if (pValues !== undefined && qValues !== undefined) throw new ArgumentError("Give pValues or qValues, not both.");
  const [letter, given] = pValues === undefined ? ["q", qValues] : ["p", pValues];
  if (given === undefined) return undefined;
  const name = `${letter}Values`;
  const passing = (values: Float64Array, count: number): boolean[] =>
    Array.from(checkCount(name, values, count), (value) => {
      if (value < 0 || value > 1) throw invalid(`Each of ${name}`, "from 0 to 1, or NaN", value);
      return value <= alpha;
    });
  return { name, given, passing, label: `${letter} ≤ ${alpha}` };
}

import type { ArrayInput } from "../array/input.js";
import { checkAtLeast, checkChoice, invalid } from "../base/check.js";
import { MAX_LENGTH } from "../base/dtype.js";
import { CONDITIONS } from "../base/enums.generated.js";
import { ShapeError } from "../base/errors.js";
import { refuseValues, toSignal } from "./samples.js";

/** A limit on a property: one number, one for each sample of the signal, or null for none. */
export type Limit = number | ArrayInput | null;

/** A minimum, or [minimum, maximum]. `[null, null]` only asks for the property to be measured. */
export type Condition = number | ArrayInput | readonly [Limit, Limit];

/** "gap": NaN is never a peak, nor are its neighbours, and a base is not sought beyond it. */
export type NanPolicy = "gap" | "raise";

/** Conditions on peaks. They are applied in the order listed here. */
export interface PeakOptions {
  /** The number of samples in the flat top. */
  plateauSize?: Condition;
  /** The signal's value at the peak. As for every condition, a value on a limit passes. */
  height?: Condition;
  /** The drop to each neighbouring sample. */
  threshold?: Condition;
  /** The least spacing, in samples. Higher peaks stay; of two equal ones, the later. */
  distance?: number;
  /** The height above the higher of the two bases. */
  prominence?: Condition;
  /** In samples, measured `relHeight` of the prominence below the top. */
  width?: Condition;
  /** The window around a peak in which its bases are sought, in samples. Default: the whole signal. */
  wlen?: number;
  /** The share of the prominence below the top at which widths are measured. Default: 0.5. */
  relHeight?: number;
  /** Default: "gap". */
  nanPolicy?: NanPolicy;
}

export const PEAK_OPTIONS = [...CONDITIONS, "distance", "wlen", "relHeight", "nanPolicy"] as const;

export type ConditionName = (typeof CONDITIONS)[number];

/** Options as the kernel takes them. A limit is empty if it is open. */
export interface PeakRules {
  conditions: Partial<Record<ConditionName, [least: Float64Array, most: Float64Array]>>;
  distance: number;
  reach: number;
  relHeight: number;
}

const OPEN = new Float64Array(0);

/** Splits a condition into its two limits. As in SciPy, any list of two is a pair. */
export function limitsOf(condition: Condition): readonly [Limit, Limit] {
  const pair = condition as readonly [Limit, Limit];
  return (Array.isArray(pair) || ArrayBuffer.isView(pair)) && pair.length === 2 ? pair : [condition as Limit, null];
}

function toLimit(name: string, limit: Limit | undefined, length: number): Float64Array {
  if (limit === null || limit === undefined) return OPEN;
  if (typeof limit === "number" && !Number.isNaN(limit)) return Float64Array.of(limit);
  if (typeof limit !== "object") throw invalid(name, "a number, an array as long as x, or [min, max]", limit);
  const values = toSignal(name, limit);
  if (values.length === length) return values;
  throw new ShapeError(
    `${name} has ${values.length} values; as an array it needs one for each of the ${length} samples.`,
  );
}

/** How far from a peak a window of `wlen` samples reaches. */
export function toReach(wlen: number | undefined): number {
  if (wlen === undefined || wlen === null) return MAX_LENGTH;
  if (!(typeof wlen === "number" && wlen > 1)) throw invalid("wlen", "a number above 1", wlen);
  return Math.min(Math.floor(Math.ceil(wlen) / 2), MAX_LENGTH);
}

export function toDistance(distance: number | undefined): number {
  return Math.min(Math.ceil(checkAtLeast("distance", distance ?? 1, 1)), MAX_LENGTH);
}

export function toRelHeight(relHeight: number | undefined): number {
  return checkAtLeast("relHeight", relHeight ?? 0.5, 0);
}

export function toPeakRules(options: PeakOptions, length: number): PeakRules {
  const conditions: PeakRules["conditions"] = {};
  for (const name of CONDITIONS) {
    const condition = options[name];
    if (condition === undefined || condition === null) continue;
    const [least, most] = limitsOf(condition);
    conditions[name] = [toLimit(name, least, length), toLimit(name, most, length)];
  }
  const { distance, wlen, relHeight } = options;
  return { conditions, distance: toDistance(distance), reach: toReach(wlen), relHeight: toRelHeight(relHeight) };
}

export function applyNanPolicy(name: string, x: Float64Array, policy: NanPolicy = "gap"): void {
  if (checkChoice("nanPolicy", policy, ["gap", "raise"]) === "raise")
    refuseValues(name, x, "NaN", 'nanPolicy is "raise", and "gap" would search between such samples');
}

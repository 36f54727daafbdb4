// Digital filters from analog prototypes, by the bilinear transform.
import type { ArrayInput } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import { positions } from "../array/rows.js";
import { checkChoice, checkInteger, checkOptions } from "../base/check.js";
import { ArgumentError } from "../base/errors.js";
import { BAND_TYPES, type BandType, toCutoffs } from "./cutoff.js";
import { conjugate, magnitude, minus, over, plus, type Root, root, scaled, squareRoot, times } from "./roots.js";

export interface ButterOptions {
  /** Default: "lowpass". */
  btype?: BandType;
  /** The sampling rate, in the unit of the cutoff. Default: 2, so that the Nyquist frequency is 1. */
  fs?: number;
}

export const HIGHEST_ORDER = 100;

const ONE = root(1);
const toDigital = (s: Root): Root => over(plus(ONE, s), minus(ONE, s));

/** Poles spread evenly in angle over the left half of an ellipse. */
function prototypePoles(order: number, across: number, along: number): Root[] {
  return positions(order).map((k) => {
    const angle = (Math.PI * (2 * k + 1 - order)) / (2 * order);
    return root(-across * Math.cos(angle), along * Math.sin(angle));
  });
}

/** Moves a low-pass prototype to the band. `reference` is where its gain at 0 Hz ends up, on the unit circle. */
function toBand(prototype: Root[], edges: number[], type: BandType): { poles: Root[]; zeros: Root[]; reference: Root } {
  const [low = 0, high = 0] = edges.map((edge) => Math.tan((Math.PI * edge) / 2));
  const inverted = type === "highpass" || type === "bandstop";
  const unit = inverted ? prototype.map((pole) => over(ONE, pole)) : prototype;
  if (edges.length === 1) {
    const passed = inverted ? -1 : 1;
    const poles = unit.map((pole) => toDigital(scaled(pole, low)));
    return { poles, zeros: poles.map(() => root(-passed)), reference: root(passed) };
  }
  const poles = unit.flatMap((pole) => {
    const middle = scaled(pole, (high - low) / 2);
    const offset = squareRoot(minus(times(middle, middle), root(low * high)));
    return [plus(middle, offset), minus(middle, offset)].map(toDigital);
  });
  const center = toDigital(root(0, Math.sqrt(low * high)));
  const zeros = unit.flatMap(() => (inverted ? [center, conjugate(center)] : [ONE, root(-1)]));
  return { poles, zeros, reference: inverted ? ONE : center };
}

/** Removes and returns the root with the least cost, and the one that makes a real quadratic with it. */
function takePair(roots: Root[], cost: (candidate: Root) => number): [Root, Root] {
  const take = (by: (candidate: Root) => number): Root => {
    const costs = roots.map(by);
    return roots.splice(costs.indexOf(Math.min(...costs)), 1)[0]!;
  };
  const first = take(cost);
  return [first, first.im > 0 ? conjugate(first) : take((other) => (other.im === 0 ? cost(other) : Infinity))];
}

const quadratic = ([a, b]: [Root, Root]): number[] => [1, 0 - (a.re + b.re), times(a, b).re + 0];

/** Each pole meets its nearest zeros, and the sharpest comes last, which keeps inner signals small. */
function toSections(allPoles: Root[], allZeros: Root[]): number[][] {
  const [poles = [], zeros = []] = [allPoles, allZeros].map((roots) => [
    ...roots.filter(({ im }) => im >= 0),
    ...(roots.length % 2 === 1 ? [root(0)] : []),
  ]);
  const sections: number[][] = [];
  while (poles.length > 0) {
    const pair = takePair(poles, (pole) => Math.abs(1 - magnitude(pole)));
    sections.unshift([...quadratic(takePair(zeros, (zero) => magnitude(minus(zero, pair[0])))), ...quadratic(pair)]);
  }
  return sections;
}

function design(prototype: Root[], gainAtZero: number, edges: number[], type: BandType): NDArray {
  const { poles, zeros, reference } = toBand(prototype, edges, type);
  const distance = (point: Root): number => magnitude(minus(reference, point));
  const gain = poles.reduce((total, pole, i) => (total * distance(pole)) / distance(zeros[i]!), gainAtZero);
  if (!(gain > 1e-290) || poles.some((pole) => !(magnitude(pole) < 1))) {
    throw new ArgumentError("order is too high, or cutoff too near 0 or the Nyquist frequency, for float64.");
  }
  const sections = toSections(poles, zeros);
  const data = Float64Array.from(sections.flat(), (value, i) => (i < 3 ? gain * value : value));
  return new NDArray(data, [sections.length, 6]);
}

/**
 * Designs a Butterworth filter. Its gain at the cutoff is -3 dB.
 *
 * @param order From 1 to 100. A band filter has twice this order.
 * @param cutoff In the unit of `fs`, above 0 and below the Nyquist frequency. A band filter takes [low, high].
 * @returns Second-order sections, [section, (b0, b1, b2, 1, a1, a2)], for `sosfilt` and `sosfiltfilt`.
 *
 * @example
 * butter(4, [6, 10], { btype: "bandpass", fs: 1250 }).shape; // => [4, 6]
 */
export function butter(order: number, cutoff: number | ArrayInput, options: ButterOptions = {}): NDArray {
  checkOptions("butter", options, ["btype", "fs"]);
  const type = checkChoice("btype", options.btype ?? "lowpass", BAND_TYPES);
  const poles = prototypePoles(checkInteger("order", order, 1, HIGHEST_ORDER), 1, 1);
  return design(poles, 1, toCutoffs(cutoff, options.fs, type), type);
}

/** A type I Chebyshev low-pass with `ripple` dB in its pass band. `edge` is a share of the Nyquist frequency. */
export function chebyshevLowpass(order: number, ripple: number, edge: number): NDArray {
  const spread = Math.asinh(1 / Math.sqrt(10 ** (ripple / 10) - 1)) / order;
  const gainAtZero = order % 2 === 0 ? 10 ** (-ripple / 20) : 1;
  return design(prototypePoles(order, Math.sinh(spread), Math.cosh(spread)), gainAtZero, [edge], "lowpass");
}

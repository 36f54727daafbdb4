import { checkAtLeast, checkChoice, invalid } from "../base/check.js";
import { allocate } from "../base/dtype.js";

/** Each window at a place from -1 to 1. */
const SHAPES = {
  hamming: (u: number): number => 0.54 + 0.46 * Math.cos(Math.PI * u),
  hann: (u: number): number => 0.5 + 0.5 * Math.cos(Math.PI * u),
  blackman: (u: number): number => 0.42 + 0.5 * Math.cos(Math.PI * u) + 0.08 * Math.cos(2 * Math.PI * u),
  bartlett: (u: number): number => 1 - Math.abs(u),
  boxcar: (): number => 1,
};

/** A taper by name, or a Kaiser window with its beta. */
export type WindowName = keyof typeof SHAPES | readonly ["kaiser", number];

/** The modified Bessel function of order 0, by its power series. */
function besselI0(x: number): number {
  let total = 1;
  for (let k = 1, term = 1; term > total * 1e-17; k++) {
    term *= (x / (2 * k)) ** 2;
    total += term;
  }
  return total;
}

function shapeOf(window: WindowName): (u: number) => number {
  if (!Array.isArray(window))
    return SHAPES[checkChoice("window", window, Object.keys(SHAPES) as (keyof typeof SHAPES)[])];
  checkChoice("A window with a parameter", window[0], ["kaiser"]);
  const beta = checkAtLeast("The Kaiser window's beta", window[1], 0);
  if (beta > 700) throw invalid("The Kaiser window's beta", "at most 700", beta);
  const peak = besselI0(beta);
  return (u) => besselI0(beta * Math.sqrt(1 - u * u)) / peak;
}

export function symmetricWindow(window: WindowName, length: number): Float64Array {
  const shape = shapeOf(window);
  return allocate(Float64Array, length).map((_, i) => shape(length > 1 ? (2 * i) / (length - 1) - 1 : 0));
}

/** The window for spectra: one period of a repeating taper, which is a symmetric one without its last point. */
export function periodicWindow(window: WindowName, length: number): Float64Array {
  return length > 1 ? symmetricWindow(window, length + 1).subarray(0, length) : symmetricWindow(window, length);
}

import { type ArrayInput, toDense, toFloat64 } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import { kernels } from "../backend/kernels.js";
import { checkChoice, checkInteger, checkOptions } from "../base/check.js";
import { PAD_TYPES } from "../base/enums.generated.js";
import { ArgumentError, ShapeError } from "../base/errors.js";
import { formatShape } from "../base/format.js";
import { type AxisOptions, type Like, shaped, toLines, zerosLike } from "./axis.js";
import { refuseValues } from "./samples.js";

const AT_REST = new Float64Array(0);

export interface SosfiltOptions extends AxisOptions {
  /** The state to start from: the shape of `x` with 2 along the axis, for each section. Default: rest. */
  zi?: ArrayInput;
}

export interface SosfiltfiltOptions extends AxisOptions {
  /** How the signal is continued beyond its ends; null for not at all. Default: "odd". */
  padtype?: (typeof PAD_TYPES)[number] | null;
  /** By how many samples. Default: 3 * (order + 1), or as many as a shorter signal allows. */
  padlen?: number;
}

function toSections(sos: ArrayInput): Float64Array {
  const { data, shape } = toDense("sos", sos);
  if (shape.length > 2 || shape.at(-1) !== 6 || data.length === 0) {
    throw new ShapeError(`sos must be [section, 6], as butter gives; got shape ${formatShape(shape)}.`);
  }
  const sections = toFloat64(data);
  refuseValues("sos", sections, "non-finite", "coefficients must be finite");
  for (let i = 3; i < sections.length; i += 6) {
    if (sections[i] !== 1) throw new ArgumentError("sos must have 1 in column 3, a0.");
  }
  return sections;
}

/** Each section's gain at 0 Hz. */
function steadyGains(sections: Float64Array): number[] {
  return Array.from({ length: sections.length / 6 }, (_, s) => {
    const [b0 = 0, b1 = 0, b2 = 0, , a1 = 0, a2 = 0] = sections.subarray(6 * s);
    if (1 + a1 + a2 === 0)
      throw new ArgumentError(`sos has a pole at 0 Hz in section ${s}, so it has no steady state.`);
    return (b0 + b1 + b2) / (1 + a1 + a2);
  });
}

export function defaultPadding(sections: Float64Array, length: number): number {
  const zerosIn = (column: number): number =>
    sections.reduce((count, value, i) => count + Number(i % 6 === column && value === 0), 0);
  const order = sections.length / 3 - Math.min(zerosIn(2), zerosIn(5));
  return Math.min(3 * (order + 1), length - 1);
}

/**
 * Filters forward with second-order sections. Given a state `zi`, it also returns the state `zf` to go on
 * from, so that a signal can be filtered in chunks.
 *
 * @param sos Second-order sections as [section, (b0, b1, b2, 1, a1, a2)], as `butter` gives them.
 * @param x Real samples along `axis`. Each line along it is treated on its own.
 * @returns A plain array in the shape of `x`, or with `zi`, `{ y, zf }`.
 *
 * @example
 * sosfilt([[1, 0, 0, 1, -0.5, 0]], [8, 0, 0]); // => [8, 4, 2]
 */
export function sosfilt<T extends ArrayInput>(
  sos: ArrayInput,
  x: T,
  options: SosfiltOptions & { zi: ArrayInput },
): {
  /** The filtered signal, in the shape of `x`. */
  y: Like<T>;
  /** The state after the last sample, in the shape of `zi`. It is the next chunk's `zi`. */
  zf: NDArray;
};
export function sosfilt<T extends ArrayInput>(sos: ArrayInput, x: T, options?: AxisOptions): Like<T>;
export function sosfilt<T extends ArrayInput>(
  sos: ArrayInput,
  x: T,
  options: SosfiltOptions = {},
): Like<T> | { y: Like<T>; zf: NDArray } {
  checkOptions("sosfilt", options, ["axis", "zi"]);
  const sections = toSections(sos);
  const lines = toLines("x", x, options.axis);
  const { length, inner } = lines;
  const filter = (initial: Float64Array): { y: Float64Array; last: Float64Array } =>
    lines.x.length === 0
      ? { y: new Float64Array(0), last: initial.slice() }
      : kernels.sosFilter({ x: lines.x, length, inner, sos: sections, initial });
  if (options.zi === undefined) return shaped<T>(lines, filter(AT_REST).y);

  const stateShape = [sections.length / 6, ...lines.shape.with(lines.axis, 2)];
  const zi = toDense("zi", options.zi);
  if (formatShape(zi.shape) !== formatShape(stateShape)) {
    throw new ShapeError(`zi must have shape ${formatShape(stateShape)}; got ${formatShape(zi.shape)}.`);
  }
  const { y, last } = filter(toFloat64(zi.data));
  return { y: shaped<T>(lines, y), zf: new NDArray(last, stateShape) };
}

/**
 * The state that a constant input of 1 leads to. Scaled by a signal's first sample, it starts `sosfilt` without a jump.
 *
 * @param sos Second-order sections as [section, (b0, b1, b2, 1, a1, a2)], as `butter` gives them. A pole at 0 Hz is an
 *   error.
 * @returns [section, 2], which is the shape of `zi` for a 1-D signal.
 *
 * @example
 * sosfiltZi([[1, 0, 0, 1, -0.5, 0]]).toArray(); // => [[1, 0]]
 */
export function sosfiltZi(sos: ArrayInput): NDArray {
  const sections = toSections(sos);
  let input = 1;
  const states = steadyGains(sections).flatMap((gain, s) => {
    const [b0 = 0, , b2 = 0, , , a2 = 0] = sections.subarray(6 * s);
    const state = [input * (gain - b0), input * (b2 - a2 * gain)];
    input *= gain;
    return state;
  });
  return new NDArray(Float64Array.from(states), [states.length / 2, 2]);
}

/**
 * Filters forward and then backward, which squares the gain and leaves no delay. One NaN spoils its whole
 * channel.
 *
 * @param sos Second-order sections as [section, (b0, b1, b2, 1, a1, a2)], as `butter` gives them.
 * @param x Real samples along `axis`. Each line along it is treated on its own.
 * @returns A plain array in the shape of `x`, even for a series, whose epochs are ignored.
 *
 * @example
 * sosfiltfilt(butter(2, 0.2), [3, 3, 3, 3]).map(Math.round); // => [3, 3, 3, 3]
 */
export function sosfiltfilt<T extends ArrayInput>(sos: ArrayInput, x: T, options: SosfiltfiltOptions = {}): Like<T> {
  checkOptions("sosfiltfilt", options, ["axis", "padtype", "padlen"]);
  const sections = toSections(sos);
  steadyGains(sections);
  const lines = toLines("x", x, options.axis);
  const padding = PAD_TYPES.indexOf(checkChoice("padtype", options.padtype ?? "odd", PAD_TYPES));
  if (lines.x.length === 0) return zerosLike(lines);
  const padlen = options.padtype === null ? 0 : (options.padlen ?? defaultPadding(sections, lines.length));
  const pad = checkInteger(`padlen, for ${lines.length} samples,`, padlen, 0, lines.length - 1);
  const { length, inner } = lines;
  return shaped(lines, kernels.sosFilterBothWays({ x: lines.x, length, inner, sos: sections, padding, pad }).y);
}

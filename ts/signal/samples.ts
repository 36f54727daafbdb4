import { type ArrayInput, toVector } from "../array/input.js";
import { kernels } from "../backend/kernels.js";
import { toBeFilled } from "../backend/pages.js";
import { allocate, dtypeOf } from "../base/dtype.js";
import { DataError } from "../base/errors.js";

export function toSignal(name: string, input: ArrayInput): Float64Array {
  const samples = toVector(name, input);
  if (dtypeOf(samples) === "float64") return samples as Float64Array;
  const widened = toBeFilled(allocate(Float64Array, samples.length));
  widened.set(samples);
  return widened;
}

/** What to do about the NaN or the infinity in a signal, to end a message. */
export const CURE_FOR_GAPS = "fill such samples, or remove them from a series with dropna";

/** Throws if `x` holds a value of the kind to refuse. `advice` ends the message. */
export function refuseValues(
  name: string,
  x: Float64Array,
  kind: "NaN" | "infinite" | "non-finite",
  advice: string,
): void {
  const [position] = kernels.findNonFinite({ x, nan: kind !== "infinite", infinite: kind !== "NaN" }).position;
  if (position !== undefined) throw new DataError(`${name}[${position}] is ${x[position]}; ${advice}.`);
}

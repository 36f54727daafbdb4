// Times that have just been read, and so need no copy if they are in whole nanoseconds already. Those are all that
// Tetrode and pynapple save, and those of a clock whose step is whole nanoseconds, such as 20 kHz.
import { kernels } from "../backend/kernels.js";
import type { TypedArray } from "../base/dtype.js";
import { NormalTimes, roundTime } from "../series/time.js";

/** Chosen: so many times, spread over an array, show nearly every clock that needs rounding. */
const PROBES = 8;

/** In times. Tuned on trains of 36,000: a call's pieces feed several threads, and WASM's copy of them stays in cache. */
const PIECE = 2 ** 15;
const CALL = 2 ** 18;

function seemsRounded(times: TypedArray): times is Float64Array {
  if (!(times instanceof Float64Array)) return false;
  for (let i = 0; i < times.length; i += Math.ceil(times.length / PROBES))
    if (roundTime(times[i]!) !== times[i]) return false;
  return true;
}

/** Each array as it is, or undefined if a series would have to change it. */
export function alreadyNormal(arrays: readonly TypedArray[]): (NormalTimes | undefined)[] {
  const found = arrays.map((times) => (seemsRounded(times) ? new NormalTimes(times) : undefined));
  let [pieces, owners, waiting] = [[] as Float64Array[], [] as number[], 0];
  const check = (): void => {
    const { normal } = kernels.timesAreNormal({ arrays: pieces });
    for (const [i, owner] of owners.entries()) if (!normal[i]) found[owner] = undefined;
    [pieces, owners, waiting] = [[], [], 0];
  };
  for (const [owner, times] of arrays.entries()) {
    for (let first = 0; first < times.length && found[owner]; first += PIECE) {
      // Pieces share a time, so that the order between them is checked too.
      pieces.push((times as Float64Array).subarray(first, first + PIECE + 1));
      owners.push(owner);
      waiting += pieces.at(-1)!.length;
      if (waiting >= CALL) check();
    }
  }
  if (waiting > 0) check();
  return found;
}

/** The same, with a rounded copy where that is all that it takes. Undefined for times that are unsorted or not finite. */
export function madeNormal(arrays: readonly TypedArray[]): (NormalTimes | undefined)[] {
  return alreadyNormal(arrays).map((normal, i) => {
    if (normal) return normal;
    const { seconds, faults } = kernels.normalizeTimes({ times: arrays[i]!, perSecond: 1 });
    return faults.length === 0 ? new NormalTimes(seconds) : undefined;
  });
}

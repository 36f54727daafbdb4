// The arrays that the Python side saved, and the same recordings made longer.
import { concatenate, NDArray, type TypedArray } from "tetrode";
import { loadNpy } from "tetrode/io";
import type { Inputs } from "./row.js";

/** How long the simulated population's recording is, in seconds. */
export const HOUR = 3600;

/** Copies end to end, each `rise` above the one before. */
function repeat(array: NDArray<TypedArray>, copies: number, rise = 0): NDArray<TypedArray> {
  const parts = Array.from({ length: copies }, (_, copy) => (rise === 0 ? array : array.add(copy * rise)));
  return NDArray.from(concatenate(parts));
}

function lengthen(
  name: string,
  saved: (name: string) => NDArray<TypedArray>,
  row: string,
  scale: number,
): NDArray<TypedArray> {
  const array = saved(name);
  const [first = 0, second = 0] = array.data;
  const drift = array.data.at(-1)! - first;
  if (name === "strengths") return array;
  if (name === "offsets") return array.multiply(scale);
  if (name === "t") return repeat(array, scale, drift + second - first);
  if (name !== "times") return repeat(array, scale, row === "peaks-drift" ? drift : 0);
  const offsets = saved("offsets").data;
  const trains = Array.from(offsets.subarray(1), (end, unit) => new NDArray(array.data.subarray(offsets[unit], end)));
  return NDArray.from(concatenate(trains.map((train) => repeat(train, scale, HOUR))));
}

/** `folder` is a path or a URL. */
export async function loadInputs(
  row: string,
  folder: string,
  files: readonly string[],
  scale: number,
): Promise<Inputs> {
  const arrays = new Map<string, NDArray<TypedArray>>();
  for (const file of files.filter((name) => name.endsWith(".npy"))) {
    arrays.set(file.slice(0, -4), await loadNpy(`${folder}/${file}`));
  }
  const saved = (name: string): NDArray<TypedArray> => arrays.get(name)!;
  return Object.assign((name: string) => (scale === 1 ? saved(name) : lengthen(name, saved, row, scale)), { scale });
}

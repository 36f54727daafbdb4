import type { TypedArray } from "../../base/dtype.js";
import { FileError } from "../../base/errors.js";
import { splitByLabel } from "../../series/group-operations.js";

/** The times in seconds of each cluster, by ascending cluster, from a spike sorter's two lists. */
export function trainsByCluster(samples: TypedArray, clusters: TypedArray, fs: number): Map<number, Float64Array> {
  if (samples.length !== clusters.length) {
    throw new FileError(
      `it has ${samples.length} spike times and ${clusters.length} cluster numbers; one list is truncated.`,
    );
  }
  const trains = splitByLabel(Float64Array.from(samples), clusters);
  for (const train of trains.values()) {
    train.sort();
    for (let i = 0; i < train.length; i++) train[i]! /= fs;
  }
  return trains;
}

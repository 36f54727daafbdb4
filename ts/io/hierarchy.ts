import type { TypedArray } from "../base/dtype.js";
import type { NumpyArray } from "./numpy/array.js";
import type { NumpyDtype } from "./numpy/dtype.js";

export interface Dataset {
  readonly shape: readonly number[];
  /** Undefined unless it holds numbers or booleans. */
  readonly numeric: NumpyDtype | undefined;
  readonly isText: boolean;
}

/** Groups, attributes and datasets by path, as HDF5 and Zarr both have them. The root's path is "". */
export interface Hierarchy {
  children(group: string): Promise<string[]>;
  /** Whether a path is a group. A link to one counts only if `follow` is set. */
  isGroup(path: string, follow?: boolean): Promise<boolean>;
  describe(dataset: string): Promise<Dataset>;
  /** An attribute's value, in nested lists if it has axes, or undefined if there is none. */
  attribute(path: string, name: string): Promise<unknown>;
  /** A whole dataset. References become the paths that they lead to. */
  read(dataset: string): Promise<NumpyArray>;
  /** Rows [start, stop) of a dataset of numbers. */
  rows(dataset: string, start: number, stop: number): Promise<TypedArray>;
}

/** Opens a hierarchy for as long as `work` runs. */
export type WithHierarchy = <T>(work: (hierarchy: Hierarchy) => Promise<T>) => Promise<T>;

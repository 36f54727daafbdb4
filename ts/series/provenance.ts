// Where a time support came from, which its intervals do not show. It is kept beside them, so that two sets of
// the same intervals stay equal.
import type { IntervalSet } from "./interval-set.js";

export interface Provenance {
  /** Nobody set the support: it runs from a first sample to a last, and the recording may reach further. */
  readonly inferred?: boolean;
  /** For a support of lags, the rounding of the clock that they were taken on, in seconds. */
  readonly rounding?: number;
}

export const INFERRED: Provenance = { inferred: true };
const DECLARED: Provenance = {};

const known = new WeakMap<IntervalSet, Provenance>();

export function provenanceOf(support: IntervalSet): Provenance {
  return known.get(support) ?? DECLARED;
}

/** Notes the provenance of a set that has just been made, and returns the set. */
export function withProvenance(support: IntervalSet, provenance: Provenance): IntervalSet {
  known.set(support, provenance);
  return support;
}

/** Epochs that a user gives as a time support. Another series' inferred support is then a declared one. */
export function declared(epochs: IntervalSet): IntervalSet {
  return provenanceOf(epochs).inferred ? epochs.slice() : epochs;
}

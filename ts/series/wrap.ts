import type { Dense } from "../array/input.js";
import { positions } from "../array/rows.js";
import { type AnyTsd, kinds } from "./kinds.js";
import type { TimeAxis } from "./time-axis.js";

/** The kind of series that suits the rank of `values`, whose first axis is time. */
export function wrapValues(axis: TimeAxis, { data, shape }: Dense): AnyTsd {
  if (shape.length === 1) return kinds.Tsd.of(axis, data);
  if (shape.length === 2) return kinds.TsdFrame.of(axis, data, positions(shape[1]!));
  return kinds.TsdTensor.of(axis, data, shape.slice(1));
}

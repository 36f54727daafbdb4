// What figures with a time axis share.
import * as Plot from "@observablehq/plot";
import { type Range, toRange } from "../analysis/inputs.js";
import type { IntervalSet } from "../series/index.js";
import { checkEpochs } from "../series/interval-set.js";
import type { FigureOptions } from "./options.js";
import { extentOf, type Span } from "./reduce.js";

export interface TimeOptions extends FigureOptions {
  /** The stretch to show, unless `xRange` gives it. Default: all of it. */
  range?: Range;
  /** Shaded behind the data. */
  epochs?: IntervalSet;
}

export const spanOf = ({ range }: TimeOptions, ...times: Iterable<number>[]): Span =>
  range ? toRange("range", range) : extentOf(...times);

const EPOCH_COLOR = "#e3e3e3";

/** @internal */
export function shading({ epochs }: TimeOptions, [from, to]: Span): Plot.Markish {
  if (epochs === undefined) return null;
  const shown = Array.from(checkEpochs("epochs", epochs).start, (start, i) => [
    Math.max(start, from),
    Math.min(epochs.end[i]!, to),
  ]);
  return Plot.rect(
    shown.filter(([start, end]) => start! < end!),
    { x1: "0", x2: "1", fill: EPOCH_COLOR },
  );
}

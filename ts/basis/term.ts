// What a kernel needs to compute a basis's columns at any rows. native/kernels/models/design/term.cpp reads it.

import { entriesBetween, type Sparse, sparseArrays } from "../array/sparse.js";
import type { TypedArray } from "../base/dtype.js";
import { TERM_KINDS } from "../base/enums.generated.js";

/** Its columns are [channel, function]. It is plain data, so that it can be sent to a worker. */
export type Term = { channels: number; functions: number } & (
  | { kind: "table"; values: TypedArray; firstRow: number }
  | {
      kind: "curves";
      input: TypedArray;
      lows: Float64Array;
      highs: Float64Array;
      settings: Float64Array;
      outside: number;
      shape: number;
      fill: number;
    }
  | { kind: "fourier"; inputs: Float64Array[]; lows: Float64Array; highs: Float64Array; waves: Float64Array }
  | { kind: "history"; signal: Sparse; filters: Float64Array; delay: number; ranges: Int32Array }
  | { kind: "sum" | "product"; first: Term; second: Term }
);

export const columnsOf = ({ channels, functions }: Term): number => channels * functions;

/** Two terms' functions side by side, or their products. Kernels take no part that is without functions. */
export function combine(kind: "sum" | "product", first: Term, second: Term): Term {
  if (kind === "sum" && first.functions * second.functions === 0) return first.functions > 0 ? first : second;
  const functions = kind === "sum" ? first.functions + second.functions : first.functions * second.functions;
  return { kind, channels: first.channels, functions, first, second };
}

/** A term's arrays, cut down to what rows `begin` up to `end` of its inputs need. WASM copies them for each call. */
export function termArrays(term: Term, begin: number, end: number): TypedArray[] {
  const header = Int32Array.of(TERM_KINDS.indexOf(term.kind), term.channels, term.functions);
  const dense = (values: TypedArray, width: number, firstRow = 0): TypedArray[] => [
    Int32Array.of(begin),
    values.subarray((begin - firstRow) * width, (end - firstRow) * width),
  ];
  switch (term.kind) {
    case "table":
      return [header, ...dense(term.values, columnsOf(term), term.firstRow)];
    case "curves": {
      const { input, channels, lows, highs, settings, outside, shape, fill } = term;
      return [
        header,
        ...dense(input, channels),
        lows,
        highs,
        settings,
        Uint8Array.of(outside, shape),
        Float64Array.of(fill),
      ];
    }
    case "fourier":
      return [
        header,
        term.lows,
        term.highs,
        term.waves,
        ...term.inputs.flatMap((input) => dense(input, term.channels)),
      ];
    case "history": {
      const { signal, filters, delay, ranges, functions } = term;
      const reached = entriesBetween(signal, begin - delay - filters.length / functions + 1, end - delay);
      // Counts that are also the observations are copied once if they are the very same arrays.
      const sent = 2 * reached.rows.length > signal.rows.length ? signal : reached;
      return [header, Int32Array.of(delay), filters, ranges, ...sparseArrays(sent)];
    }
    default:
      return [header, ...termArrays(term.first, begin, end), ...termArrays(term.second, begin, end)];
  }
}

// Whether a model is better served by a stored design or by a `Design`.
import { product } from "../array/input.js";
import { backend } from "../backend/select.js";
import { memoryLimit } from "../base/memory.js";
import type { Basis } from "./basis.js";
import { ConvBasis, HistoryConv } from "./conv-basis.js";

/** Chosen: a larger matrix is not stored, however quick its passes would be. Nor is one that takes this share. */
const LARGEST_STORED_BYTES = 2 ** 30;
const LARGEST_SHARE_OF_MEMORY = 1 / 4;

/** Chosen, from fits of 25 and 50 head-direction cells: a filter's tap costs as much as this many stored columns. */
const COLUMNS_PER_TAP = 1.5;

/** Tuned on 20 neurons for an hour. WASM holds a matrix twice, and one of over so many bytes costs double. */
const LARGE_ON_WASM = { bytes: 2 ** 28, cost: 2 };

/** In stored columns. A history costs its filters' taps, however many channels it has. */
function implicitCost(term: Basis): number {
  const columns = product(term.featureShape());
  if (term instanceof HistoryConv) return COLUMNS_PER_TAP * term.windowSize;
  if (term instanceof ConvBasis) return COLUMNS_PER_TAP * term.kernel.data.filter(Boolean).length;
  // Other terms are computed again in each pass, which costs about as much as using them.
  return 2 * columns;
}

/** The basis must know its input shapes. */
export function isCheaperImplicit(basis: Basis, rows: number): boolean {
  const columns = basis.nOutputFeatures;
  const bytes = rows * columns * Float64Array.BYTES_PER_ELEMENT;
  if (bytes > Math.min(LARGEST_STORED_BYTES, LARGEST_SHARE_OF_MEMORY * memoryLimit())) return true;
  const storedCost = bytes > LARGE_ON_WASM.bytes && backend().name === "wasm" ? LARGE_ON_WASM.cost * columns : columns;
  return basis.terms().reduce((total, term) => total + implicitCost(term), 0) < storedCost;
}

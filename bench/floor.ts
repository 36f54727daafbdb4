// The least that WASM can take for a row with a large input or output: it must copy the input into its heap, and the
// output into a new JavaScript array. This does both, on one thread as only one can, and computes nothing.
import type { TypedArray } from "tetrode";
import { type Inputs, type Task, timed } from "./row.js";

/** The rows that have a floor, each with the inputs that its kernels must read. */
const COPIED: Record<string, string[]> = {
  spline: ["x"],
  "convolve-counts": ["x"],
  "convolve-dense": ["x"],
  maxima: ["x"],
  hilbert: ["x"],
  spectrogram: ["x"],
  filter: ["x"],
  count: ["times"],
  restrict: ["times"],
  tuning: ["times", "t", "feature"],
  decode: ["times"],
  "load-nwb-large": [],
  "load-npz": [],
  "load-lazy": [],
  "load-spikeglx": [],
  "load-mat-v6": [],
};

/** As in native/kernels/kernel.hpp. */
const PIECE_BYTES = 2 ** 17;

const bytesOf = ({ buffer, byteOffset, byteLength }: TypedArray): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** `answer` is as long as the row's output. */
export function floorOf(id: string, inputs: Inputs, answer: ArrayLike<number>): Task | undefined {
  const copied = COPIED[id]?.map((name) => bytesOf(inputs(name).data));
  if (!copied) return undefined;
  const outputBytes = ArrayBuffer.isView(answer) ? answer.byteLength : answer.length * Float64Array.BYTES_PER_ELEMENT;
  const heap = new Uint8Array(new SharedArrayBuffer(Math.max(PIECE_BYTES, ...copied.map(({ length }) => length))));
  return timed(() => {
    for (const input of copied) heap.set(input);
    const output = new Uint8Array(outputBytes);
    for (let at = 0; at < outputBytes; at += PIECE_BYTES)
      output.set(heap.subarray(0, Math.min(PIECE_BYTES, outputBytes - at)), at);
    return output;
  });
}

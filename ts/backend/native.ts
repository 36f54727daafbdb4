// The other half of native/addon/.
import { ARRAY_TYPES, allocate, dtypeCodeOf, type TypedArray } from "../base/dtype.js";
import { DTYPES } from "../base/enums.generated.js";
import { OutOfMemoryError } from "../base/errors.js";
import { formatBytes } from "../base/format.js";
import { memoryLimit } from "../base/memory.js";
import { type Argument, type Engine, kernelFailure, type Signature, type SimdLevel } from "./engine.js";
import { byteLengthOf, Heap } from "./heap.js";
import { reportProgress } from "./progress.js";

/** What native/addon/addon.cpp exports. */
export interface Addon {
  kernelNames: string;
  simdLevels: SimdLevel[];
  configure(level: number, threads: number, memory: number): void;
  preferHugePages(array: TypedArray): void;
  call(
    kernel: number,
    mailbox: Float64Array,
    references: Argument[],
    make: (slot: number, length: number) => TypedArray,
    watch: (share: number) => void,
  ): string | number | undefined;
}

/** As in native/addon/mailbox.hpp. */
const TAG = { number: 8, list: 9, reference: 10 };
const LONGEST_BYTES = 2048;

/** Arrays are copied while the mailbox is under half full, which leaves room for every other record. */
const MAILBOX_WORDS = 8192;
const LONGEST_LIST = 32;

/** Writes an argument's record at word `at`, and returns where the next one goes. */
function post(mailbox: Heap, at: number, value: Argument, references: Argument[]): number {
  const { words } = mailbox;
  if (typeof value === "number") {
    words[at] = TAG.number;
    words[at + 1] = value;
    return at + 2;
  }
  const { length } = value;
  words[at + 1] = length;
  if (Array.isArray(value) && length <= LONGEST_LIST) {
    words[at] = TAG.list;
    let next = at + 2;
    for (let i = 0; i < length; i++) next = post(mailbox, next, value[i], references);
    return next;
  }
  const code = dtypeCodeOf(value);
  if (code >= 0 && byteLengthOf(code, length) <= LONGEST_BYTES && at < MAILBOX_WORDS / 2) {
    words[at] = code;
    mailbox.write(code, 8 * (at + 2), value as TypedArray);
    return at + 2 + Math.ceil(byteLengthOf(code, length) / 8);
  }
  words[at] = TAG.reference;
  words[at + 1] = references.push(value) - 1;
  return at + 2;
}

/** Copies the short outputs, whose records start at word `first`. */
function collect(mailbox: Heap, first: number, signature: Signature, outputs: TypedArray[]): void {
  const { words } = mailbox;
  for (let at = first; words[at]! >= 0; ) {
    const slot = words[at]! | 0;
    const length = words[at + 1]! | 0;
    const code = signature.outputs[slot]!;
    outputs[slot] = mailbox.copy(code, 8 * (at + 2), length);
    at += 2 + Math.ceil(byteLengthOf(code, length) / 8);
  }
}

export function callFailure(signature: Signature, failure: string | number): Error {
  if (typeof failure === "string") return kernelFailure(signature, failure);
  const size = Number.isNaN(failure) ? "more" : `a block of ${formatBytes(failure)}, which is more`;
  return new OutOfMemoryError(`This needs ${size} working memory than is available.`);
}

export function nativeEngine(addon: Addon): Engine {
  let idle: Heap | undefined;
  return {
    name: "native",
    kernelNames: addon.kernelNames,
    simdLevels: addon.simdLevels,
    maxThreads: 1024,
    configure: (simd, threads) => addon.configure(addon.simdLevels.indexOf(simd), threads, memoryLimit()),
    willFill: (array) => addon.preferHugePages(array),
    call(signature, args) {
      // A call from within this one's progress gets a mailbox of its own.
      const mailbox = idle ?? new Heap(new ArrayBuffer(8 * MAILBOX_WORDS));
      idle = undefined;
      const references: Argument[] = [];
      const end = post(mailbox, 0, args as Argument, references);
      const outputs = new Array<TypedArray>(signature.outputs.length);
      const make = (slot: number, length: number): TypedArray => {
        outputs[slot] = allocate(ARRAY_TYPES[DTYPES[signature.outputs[slot]!]!], length);
        return outputs[slot];
      };
      const failure = addon.call(signature.index, mailbox.words, references, make, reportProgress);
      if (failure !== undefined) throw callFailure(signature, failure);
      collect(mailbox, end, signature, outputs);
      idle = mailbox;
      return outputs;
    },
  };
}

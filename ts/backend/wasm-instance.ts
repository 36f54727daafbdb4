// The other half of wasm/host.hpp.
import { ARRAY_TYPES, allocate, dtypeCodeOf, type TypedArray } from "../base/dtype.js";
import { DTYPES } from "../base/enums.generated.js";
import { OutOfMemoryError } from "../base/errors.js";
import { formatBytes } from "../base/format.js";
import { type Argument, kernelFailure, type Signature } from "./engine.js";
import { byteLengthOf, Heap } from "./heap.js";
import { reportProgress } from "./progress.js";
import { Crew, type StartHelper, type ThreadExports } from "./wasm-helpers.js";

/** A compiled module. The threaded one comes with a way to start its helpers. */
export interface Build {
  module: WebAssembly.Module;
  startHelper?: StartHelper;
}

interface Exports extends ThreadExports {
  /** The threaded module imports its memory instead. */
  memory: WebAssembly.Memory;
  _initialize(): void;
  take(bytes: number): number;
  release(pointer: number): void;
  kernelNames(): number;
  call(kernel: number, args: number, count: number): void;
}

/** The layout of `Argument` in native/binding/call.hpp. */
const ARGUMENT = { bytes: 24, data: 8, size: 12, kind: 16, dtype: 17 };
const KIND = { number: 0, array: 1, list: 2 };

/** The allocator cannot grow the heap by 2 GiB or more in one step. */
const LARGEST_BLOCK = 2 ** 31 - 2 ** 17;

/** Blocks up to this size come from a stretch that the instance keeps, while that lasts. */
const SHORT_BLOCK = 2 ** 13;
const KEPT_STRETCH = 2 ** 16;

/** V8 copies shared memory a byte at a time unless both ends lie alike within a word. */
const WORD_BYTES = 8;

const NO_RESULTS: TypedArray[] = [];

/** An output in the heap. A long one has its array already, so that a lack of memory shows before the work. */
interface Output {
  slot: number;
  pointer: number;
  length: number;
  array: TypedArray | undefined;
}

function outOfMemory(bytes: number): OutOfMemoryError {
  return new OutOfMemoryError(
    `This needs a block of ${formatBytes(bytes)}, and the WASM backend has no room for it: it holds ` +
      "less than 2 GiB in one array and 4 GiB in all. Work in pieces, or use the native backend.",
  );
}

/** One instance of the module, and the blocks that the current call has taken from its heap. */
export class Instance {
  /** In the threaded module. */
  readonly crew: Crew | undefined;
  readonly #memory: WebAssembly.Memory;
  readonly #exports: Exports;
  #signature: Signature | undefined;
  #blocks: number[] = [];
  #outputs: Output[] = [];
  #results = NO_RESULTS;
  /** The copies of the long inputs, and how many arguments share each. */
  readonly #copies = new Map<TypedArray, { pointer: number; uses: number }>();
  #view!: DataView;
  #heap!: Heap;
  #stretch!: number;
  #stretchUsed = 0;

  constructor({ module, startHelper }: Build) {
    const crew = startHelper && new Crew(module, startHelper);
    const abort = (): never => {
      throw new WebAssembly.RuntimeError("aborted");
    };
    const instance = new WebAssembly.Instance(module, {
      tetrode: {
        allocate: (slot: number, length: number) => this.#allocateOutput(slot, length),
        open: (slot: number, length: number) => this.#open(slot, length),
        deliver: (slot: number, first: number, piece: number, count: number) =>
          this.#results[slot]!.set(this.#heap.view(this.#signature!.outputs[slot]!, piece, count), first),
        adopt: (slot: number, input: number, length: number) => this.#adopt(slot, input >>> 0, length),
        progress: reportProgress,
        grew: () => this.#attach(),
        hire: (stack: number) => crew!.start(stack),
        fail: (message: number) => {
          throw kernelFailure(this.#signature!, this.#text(message));
        },
        outOfMemory: (bytes: number) => {
          throw outOfMemory(bytes);
        },
      },
      env: { memory: crew?.memory as WebAssembly.Memory },
      wasi_snapshot_preview1: { proc_exit: abort, fd_write: abort, fd_seek: abort, fd_close: abort },
    });
    this.#exports = instance.exports as unknown as Exports;
    this.crew = crew;
    this.#memory = crew?.memory ?? this.#exports.memory;
    this.#attach();
    crew?.lead(this.#exports);
    this.#exports._initialize();
    this.#stretch = this.#exports.take(KEPT_STRETCH) >>> 0;
  }

  /** The size of the heap. */
  get bytes(): number {
    return this.#heap.bytes.length;
  }

  get kernelNames(): string {
    return this.#text(this.#exports.kernelNames());
  }

  call(signature: Signature, args: readonly Argument[]): TypedArray[] {
    this.#signature = signature;
    this.#stretchUsed = 0;
    const results = new Array<TypedArray>(signature.outputs.length);
    this.#results = results;
    this.#exports.call(signature.index, this.#copyIn(args), args.length);
    this.#results = NO_RESULTS;
    for (let output = this.#outputs.pop(); output; output = this.#outputs.pop()) {
      const { slot, pointer, length, array } = output;
      const code = signature.outputs[slot]!;
      array?.set(this.#heap.view(code, pointer, length));
      results[slot] = array ?? this.#heap.copy(code, pointer, length);
    }
    if (this.#copies.size > 0) this.#copies.clear();
    while (this.#blocks.length > 0) this.#exports.release(this.#blocks.pop()!);
    return results;
  }

  /**
   * Makes the instance fit for use after an error, which unwinds through C++ without running its destructors, and says
   * whether it did. Only one that has helpers needs to, as they take long to replace.
   */
  recover(): boolean {
    this.#blocks = [];
    this.#outputs = [];
    this.#results = NO_RESULTS;
    this.#copies.clear();
    if (!this.crew?.recover()) return false;
    this.#stretch = this.#exports.take(KEPT_STRETCH) >>> 0;
    return true;
  }

  /** A view keeps its length when the memory grows, or is detached. */
  #attach(): void {
    const { buffer } = this.#memory;
    this.#view = new DataView(buffer);
    this.#heap = new Heap(buffer);
  }

  #take(bytes: number): number {
    if (bytes <= SHORT_BLOCK && this.#stretchUsed + bytes <= KEPT_STRETCH) {
      const pointer = this.#stretch + this.#stretchUsed;
      this.#stretchUsed += (bytes + 7) & ~7;
      return pointer;
    }
    if (!(bytes <= LARGEST_BLOCK)) throw outOfMemory(bytes);
    const pointer = this.#exports.take(bytes) >>> 0;
    this.#blocks.push(pointer);
    return pointer;
  }

  #text(pointer: number): string {
    const { bytes } = this.#heap;
    // A browser's decoder refuses shared memory.
    return new TextDecoder().decode(bytes.slice(pointer, bytes.indexOf(0, pointer)));
  }

  /** A long array that a call takes twice is copied once. */
  #copyArray(code: number, array: TypedArray): number {
    const bytes = byteLengthOf(code, array.length);
    const known = bytes > SHORT_BLOCK ? this.#copies.get(array) : undefined;
    if (known) {
      known.uses++;
      return known.pointer;
    }
    const shift = bytes > SHORT_BLOCK ? array.byteOffset % WORD_BYTES : 0;
    const pointer = this.#take(bytes + shift) + shift;
    this.#heap.write(code, pointer, array);
    if (bytes > SHORT_BLOCK) this.#copies.set(array, { pointer, uses: 1 });
    return pointer;
  }

  /** Writes the arguments to the heap, and returns where they start. */
  #copyIn(args: readonly Argument[]): number {
    const first = this.#take(args.length * ARGUMENT.bytes);
    for (let i = 0, at = first; i < args.length; i++, at += ARGUMENT.bytes) {
      const value = args[i]!;
      if (typeof value === "number") {
        this.#view.setFloat64(at, value, true);
        this.#view.setUint8(at + ARGUMENT.kind, KIND.number);
        continue;
      }
      const { length } = value;
      const code = dtypeCodeOf(value);
      const data = code < 0 ? this.#copyIn(value as TypedArray[]) : this.#copyArray(code, value as TypedArray);
      this.#view.setUint32(at + ARGUMENT.data, data, true);
      this.#view.setUint32(at + ARGUMENT.size, length, true);
      this.#view.setUint8(at + ARGUMENT.kind, code < 0 ? KIND.list : KIND.array);
      this.#view.setUint8(at + ARGUMENT.dtype, Math.max(code, 0));
    }
    return first;
  }

  #allocateOutput(slot: number, length: number): number {
    const code = this.#signature!.outputs[slot]!;
    const bytes = byteLengthOf(code, length);
    const array = bytes <= SHORT_BLOCK ? undefined : this.#arrayFor(slot, length);
    const pointer = this.#take(bytes);
    this.#outputs.push({ slot, pointer, length, array });
    return pointer;
  }

  #arrayFor(slot: number, length: number): TypedArray {
    return allocate(ARRAY_TYPES[DTYPES[this.#signature!.outputs[slot]!]!], length);
  }

  /** Whether an output is to come in pieces, so that the heap never holds it whole. */
  #open(slot: number, length: number): boolean {
    const bytes = byteLengthOf(this.#signature!.outputs[slot]!, length);
    // A longer one could not be passed to any other kernel, and is refused where it would be made.
    if (bytes <= SHORT_BLOCK || !(bytes <= LARGEST_BLOCK)) return false;
    this.#results[slot] = this.#arrayFor(slot, length);
    return true;
  }

  /** Whether the copy of an input becomes an output. It does if no other argument shares it. */
  #adopt(slot: number, pointer: number, length: number): boolean {
    if (![...this.#copies.values()].some((copy) => copy.pointer === pointer && copy.uses === 1)) return false;
    this.#outputs.push({ slot, pointer, length, array: this.#arrayFor(slot, length) });
    return true;
  }
}

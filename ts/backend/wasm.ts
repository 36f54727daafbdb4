// The other half of wasm/entry.cpp.
import { ARRAY_TYPES, allocate, dtypeCodeOf, type TypedArray } from "../base/dtype.js";
import { DTYPES } from "../base/enums.generated.js";
import { OutOfMemoryError, TetrodeError } from "../base/errors.js";
import { formatBytes } from "../base/format.js";
import { type Argument, type Engine, kernelFailure, type Signature } from "./engine.js";
import { byteLengthOf, Heap } from "./heap.js";
import { reportProgress } from "./progress.js";

interface Exports {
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

/** WASM memory never shrinks, so an instance that has grown past this is kept only until it is collected. */
const KEPT_MEMORY = 2 ** 30;

const PAGE = 2 ** 16;
/** One short of 4 GiB, a size that the allocator's 32 bits cannot hold. */
const MOST_PAGES = 2 ** 16 - 1;

/** Blocks up to this size come from a stretch that the instance keeps, while that lasts. */
const SHORT_BLOCK = 2 ** 13;
const KEPT_STRETCH = 2 ** 16;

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
class Instance {
  /** In bytes. The views cannot tell it once growth has detached them. */
  memory = 0;
  readonly #exports: Exports;
  #signature: Signature | undefined;
  #blocks: number[] = [];
  #outputs: Output[] = [];
  #results = NO_RESULTS;
  /** The copies of the long inputs, and how many arguments share each. */
  readonly #copies = new Map<TypedArray, { pointer: number; uses: number }>();
  #view!: DataView;
  #heap!: Heap;
  readonly #stretch: number;
  #stretchUsed = 0;

  constructor(module: WebAssembly.Module) {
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
        fail: (message: number) => {
          throw kernelFailure(this.#signature!, this.#text(message));
        },
        outOfMemory: (bytes: number) => {
          throw outOfMemory(bytes);
        },
      },
      env: { emscripten_notify_memory_growth: () => this.#growFurther() },
      wasi_snapshot_preview1: { proc_exit: abort, fd_write: abort, fd_seek: abort, fd_close: abort },
    });
    this.#exports = instance.exports as unknown as Exports;
    this.#attach();
    this.#exports._initialize();
    this.#stretch = this.#exports.take(KEPT_STRETCH);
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
   * The allocator adds only what it lacks, and each step can set off a full collection of garbage.
   * Steps of at least an eighth keep them few. A page costs nothing until it is touched.
   */
  #growFurther(): void {
    const { memory } = this.#exports;
    const wanted = Math.min(Math.ceil((this.memory / PAGE) * 1.125), MOST_PAGES);
    const lacking = wanted - memory.buffer.byteLength / PAGE;
    try {
      if (lacking > 0) memory.grow(lacking);
    } catch {
      // The host has no more to give, and the allocator already has what it asked for.
    }
    this.#attach();
  }

  /** Growing the memory detaches its old buffer. */
  #attach(): void {
    const { buffer } = this.#exports.memory;
    this.#view = new DataView(buffer);
    this.#heap = new Heap(buffer);
    this.memory = buffer.byteLength;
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
    return new TextDecoder().decode(bytes.subarray(pointer, bytes.indexOf(0, pointer)));
  }

  /** A long array that a call takes twice is copied once. */
  #copyArray(code: number, array: TypedArray): number {
    const bytes = byteLengthOf(code, array.length);
    const known = bytes > SHORT_BLOCK ? this.#copies.get(array) : undefined;
    if (known) {
      known.uses++;
      return known.pointer;
    }
    const pointer = this.#take(bytes);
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

/** Holds the instance between calls. */
class Shelf {
  #strong: Instance | undefined;
  // A weak reference holds its target until the program yields, so the target is one box, emptied and filled again.
  #weak: WeakRef<Instance[]> | undefined;

  put(instance: Instance): void {
    const box = this.#weak?.deref();
    if (instance.memory <= KEPT_MEMORY) this.#strong = instance;
    else if (box) box[0] = instance;
    else this.#weak = new WeakRef([instance]);
  }

  take(): Instance | undefined {
    const instance = this.#strong ?? this.#weak?.deref()?.pop();
    this.#strong = undefined;
    return instance;
  }
}

export function wasmEngine(module: WebAssembly.Module): Engine {
  const shelf = new Shelf();
  const first = new Instance(module);
  shelf.put(first);
  return {
    name: "wasm",
    kernelNames: first.kernelNames,
    simdLevels: ["simd128"],
    maxThreads: 1,
    configure: () => undefined,
    call(signature, args) {
      // An error unwinds through C++ without running its destructors. Kernels keep no state, so the
      // instance is simply not used again, and its whole heap goes with it.
      const instance = shelf.take() ?? new Instance(module);
      try {
        const outputs = instance.call(signature, args);
        shelf.put(instance);
        return outputs;
      } catch (error) {
        throw error instanceof TetrodeError ? error : kernelFailure(signature, String(error));
      }
    },
  };
}

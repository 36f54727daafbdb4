// The other half of wasm/entry.cpp.
import { ARRAY_TYPES, allocate, DTYPES, dtypeOf, type TypedArray } from "../base/dtype.js";
import { OutOfMemoryError, TetrodeError } from "../base/errors.js";
import { formatBytes } from "../base/format.js";
import { type Argument, type Engine, kernelFailure, type Signature } from "./engine.js";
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

/** WASM memory never shrinks, so an instance that has grown past this is dropped after its call. */
const KEPT_MEMORY = 2 ** 30;

function outOfMemory(bytes: number): OutOfMemoryError {
  return new OutOfMemoryError(
    `This needs a block of ${formatBytes(bytes)}, and the WASM backend has no room for it: it holds ` +
      "less than 2 GiB in one array and 4 GiB in all. Work in pieces, or use the native backend.",
  );
}

/** One instance of the module, and the blocks that the current call has taken from its heap. */
class Instance {
  readonly #exports: Exports;
  #signature: Signature | undefined;
  #blocks: number[] = [];
  #outputs: { pointer: number; array: TypedArray }[] = [];
  #view: DataView;
  #bytes: Uint8Array;

  constructor(module: WebAssembly.Module) {
    const abort = (): never => {
      throw new WebAssembly.RuntimeError("aborted");
    };
    const instance = new WebAssembly.Instance(module, {
      tetrode: {
        allocate: (slot: number, length: number) => this.#allocateOutput(slot, length),
        progress: reportProgress,
        fail: (message: number) => {
          throw kernelFailure(this.#signature!, this.#text(message));
        },
        outOfMemory: (bytes: number) => {
          throw outOfMemory(bytes);
        },
      },
      env: { emscripten_notify_memory_growth: () => this.#attach() },
      wasi_snapshot_preview1: { proc_exit: abort, fd_write: abort, fd_seek: abort, fd_close: abort },
    });
    this.#exports = instance.exports as unknown as Exports;
    this.#view = new DataView(this.#exports.memory.buffer);
    this.#bytes = new Uint8Array(this.#exports.memory.buffer);
    this.#exports._initialize();
  }

  get kernelNames(): string {
    return this.#text(this.#exports.kernelNames());
  }

  get memory(): number {
    return this.#bytes.length;
  }

  call(kernel: number, signature: Signature, args: readonly Argument[]): TypedArray[] {
    this.#signature = signature;
    this.#exports.call(kernel, this.#copyIn(args), args.length);
    const results = this.#outputs.map(({ pointer, array }) => {
      array.set(this.#window(array, pointer));
      return array;
    });
    for (const block of this.#blocks) this.#exports.release(block);
    this.#blocks = [];
    this.#outputs = [];
    return results;
  }

  /** Growing the memory detaches its old buffer. */
  #attach(): void {
    this.#view = new DataView(this.#exports.memory.buffer);
    this.#bytes = new Uint8Array(this.#exports.memory.buffer);
  }

  #take(bytes: number): number {
    if (!(bytes <= LARGEST_BLOCK)) throw outOfMemory(bytes);
    const pointer = this.#exports.take(bytes) >>> 0;
    this.#blocks.push(pointer);
    return pointer;
  }

  /** The heap at `pointer`, with the type and length of `like`. */
  #window(like: TypedArray, pointer: number): TypedArray {
    return new ARRAY_TYPES[dtypeOf(like)](this.#bytes.buffer, pointer, like.length);
  }

  #text(pointer: number): string {
    return new TextDecoder().decode(this.#bytes.subarray(pointer, this.#bytes.indexOf(0, pointer)));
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
      const isArray = ArrayBuffer.isView(value);
      const data = isArray ? this.#take(value.byteLength) : this.#copyIn(value);
      if (isArray && value.length > 0) this.#window(value, data).set(value);
      this.#view.setUint32(at + ARGUMENT.data, data, true);
      this.#view.setUint32(at + ARGUMENT.size, value.length, true);
      this.#view.setUint8(at + ARGUMENT.kind, isArray ? KIND.array : KIND.list);
      this.#view.setUint8(at + ARGUMENT.dtype, isArray ? DTYPES.indexOf(dtypeOf(value)) : 0);
    }
    return first;
  }

  #allocateOutput(slot: number, length: number): number {
    const array = allocate(this.#signature!.outputs[slot]![1], length);
    const pointer = this.#take(array.byteLength);
    this.#bytes.fill(0, pointer, pointer + array.byteLength);
    this.#outputs[slot] = { pointer, array };
    return pointer;
  }
}

export function wasmEngine(module: WebAssembly.Module): Engine {
  let kept: Instance | undefined = new Instance(module);
  return {
    name: "wasm",
    kernelNames: kept.kernelNames,
    simdLevels: ["simd128"],
    maxThreads: 1,
    configure: () => undefined,
    call(kernel, signature, args) {
      // An error unwinds through C++ without running its destructors. Kernels keep no state, so the
      // instance is simply not used again, and its whole heap goes with it.
      const instance = kept ?? new Instance(module);
      kept = undefined;
      try {
        const outputs = instance.call(kernel, signature, args);
        if (instance.memory <= KEPT_MEMORY) kept = instance;
        return outputs;
      } catch (error) {
        throw error instanceof TetrodeError ? error : kernelFailure(signature, String(error));
      }
    },
  };
}

import { TetrodeError } from "../base/errors.js";
import { type Engine, kernelFailure } from "./engine.js";
import { isWithinKernel } from "./progress.js";
import { type Build, Instance } from "./wasm-instance.js";

/** WASM memory never shrinks, so an instance that has grown past this is kept only until it is collected. */
const KEPT_MEMORY = 2 ** 30;

/** Chosen: each helper is a JavaScript engine of its own, of several megabytes. */
const MOST_THREADS = 64;

/** Holds the instance between calls. */
class Shelf {
  strong: Instance | undefined;
  // A weak reference holds its target until the program yields, so the target is one box, emptied and filled again.
  #weak: WeakRef<Instance[]> | undefined;

  put(instance: Instance): void {
    const box = this.#weak?.deref();
    if (instance.bytes <= KEPT_MEMORY) this.strong = instance;
    else if (box) box[0] = instance;
    else this.#weak = new WeakRef([instance]);
  }

  take(): Instance | undefined {
    const large = this.#weak?.deref()?.pop();
    if (large) return large;
    const instance = this.strong;
    this.strong = undefined;
    return instance;
  }
}

/**
 * @param earlyThreads Helpers start at the first loop that can use them. A browser starts a worker only while its
 * parent yields, so there up to this many threads are made ready beforehand.
 */
export function wasmEngine(build: Build, earlyThreads = 1): Required<Omit<Engine, "willFill">> {
  const shelf = new Shelf();
  const first = new Instance(build);
  shelf.put(first);
  let threads = 1;
  const prepare = async (): Promise<boolean> => {
    if (Math.min(threads, earlyThreads) === 1) return true;
    try {
      shelf.strong ??= new Instance(build);
    } catch {
      // The next call tries again, and reports it.
      return false;
    }
    return shelf.strong.crew!.hire(Math.min(threads, earlyThreads));
  };
  return {
    name: "wasm",
    kernelNames: first.kernelNames,
    simdLevels: ["simd128"],
    maxThreads: first.crew ? MOST_THREADS : 1,
    configure(_simd, most) {
      threads = most;
      void prepare();
    },
    prepare,
    call(signature, args) {
      // A call from a listener of progress finds the usual instance busy, and its helpers too.
      const isNested = isWithinKernel();
      const instance = shelf.take() ?? new Instance(build);
      instance.crew?.limit(isNested ? 1 : threads);
      try {
        const outputs = instance.call(signature, args);
        shelf.put(instance);
        return outputs;
      } catch (error) {
        // Kernels keep no state, so an instance can simply be left, and its whole heap with it.
        if (instance.recover() && !(error instanceof WebAssembly.RuntimeError)) shelf.put(instance);
        else instance.crew?.dismiss();
        throw error instanceof TetrodeError ? error : kernelFailure(signature, String(error));
      } finally {
        if (!shelf.strong && !isNested) void prepare();
      }
    },
  };
}

import { allocate, type TypedArray } from "../base/dtype.js";
import { OutOfMemoryError } from "../base/errors.js";
import { type Argument, type Engine, kernelFailure, type SimdLevel } from "./engine.js";
import { reportProgress } from "./progress.js";

/** What native/addon/addon.cpp exports. */
export interface Addon {
  kernelNames: string;
  simdLevels: SimdLevel[];
  configure(level: number, threads: number): void;
  call(
    kernel: number,
    make: (slot: number, length: number) => TypedArray,
    watch: (share: number) => void,
    ...args: Argument[]
  ): string | undefined;
}

export function nativeEngine(addon: Addon): Engine {
  return {
    name: "native",
    kernelNames: addon.kernelNames,
    simdLevels: addon.simdLevels,
    maxThreads: 1024,
    configure: (simd, threads) => addon.configure(addon.simdLevels.indexOf(simd), threads),
    call(kernel, signature, args) {
      const outputs: TypedArray[] = [];
      const make = (slot: number, length: number): TypedArray => {
        outputs[slot] = allocate(signature.outputs[slot]![1], length);
        return outputs[slot];
      };
      const failure = addon.call(kernel, make, reportProgress, ...args);
      if (failure === undefined) return outputs;
      if (failure !== "out of memory") throw kernelFailure(signature, failure);
      throw new OutOfMemoryError(`The kernel ${signature.symbol} could not get its working memory.`);
    },
  };
}

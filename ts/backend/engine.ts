import type { TypedArray } from "../base/dtype.js";
import { BackendError } from "../base/errors.js";

export type BackendName = "native" | "wasm";
export type SimdLevel = "baseline" | "avx2" | "avx512" | "neon" | "simd128";

export type Argument = number | TypedArray | readonly TypedArray[];

/** One entry of the kernel table. */
export interface Signature {
  index: number;
  symbol: string;
  /** The position of each one's element type in `DTYPES`. */
  outputs: readonly number[];
}

/** One build of the kernels. */
export interface Engine {
  readonly name: BackendName;
  /** The kernels' symbols, each followed by a space. */
  readonly kernelNames: string;
  /** What it can use on this CPU, slowest first. */
  readonly simdLevels: readonly SimdLevel[];
  readonly maxThreads: number;
  configure(simd: SimdLevel, threads: number): void;
  /** Waits for threads that cannot start during a call, and says whether they did start. */
  prepare?(): Promise<boolean>;
  /** Hears of a new array that is about to be filled, and may make its memory quicker to get. */
  willFill?(array: TypedArray): void;
  /** Returns the outputs by position, with gaps where the kernel made none. */
  call(signature: Signature, args: readonly Argument[]): (TypedArray | undefined)[];
}

/** The name of a pool's Web Workers. */
export const POOL_WORKER = "tetrode-pool";

/** What differs between Node and browsers. `#backend-host` resolves to one or the other. */
export interface Host {
  /** In order of preference. */
  readonly backends: readonly BackendName[];
  readonly cores: number;
  /** The bytes that the machine or the container has, or Infinity if that is not known. */
  readonly memory: number;
  environment(name: string): string | undefined;
  /** Throws if the build is missing or does not load. */
  load(name: BackendName): Engine;
}

/** A kernel's own guard refused input that the TypeScript checks let through. */
export function kernelFailure({ symbol }: Signature, reason: string): BackendError {
  return new BackendError(`The kernel ${symbol} refused the call: ${reason}.`, "KERNEL_FAILED");
}

import { host } from "#backend-host";
import { checkChoice, checkInteger, checkOptions, invalid } from "../base/check.js";
import { BackendError, messageOf } from "../base/errors.js";
import { setMemoryLimit } from "../base/memory.js";
import { setWarningHandler, type WarningHandler, warn } from "../base/warnings.js";
import type { BackendName, Engine, SimdLevel } from "./engine.js";
import { isWithinKernel } from "./progress.js";
import { KERNEL_NAMES } from "./table.generated.js";

/** What the kernels run on. */
export interface BackendInfo {
  /** "native" for the Node.js addon, or "wasm" for WebAssembly. */
  name: BackendName;
  /** The instruction set that the kernels use. */
  simd: SimdLevel;
  /** The most threads that one kernel uses. */
  threads: number;
}

/** Settings for this JavaScript thread. Those left out stay as they are. */
export interface Configuration {
  /** "auto" takes the addon, or WASM if that cannot load. Default: `TETRODE_BACKEND`, or "auto". */
  backend?: BackendName | "auto";
  /**
   * The most threads that a kernel uses. A page has one unless it is cross-origin isolated.
   * Default: `TETRODE_THREADS`, or one for each core.
   */
  threads?: number;
  /** The addon's instruction set. Default: `TETRODE_SIMD`, or "auto" for the best that the CPU has. */
  simd?: SimdLevel | "auto";
  /** Receives every warning in place of the console; null goes back to the console. */
  onWarning?: WarningHandler | null;
}

type Settings = Omit<Configuration, "onWarning">;

const BACKENDS = ["auto", "native", "wasm"] as const;
const SIMD_LEVELS = ["auto", "baseline", "avx2", "avx512", "neon", "simd128"] as const;
const MOST_THREADS = 1024;

setMemoryLimit(host.memory);

const engines = new Map<BackendName, Engine>();
let settings: Settings = {};
let active: { engine: Engine; info: BackendInfo } | undefined;
let warnedOfFallback = false;

function load(name: BackendName): Engine {
  try {
    const engine = engines.get(name) ?? host.load(name);
    if (engine.kernelNames !== KERNEL_NAMES) throw new Error("it was built from other sources");
    engines.set(name, engine);
    return engine;
  } catch (error) {
    throw new BackendError(`The ${name} backend cannot be loaded: ${messageOf(error).split("\n")[0]}.`);
  }
}

function loadPreferred(): Engine {
  const reasons: string[] = [];
  let engine: Engine | undefined;
  for (const name of host.backends) {
    try {
      engine ??= load(name);
    } catch (error) {
      reasons.push(messageOf(error));
    }
  }
  if (!engine) throw new BackendError(`${reasons.join(" ")} In a checkout, "npm run build" builds both.`);
  if (reasons.length > 0 && !warnedOfFallback) {
    warnedOfFallback = true;
    warn("BACKEND_FALLBACK", `${reasons.join(" ")} Using WASM, which is slower.`);
  }
  return engine;
}

function fromEnvironment<T>(name: string, parse: (name: string, text: string) => T): T | undefined {
  const text = host.environment(name)?.trim().toLowerCase();
  return text ? parse(name, text) : undefined;
}

const parseBackend = (name: string, value: unknown): BackendName | "auto" => checkChoice(name, value, BACKENDS);
const parseSimd = (name: string, value: unknown): SimdLevel | "auto" => checkChoice(name, value, SIMD_LEVELS);
const parseThreads = (name: string, text: string): number =>
  checkInteger(name, /^\d+$/.test(text) ? Number(text) : text, 1, MOST_THREADS);

function activate(wanted: Settings): NonNullable<typeof active> {
  const name = wanted.backend ?? fromEnvironment("TETRODE_BACKEND", parseBackend) ?? "auto";
  const level = wanted.simd ?? fromEnvironment("TETRODE_SIMD", parseSimd) ?? "auto";
  const mostThreads = wanted.threads ?? fromEnvironment("TETRODE_THREADS", parseThreads) ?? host.cores;

  const engine = name === "auto" ? loadPreferred() : load(name);
  const levels = engine.simdLevels;
  // The setting is for the addon: WASM has one level. NEON is arm64's baseline.
  const best = level === "auto" || engine.name === "wasm";
  const simd = best ? levels.at(-1)! : level === "baseline" && levels.includes("neon") ? "neon" : level;
  if (!levels.includes(simd)) {
    throw new BackendError(
      `The native backend cannot use ${simd} on this CPU and in this build, only ${levels.join(", ")}.`,
    );
  }
  const threads = Math.min(mostThreads, engine.maxThreads);
  engine.configure(simd, threads);
  settings = wanted;
  active = { engine, info: { name: engine.name, simd, threads } };
  return active;
}

/** The engine in use. The first call loads it. */
export function activeEngine(): Engine {
  return (active ?? activate(settings)).engine;
}

/**
 * Says what the kernels run on, and loads the backend if nothing has yet.
 *
 * @returns The settings now in effect, as a copy: `configure` changes them.
 *
 * @example
 * backend().threads >= 1; // => true
 */
export function backend(): BackendInfo {
  return { ...(active ?? activate(settings)).info };
}

/**
 * Chooses the backend, its threads and instruction set, and where warnings go. It overrides the
 * environment variables. If what it asks for is missing, it throws and changes nothing.
 *
 * @example
 * configure({ threads: 1 });
 * backend().threads; // => 1
 */
export function configure(options: Configuration): void {
  checkOptions("configure", options, ["backend", "threads", "simd", "onWarning"]);
  if (isWithinKernel())
    throw new BackendError("configure cannot be called from onProgress, as the fit is using the backend.");
  const { onWarning } = options;
  if (onWarning != null && typeof onWarning !== "function") throw invalid("onWarning", "a function or null", onWarning);
  const changes: Settings = {};
  if (options.backend !== undefined) changes.backend = parseBackend("backend", options.backend);
  if (options.simd !== undefined) changes.simd = parseSimd("simd", options.simd);
  if (options.threads !== undefined) changes.threads = checkInteger("threads", options.threads, 1, MOST_THREADS);

  // The new handler must hear of a fallback that this very call causes.
  const previous = onWarning === undefined ? undefined : setWarningHandler(onWarning);
  try {
    if (Object.keys(changes).length > 0) activate({ ...settings, ...changes });
  } catch (error) {
    if (previous !== undefined) setWarningHandler(previous);
    throw error;
  }
}

import { proxy, type Remote, wrap } from "comlink";
import type { Job, Outcome, Source } from "./data/types.js";
import type { Roles } from "./worker.js";

type Role<Name extends keyof Roles> = Remote<Awaited<ReturnType<Roles[Name]>>>;

export interface Hired<Name extends keyof Roles> {
  /** Rejects if the worker is ended, or dies, before it answers. */
  ask<T>(question: (role: Role<Name>) => Promise<T>): Promise<T>;
  end(): void;
}

export function hire<Name extends keyof Roles>(name: Name): Hired<Name> {
  const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  const role = (wrap<Roles>(worker)[name] as () => Promise<unknown>)() as Promise<Role<Name>>;
  const waiting = new Set<(reason: Error) => void>();
  let ending: Error | undefined;
  const end = (reason: Error): void => {
    ending = reason;
    worker.terminate();
    for (const reject of waiting) reject(reason);
  };
  worker.addEventListener("error", ({ message }) =>
    end(new Error(`The worker failed: ${message ?? "its script did not load"}.`)),
  );
  return {
    ask: (question) =>
      new Promise((resolve, reject) => {
        if (ending) return reject(ending);
        waiting.add(reject);
        role
          .then(question)
          .then(resolve, reject)
          .finally(() => waiting.delete(reject));
      }),
    end: () => end(new DOMException("Cancelled.", "AbortError")),
  };
}

/** One analyst is kept between jobs, with the recording that it has opened. */
let idle: { source: Source; analyst: Hired<"analyst"> } | undefined;

export async function analyse(
  source: Source,
  job: Job,
  signal: AbortSignal,
  onShare: (share: number) => void,
): Promise<Outcome> {
  if (idle?.source !== source) idle?.analyst.end();
  const analyst = idle?.source === source ? idle.analyst : hire("analyst");
  idle = undefined;
  signal.addEventListener("abort", analyst.end);
  try {
    const outcome = await analyst.ask((role) => role.analyse(source, job, proxy(onShare)));
    keep(source, analyst);
    return outcome;
  } catch (error) {
    analyst.end();
    throw error;
  } finally {
    signal.removeEventListener("abort", analyst.end);
  }
}

function keep(source: Source, analyst: Hired<"analyst">): void {
  if (idle) analyst.end();
  else idle = { source, analyst };
}

// The other half of wasm/threads/pool.cpp, which says what each export does.

export interface ThreadExports {
  settle(locals: number): void;
  moveStack(top: number): void;
  lead(canSleep: boolean): number;
  limitHelpers(most: number): void;
  hire(wanted: number): void;
  help(): never;
  recover(): number;
}

/** What a helper is sent, once. */
export interface Summons {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  stack: number;
}

export interface Helper {
  /** Resolves when it can help, to true, or when it has failed to start. */
  started: Promise<boolean>;
  stop(): void;
}

/** Starts a thread that evaluates `source`, and calls that with the summons and a function that says it has started. */
export type StartHelper = (source: string, summons: Summons) => Helper;

/** In pages of 64 KiB, as wasm.cmake links the module. */
const MEMORY = { initial: 32, maximum: 2 ** 16, shared: true };

/**
 * A helper's whole program. It travels as text, which works from any origin and through any bundler. So it may use
 * nothing outside itself, and names no inner function, which a bundler might wrap in a call of its own.
 */
function serve({ module, memory, stack }: Summons, onStarted: () => void): void {
  const host = {
    leave(): never {
      throw null;
    },
  };
  const imports = new Proxy(
    {},
    { get: () => new Proxy({}, { get: (_, name) => (name === "memory" ? memory : host.leave) }) },
  );
  const thread = new WebAssembly.Instance(module, imports).exports as unknown as ThreadExports;
  thread.settle(stack);
  onStarted();
  for (;;) {
    try {
      thread.moveStack(stack);
      thread.help();
    } catch {
      // The module has noted why, and the caller reports it.
    }
  }
}

function canSleep(memory: WebAssembly.Memory): boolean {
  try {
    Atomics.wait(new Int32Array(memory.buffer), 0, 1, 0);
    return true;
  } catch {
    return false;
  }
}

function stopAll(helpers: Helper[]): void {
  for (const helper of helpers.splice(0)) helper.stop();
}

/** Helpers hold their memory, so they are stopped when nothing else does. */
const forgotten = new FinalizationRegistry(stopAll);

/** A shared memory, and the helpers that work in it. */
export class Crew {
  readonly memory = new WebAssembly.Memory(MEMORY);
  readonly #module: WebAssembly.Module;
  readonly #startHelper: StartHelper;
  readonly #helpers: Helper[] = [];
  #caller!: ThreadExports;
  #stack!: number;

  constructor(module: WebAssembly.Module, startHelper: StartHelper) {
    this.#module = module;
    this.#startHelper = startHelper;
    forgotten.register(this, this.#helpers);
  }

  /** Makes an instance on this thread the one that the helpers serve. */
  lead(caller: ThreadExports): void {
    this.#caller = caller;
    caller.settle(0);
    this.#stack = caller.lead(canSleep(this.memory));
  }

  /** `threads` includes the caller, here and in `hire`. */
  limit(threads: number): void {
    this.#caller.limitHelpers(threads - 1);
  }

  /** Starts helpers before a loop asks for them, and says whether they all did start. */
  async hire(threads: number): Promise<boolean> {
    this.#caller.hire(threads - 1);
    return (await Promise.all(this.#helpers.map(({ started }) => started))).every(Boolean);
  }

  /** What the module calls for each new helper. */
  start(stack: number): void {
    try {
      this.#helpers.push(this.#startHelper(String(serve), { module: this.#module, memory: this.memory, stack }));
    } catch {
      // The system allows no more. The results are the same.
      this.#helpers.push({ started: Promise.resolve(false), stop: () => undefined });
    }
  }

  /** Stops the work of an abandoned call, and frees its blocks. If the heap cannot be trusted, it gives false. */
  recover(): boolean {
    if (!this.#caller.recover()) return false;
    this.#caller.moveStack(this.#stack);
    return true;
  }

  dismiss(): void {
    stopAll(this.#helpers);
  }
}

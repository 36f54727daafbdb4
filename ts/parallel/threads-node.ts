// Each thread has a Piscina of its own, which is dropped with it. A shared one stops replacing threads for good
// once one has failed while starting, and its later tasks then wait for ever.
import { Piscina } from "piscina";
import { buffersOf, type Packed } from "./messages.js";
import type { StartThreads } from "./threads.js";

export const startThreads: StartThreads = (count, onNews) => {
  const idle = new Set<Piscina>();
  const endings = new Set<Promise<void>>();
  const drop = (thread: Piscina): void => {
    idle.delete(thread);
    const ending = thread.destroy().finally(() => endings.delete(ending));
    endings.add(ending);
  };
  const start = (): Piscina => {
    const thread = new Piscina({
      // A thread needs JavaScript, so this names the built file from the source tree too.
      filename: new URL("../../dist/node/worker.js", import.meta.url).href,
      execArgv: [],
      minThreads: 1,
      maxThreads: 1,
      // A thread that waits in Atomics.wait would not run the tasks that free its garbage.
      atomics: "disabled",
      recordTiming: false,
    });
    return thread.on("message", onNews).on("error", () => drop(thread));
  };
  while (idle.size < count) idle.add(start());

  return {
    async run(order, signal) {
      const [thread = start()] = idle;
      idle.delete(thread);
      const stop = (): void => drop(thread);
      signal.addEventListener("abort", stop);
      try {
        const reply: Packed = await thread.run(order, { transferList: buffersOf(order.task, order.data) as never });
        if (!signal.aborted) idle.add(thread);
        return reply;
      } catch (error) {
        if (!signal.aborted) drop(thread);
        throw error;
      } finally {
        signal.removeEventListener("abort", stop);
      }
    },
    async close() {
      for (const thread of idle) drop(thread);
      await Promise.all(endings);
    },
  };
};

// Runs a reader's code off the page's thread, where it can be stopped.
import "../../workbench/worker-document.js";
import { capped, type Shown } from "./capped.js";
import type { ExampleError, Place } from "./run.js";

/** A run's last message is its end. */
export type Message = Shown | { kind: "end"; failure?: { text: string; place?: Place } };

/** Enough to reach the reader's line from deep in the library. V8 keeps 10. */
Error.stackTraceLimit = 100;

const post = (message: Message): void => postMessage(message);

// The library loads after this listens: it awaits its WASM, and a message that came meanwhile would be lost.
addEventListener("message", async ({ data: steps }: MessageEvent<string[]>) => {
  const emit = capped(post);
  try {
    const [tetrode, plot, { runSteps }] = await Promise.all([
      import("tetrode"),
      import("tetrode/plot"),
      import("./run.js"),
    ]);
    tetrode.configure({ onWarning: ({ message }) => emit({ kind: "warning", values: [`Warning: ${message}`] }) });
    await runSteps(steps, { tetrode, "tetrode/plot": plot }, emit);
    post({ kind: "end" });
  } catch (error) {
    const { message, place } = error as ExampleError;
    post({ kind: "end", failure: { text: message, place } });
  }
});

// Runs a reader's code off the page's thread, where it can be stopped.
import "../../workbench/worker-document.js";
import type { Block } from "./blocks.js";

export type Shown = { text: string; isError?: boolean } | { svg: string } | "done";

const MOST_ITEMS = 20;

function textOf(value: unknown): string {
  if (typeof value !== "object" || value === null)
    return typeof value === "string" ? JSON.stringify(value) : String(value);
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    const list = value as unknown[];
    const more = list.length > MOST_ITEMS ? [`and ${list.length - MOST_ITEMS} more`] : [];
    return `[${[...Array.from(list.slice(0, MOST_ITEMS), textOf), ...more].join(", ")}]`;
  }
  if (value.toString !== Object.prototype.toString) return String(value);
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return `{ ${entries.map(([key, own]) => `${key}: ${textOf(own)}`).join(", ")} }`;
}

const post = (shown: Shown): void => postMessage(shown);

// The library loads after this listens: it awaits its WASM, and a message that came meanwhile would be lost.
addEventListener("message", async ({ data }: MessageEvent<Block>) => {
  try {
    const [tetrode, plot, { runBlock }] = await Promise.all([
      import("tetrode"),
      import("tetrode/plot"),
      import("./run.js"),
    ]);
    tetrode.configure({ onWarning: ({ message }) => post({ text: `Warning: ${message}` }) });
    await runBlock(data, { tetrode, "tetrode/plot": plot }, (output) => {
      if (output.kind === "figure") post({ svg: output.svg });
      else if (output.kind === "value") post({ text: textOf(output.value) });
      else post({ text: output.values.map((value) => (typeof value === "string" ? value : textOf(value))).join(" ") });
    });
  } catch (error) {
    post({ text: String(error), isError: true });
  }
  post("done");
});

// Turns a block of the page into an editor, with its output below.
import { javascript } from "@codemirror/lang-javascript";
import { oneDark } from "@codemirror/theme-one-dark";
import { EditorView, minimalSetup } from "codemirror";
import type { Block } from "./blocks.js";
import type { Shown } from "./worker.js";

function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  fields: Partial<HTMLElementTagNameMap[Tag]>,
): HTMLElementTagNameMap[Tag] {
  return Object.assign(document.createElement(tag), fields);
}

/** A figure is an image, so nothing in it can run. */
const elementOf = (shown: Exclude<Shown, "done">): HTMLElement =>
  "svg" in shown
    ? make("img", { alt: "The figure", src: `data:image/svg+xml,${encodeURIComponent(shown.svg)}` })
    : make("pre", { textContent: shown.text, className: shown.isError ? "error" : "" });

/** @param host Holds the block as it was rendered, and its button. */
export function edit(host: HTMLElement, { code, before }: Block): void {
  const output = make("div", { className: "output", role: "status" });
  const button = make("button", { type: "button" });
  let worker: Worker | undefined;

  function stop(): void {
    worker?.terminate();
    [worker, button.textContent] = [undefined, "Run"];
  }
  function run(): void {
    stop();
    output.replaceChildren();
    [worker, button.textContent] = [new Worker(new URL("./worker.ts", import.meta.url), { type: "module" }), "Stop"];
    worker.onmessage = ({ data }: MessageEvent<Shown>) => (data === "done" ? stop() : output.append(elementOf(data)));
    worker.onerror = ({ message }) => {
      output.append(elementOf({ text: message ?? "The library could not be loaded.", isError: true }));
      stop();
    };
    worker.postMessage({ before, code: view.state.doc.toString() });
  }
  const keydown = ({ key, ctrlKey, metaKey }: KeyboardEvent): boolean => {
    const isRun = key === "Enter" && (ctrlKey || metaKey);
    if (isRun) run();
    return isRun;
  };

  const view = new EditorView({
    doc: code.trimEnd(),
    extensions: [
      EditorView.domEventHandlers({ keydown }),
      EditorView.contentAttributes.of({ "aria-label": "Code. Control and Enter runs it." }),
      EditorView.lineWrapping,
      minimalSetup,
      javascript({ typescript: true }),
      oneDark,
    ],
  });
  button.onclick = () => (worker ? stop() : run());
  host.replaceChildren(view.dom, button, output);
  host.classList.add("editing");
  view.focus();
  run();
}

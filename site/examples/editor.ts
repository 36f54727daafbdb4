// Turns a block of the page into an editor, with its output below.
import { javascript } from "@codemirror/lang-javascript";
import { oneDark } from "@codemirror/theme-one-dark";
import { basicSetup, EditorView } from "codemirror";
import type { Shown } from "./capped.js";
import { type Edits, type Example, isSameExample } from "./edits.js";
import { make } from "./make.js";
import type { Place } from "./run.js";
import type { Message } from "./worker.js";

/** A block as it now stands. */
export interface Step {
  code: string;
  heading: string;
  isEdited: boolean;
}

const MOST_QUOTED = 200;

/** A figure is an image, so nothing in it can run. */
const elementOf = (shown: Shown): HTMLElement =>
  shown.kind === "figure"
    ? make("img", { alt: "The figure", src: `data:image/svg+xml,${encodeURIComponent(shown.svg)}` })
    : make("pre", { className: shown.kind }, shown.text);

const namesOf = (steps: Step[]): string => [...new Set(steps.map(({ heading }) => `“${heading}”`))].join(", ");

/** @param sources The code that ran: that of the earlier steps, and then the editor's. */
function located(text: string, { step, line }: Place, sources: string[], earlier: Step[]): string {
  const where = earlier[step] ? ` of the example under ${namesOf([earlier[step]])}` : "";
  const quoted = sources[step]?.split("\n")[line - 1] ?? "";
  return `Line ${line}${where}: ${text}\n    ${quoted.trim().slice(0, MOST_QUOTED)}`;
}

export class Editor {
  readonly #earlier: () => Step[];
  readonly #view: EditorView;
  readonly #button = make("button", { type: "button" }, "Run");
  readonly #reset = make("button", { type: "button" }, "Reset");
  readonly #state = make("span", { className: "state", role: "status" });
  readonly #kept = make("span", { className: "state" });
  readonly #output = make("div", { className: "output", role: "log" });
  #worker: Worker | undefined;

  /**
   * It starts with the reader's edit, if there is one, and runs nothing until it is asked to.
   * @param host Holds the block as it was rendered, and its button.
   * @param earlier Gives the blocks that run before this one.
   */
  constructor(host: HTMLElement, example: Example, edits: Edits, earlier: () => Step[]) {
    this.#earlier = earlier;
    const showKept = (isKept: boolean): void => {
      this.#reset.disabled = this.code === example.original;
      const words = isKept ? "Edited, and kept in this browser." : "Edited, but this browser cannot keep it.";
      this.#kept.textContent = this.#reset.disabled ? "" : words;
    };
    const keydown = ({ key, ctrlKey, metaKey }: KeyboardEvent): boolean => {
      const isRun = key === "Enter" && (ctrlKey || metaKey);
      if (isRun) this.run();
      return isRun;
    };
    this.#view = new EditorView({
      doc: edits.all().find((edit) => isSameExample(edit, example))?.code ?? example.original,
      extensions: [
        EditorView.domEventHandlers({ keydown }),
        EditorView.updateListener.of(({ docChanged }) => docChanged && showKept(edits.keep(example, this.code))),
        EditorView.contentAttributes.of({ "aria-label": "Code. Control and Enter runs it." }),
        EditorView.lineWrapping,
        basicSetup,
        javascript({ typescript: true }),
        oneDark,
      ],
    });
    showKept(true);
    this.#button.onclick = () => (this.#worker ? this.stop() : this.run());
    this.#reset.onclick = () => {
      this.#view.dispatch({ changes: { from: 0, to: this.#view.state.doc.length, insert: example.original } });
      this.run();
    };
    host.firstElementChild?.replaceWith(this.#view.dom);
    host.querySelector(".actions > button")?.replaceWith(this.#button, this.#reset, this.#state, this.#kept);
    host.append(this.#output);
    host.classList.add("editing");
  }

  get code(): string {
    return this.#view.state.doc.toString();
  }

  run(): void {
    this.stop();
    const earlier = this.#earlier();
    const sources = [...earlier.map(({ code }) => code), this.code];
    const edited = earlier.filter(({ isEdited }) => isEdited);
    this.#output.replaceChildren();
    if (edited.length > 0) this.#show({ kind: "note", text: `With your edits under ${namesOf(edited)}:` });

    const end = (failure?: string): void => {
      if (failure !== undefined) this.#show({ kind: "error", text: failure });
      this.stop(failure === undefined ? "Done." : "Failed.");
    };
    this.#worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
    this.#worker.onmessage = ({ data }: MessageEvent<Message>) => {
      if (data.kind !== "end") this.#show(data);
      else
        end(
          data.failure?.place ? located(data.failure.text, data.failure.place, sources, earlier) : data.failure?.text,
        );
    };
    this.#worker.onerror = ({ message }) => end(message ?? "The library could not be loaded.");
    this.#worker.postMessage(sources);
    [this.#button.textContent, this.#state.textContent] = ["Stop", "Running…"];
  }

  focus(): void {
    this.#view.focus();
  }

  stop(state = "Stopped."): void {
    if (!this.#worker) return;
    // Messages that are already on their way belong to no run.
    this.#worker.onmessage = null;
    this.#worker.terminate();
    [this.#worker, this.#button.textContent, this.#state.textContent] = [undefined, "Run", state];
  }

  close(): void {
    this.stop();
    this.#view.destroy();
  }

  #show(shown: Shown): void {
    this.#output.append(elementOf(shown));
  }
}

import { configure } from "tetrode";
import { showModel } from "./model.js";
import { attempt, byId, input, on, say } from "./page.js";
import { openRecording, type Recording, simulatedRecording } from "./recording.js";
import { showTuning } from "./tuning.js";
import { showView } from "./view.js";

function row(tag: "th" | "td", cells: readonly string[]): HTMLElement {
  const made = document.createElement("tr");
  made.append(...cells.map((textContent) => Object.assign(document.createElement(tag), { textContent })));
  return made;
}

async function show(recording: Recording): Promise<void> {
  say("name", recording.name);
  byId("contents").replaceChildren(
    row("th", ["entry", "kind", "size"]),
    ...recording.contents.map((cells) => row("td", cells)),
  );
  showTuning(recording);
  showModel(recording);
  await showView(recording);
}

let latest: File | undefined;

/** A file that cannot be read leaves the last recording on show. */
async function open(file: File | undefined): Promise<void> {
  if (!file) return;
  latest = file;
  say("warning", "");
  const recording = await openRecording(file, input("csv-spikes").checked);
  if (file === latest) await show(recording);
}

configure({ onWarning: ({ message }) => say("warning", message) });
on("file", "change", () => open(input("file").files?.[0]));
on("csv-spikes", "change", () => /\.[ct]sv$/i.test(latest?.name ?? "") && open(latest));
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  void attempt(() => open(event.dataTransfer?.files[0]));
});
await attempt(() => show(simulatedRecording()));

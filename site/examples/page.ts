// The examples of the page that is open. This is the entry point of the editor's bundle.
import { Editor, type Step } from "./editor.js";
import { type Edit, type Edits, type Example, isSameExample } from "./edits.js";
import { make } from "./make.js";

const editors = new Map<HTMLElement, Editor>();

const hosts = (): HTMLElement[] => [...document.querySelectorAll<HTMLElement>("main [data-code]")];
const hostsBefore = (host: HTMLElement): HTMLElement[] => hosts().slice(0, hosts().indexOf(host));
const originalOf = (host: HTMLElement): string => decodeURIComponent(host.dataset.code ?? "");

function exampleOf(host: HTMLElement): Example {
  const original = originalOf(host);
  return { original, repeat: hostsBefore(host).filter((other) => originalOf(other) === original).length };
}

function stepOf(host: HTMLElement): Step {
  const code = editors.get(host)?.code ?? originalOf(host);
  let heading: Element | null = host;
  while (heading && !heading.matches("h1, h2, h3")) heading = heading.previousElementSibling;
  // A heading ends in a link to itself, whose text is a space of no width.
  return {
    code,
    heading: heading?.textContent?.replace("\u200b", "").trim() ?? "",
    isEdited: code !== originalOf(host),
  };
}

/** An example's editor, which is made at the first call. */
function editorOf(host: HTMLElement, edits: Edits): Editor {
  const earlier = (): Step[] => ("continues" in host.dataset ? hostsBefore(host).map(stepOf) : []);
  if (!editors.has(host)) editors.set(host, new Editor(host, exampleOf(host), edits, earlier));
  return editors.get(host)!;
}

/** What **Edit and run** does. */
export function editAndRun(host: HTMLElement, edits: Edits): void {
  const editor = editorOf(host, edits);
  editor.focus();
  editor.run();
}

/** An edit whose example is gone is put in no other's place. The reader can copy it, and discard it. */
function noticeOf(edit: Edit, edits: Edits): HTMLElement {
  const discard = make("button", { type: "button" }, "Discard");
  const notice = make(
    "details",
    { className: "stray-edit custom-block warning" },
    make("summary", {}, "An example that you edited has changed since. Your version is kept here."),
    make("pre", {}, edit.code),
    make("div", { className: "actions" }, discard),
  );
  discard.onclick = () => edits.keep(edit, edit.original) && notice.remove();
  return notice;
}

/** Shows the edits of an earlier visit. None is run, as it may be a loop that never ends. */
export function restore(edits: Edits): void {
  for (const notice of document.querySelectorAll(".stray-edit")) notice.remove();
  for (const edit of edits.all()) {
    const host = hosts().find((other) => isSameExample(exampleOf(other), edit));
    if (host) editorOf(host, edits);
    else document.querySelector("main h1")?.after(noticeOf(edit, edits));
  }
}

/** The site's router replaces a page without unloading it, so its workers would run on. */
export function closeRemoved(): void {
  for (const [host, editor] of editors) {
    if (host.isConnected) continue;
    editor.close();
    editors.delete(host);
  }
}

// A browser may keep a page that was left, and wake its workers at Back.
addEventListener("pagehide", () => {
  for (const editor of editors.values()) editor.stop();
});

// The ways to open a recording, and how that is going.
import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { urlSource } from "../address.js";
import { readingOf } from "../data/readings.js";
import type { Reading, Source } from "../data/types.js";
import { pickedSource } from "../dropped.js";
import { open, opening } from "../state.js";
import { THEMES, theme } from "./theme.js";

function Picker({ label, isFolder }: { label: string; isFolder?: boolean }): JSX.Element {
  const pick = ({ currentTarget }: { currentTarget: HTMLInputElement }): void => {
    if (currentTarget.files?.length) void open(pickedSource(Array.from(currentTarget.files)));
    currentTarget.value = "";
  };
  return (
    <label class="button">
      {label}
      <input type="file" class="hidden" multiple onChange={pick} {...(isFolder && { webkitdirectory: true })} />
    </label>
  );
}

export function Header(): JSX.Element {
  const url = useSignal("");
  const submit = (event: Event): void => {
    event.preventDefault();
    void open(urlSource(url.value.trim()));
  };
  const setTheme = ({ currentTarget: { value } }: { currentTarget: HTMLSelectElement }): void => {
    theme.value = value;
  };
  return (
    <header>
      <h1>Tetrode</h1>
      <Picker label="Open files" />
      <Picker label="Open a folder" isFolder />
      <form onSubmit={submit}>
        <input
          aria-label="URL"
          placeholder="or a URL"
          required
          onInput={({ currentTarget }) => {
            url.value = currentTarget.value;
          }}
        />
        <button type="submit">Open</button>
      </form>
      <span class="faint">Or drop them anywhere. Nothing is uploaded.</span>
      <select aria-label="Theme" onChange={setTheme}>
        {THEMES.map((name) => (
          <option key={name}>{name}</option>
        ))}
      </select>
    </header>
  );
}

const TABLES = ["signal", "spikes", "intervals", "events"] as const;
const EVERY_FILE = "";
/** Reading again makes a new form, which should show the same file. */
let lastRead: string | undefined;

/**
 * Opens a source again, with what its files do not say.
 *
 * @param files The paths of those that can each have a reading. Default: what is open.
 */
export function ReadAs({ source, files = [] }: { source: Source; files?: string[] }): JSX.Element {
  const paths = files.length > 0 ? files : [source.within ?? EVERY_FILE];
  const chosen = useSignal<string>();
  const path = chosen.value ?? paths.find((own) => own === lastRead) ?? paths[0]!;
  const submit = (event: Event): void => {
    event.preventDefault();
    const fields = new FormData(event.currentTarget as HTMLFormElement);
    const number = (name: string): number | undefined => (fields.get(name) ? Number(fields.get(name)) : undefined);
    const table = (fields.get("table") || undefined) as Reading["table"];
    const reading = { fs: number("fs"), nChannels: number("nChannels"), table };
    lastRead = path;
    void open(
      path === EVERY_FILE ? { ...source, reading } : { ...source, readings: { ...source.readings, [path]: reading } },
    );
  };
  const choose = ({ currentTarget }: { currentTarget: HTMLSelectElement }): void => {
    chosen.value = currentTarget.value;
  };
  const { fs, nChannels, table } = readingOf(source, path);
  return (
    <details class="read-as">
      <summary>Read as…</summary>
      {paths.some((own) => own !== (source.within ?? EVERY_FILE)) && (
        <label>
          File
          <select value={path} onChange={choose}>
            {paths
              .filter((own) => own !== EVERY_FILE)
              .map((own) => (
                <option key={own} value={own}>
                  {own.split("/").at(-1)}
                </option>
              ))}
            <option value={EVERY_FILE}>every file without its own choice</option>
          </select>
        </label>
      )}
      <form key={path} class="fields" onSubmit={submit}>
        <label>
          Rate, if no times (Hz) <input name="fs" type="number" step="any" min="0" defaultValue={fs} />
        </label>
        <label>
          Channels, if raw <input name="nChannels" type="number" min="1" defaultValue={nChannels} />
        </label>
        <label>
          A table holds
          <select name="table">
            <option value="">what it seems to</option>
            {TABLES.map((kind) => (
              <option key={kind} selected={kind === table}>
                {kind}
              </option>
            ))}
          </select>
        </label>
        <button type="submit">Read again</button>
      </form>
    </details>
  );
}

export function Opening(): JSX.Element | null {
  if (!opening.value) return null;
  const { source, cancel, error } = opening.value;
  const dismiss = (): void => {
    cancel?.();
    opening.value = undefined;
  };
  return (
    <div class={error === undefined ? "banner" : "banner error"}>
      {error === undefined ? (
        <progress aria-label="Opening" />
      ) : (
        <div>
          <p role="alert">{error}</p>
          <ReadAs source={source} />
        </div>
      )}
      <button type="button" onClick={dismiss}>
        {error === undefined ? "Cancel" : "Dismiss"}
      </button>
    </div>
  );
}

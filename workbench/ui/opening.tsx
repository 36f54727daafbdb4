// The ways to open a recording, and how that is going.
import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { urlSource } from "../address.js";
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

/** Opens a source again, with what its files do not say. */
export function ReadAs({ source }: { source: Source }): JSX.Element {
  const submit = (event: Event): void => {
    event.preventDefault();
    const fields = new FormData(event.currentTarget as HTMLFormElement);
    const number = (name: string): number | undefined => (fields.get(name) ? Number(fields.get(name)) : undefined);
    const table = (fields.get("table") || undefined) as Reading["table"];
    void open({ ...source, reading: { fs: number("fs"), nChannels: number("nChannels"), table } });
  };
  const { fs, nChannels, table } = source.reading;
  return (
    <details>
      <summary>Read as…</summary>
      <form class="fields" onSubmit={submit}>
        <label>
          Rate, if no times (Hz) <input name="fs" type="number" step="any" defaultValue={fs} />
        </label>
        <label>
          Channels, if raw <input name="nChannels" type="number" min="1" defaultValue={nChannels} />
        </label>
        <label>
          A table holds
          <select name="table">
            <option value="">what it seems to</option>
            {["signal", "spikes", "intervals"].map((kind) => (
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

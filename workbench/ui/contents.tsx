// The side bar's list of what the recording holds.
import type { JSX } from "preact";
import type { Details, Entry } from "../data/types.js";
import { trackOf } from "../first-view.js";
import { change, describeWith, open, opened, span, view } from "../state.js";
import type { Track } from "../tracks/track.js";
import { ReadAs } from "./opening.js";
import "./contents.css";

/** Reasons for more entries than this are folded away, unless nothing else is listed. */
const MOST_REASONS_SHOWN = 4;
/** What a view that moves to an entry shows at least: of a signal, and of spikes or events. */
const LEAST_SAMPLES = 100;
const LEAST_SECONDS = 10;

/** Adds an entry's track, and goes to its data if none is in view. A fault in reading it shows in the track. */
async function show({ key, kind }: Entry & { kind: keyof Details }): Promise<void> {
  const details = await describeWith(opened.value!.viewer, kind, key).catch(() => undefined);
  const track: Track =
    details && "hasEnds" in details
      ? trackOf(key, details)
      : { kind: ({ units: "raster", signal: "signal", trials: "events" } as const)[kind], key };
  change({
    tracks: [...view.value.tracks.filter((own) => own.key !== key), track],
    ...(kind === "units" && key !== view.value.group && { group: key, units: undefined }),
    ...(kind === "trials" && { trials: key }),
  });
  const [from, to] = span.value;
  if (details?.first === undefined) return;
  const [start, end] = [details.first, details.span[1]];
  if (start <= to && end >= from) return;
  // The last view may have been of a few milliseconds of a fast signal.
  const least = "samples" in details ? (LEAST_SAMPLES * (end - start)) / details.samples : LEAST_SECONDS;
  span.value = [start, start + (Math.min(Math.max(to - from, least), end - start) || to - from)];
}

function Line({ entry }: { entry: Entry }): JSX.Element {
  const { key, kind, about } = entry;
  const { source } = opened.value!;
  const words = (
    <>
      <span>{key}</span> <small>{about}</small>
    </>
  );
  if (kind === "unreadable") return <li class="unopened">{words}</li>;
  if (kind === "link") {
    const within = source.within ? `${source.within}/${key}` : key;
    return (
      <li>
        <button type="button" class="link" onClick={() => open({ ...source, within })}>
          {words}
        </button>
      </li>
    );
  }
  const isShown = view.value.tracks.some((track) => track.key === key);
  const toggle = (): unknown =>
    isShown ? change({ tracks: view.value.tracks.filter((track) => track.key !== key) }) : show({ ...entry, kind });
  return (
    <li>
      <label>
        <input type="checkbox" checked={isShown} onChange={toggle} /> {words}
      </label>
    </li>
  );
}

export function Contents(): JSX.Element {
  const { name, entries, source } = opened.value!;
  const up = (): unknown => open({ ...source, within: source.within?.split("/").slice(0, -1).join("/") || undefined });
  const lines = (some: Entry[]): JSX.Element[] =>
    some.map((entry) => <Line key={`${entry.kind} ${entry.key}`} entry={entry} />);
  const unopened = entries.filter(({ kind }) => kind === "unreadable");
  const files = [...new Set(entries.flatMap(({ file }) => file ?? []))];
  return (
    <nav class="contents" aria-label="Contents">
      <h2 title={name}>{name}</h2>
      <ul>
        {source.within && (
          <li>
            <button type="button" class="link" onClick={up}>
              Up one folder
            </button>
          </li>
        )}
        {lines(entries.filter(({ kind }) => kind !== "unreadable"))}
        {unopened.length > 0 && (
          <li class="reasons">
            <details open={unopened.length <= MOST_REASONS_SHOWN || unopened.length === entries.length}>
              <summary>{unopened.length} not opened</summary>
              <ul>{lines(unopened)}</ul>
            </details>
          </li>
        )}
      </ul>
      {source.kind !== "simulation" && <ReadAs source={source} files={files} />}
    </nav>
  );
}

// The side bar's list of what the recording holds.
import type { JSX } from "preact";
import type { Details, Entry } from "../data/types.js";
import { trackOf } from "../first-view.js";
import { change, describeWith, open, opened, span, view } from "../state.js";
import type { Track } from "../tracks/track.js";
import { ReadAs } from "./opening.js";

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
  const [start, end] = details?.span ?? span.value;
  if (start > to || end < from) span.value = [start, start + to - from];
}

function Line({ entry }: { entry: Entry }): JSX.Element {
  const { key, kind, about } = entry;
  const { source } = opened.value!;
  const { tracks } = view.value;
  const words = (
    <>
      <span>{key}</span> <small>{about}</small>
    </>
  );
  if (kind === "unreadable")
    return (
      <li class="faint" title={about}>
        {words}
      </li>
    );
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
  const isShown = tracks.some((track) => track.key === key);
  const toggle = (): unknown =>
    isShown ? change({ tracks: tracks.filter((track) => track.key !== key) }) : show({ ...entry, kind });
  return (
    <li>
      <label title={`${key}: ${about}`}>
        <input type="checkbox" checked={isShown} onChange={toggle} /> {words}
      </label>
    </li>
  );
}

export function Contents(): JSX.Element {
  const { name, entries, source } = opened.value!;
  const up = (): unknown => open({ ...source, within: source.within?.split("/").slice(0, -1).join("/") || undefined });
  return (
    <nav aria-label="Contents">
      <h2 title={name}>{name}</h2>
      <ul>
        {source.within && (
          <li>
            <button type="button" class="link" onClick={up}>
              Up one folder
            </button>
          </li>
        )}
        {entries.map((entry) => (
          <Line key={entry.key} entry={entry} />
        ))}
      </ul>
      {source.kind !== "simulation" && <ReadAs source={source} />}
    </nav>
  );
}

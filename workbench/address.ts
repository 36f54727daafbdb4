// For a source that has a URL, the address holds the view. It is in the fragment, which no server sees.
// People keep and send addresses, so one that any release wrote must go on opening whole.
import * as v from "valibot";
import type { Source } from "./data/types.js";
import type { Scene } from "./state.js";

const Span = v.pipe(
  v.strictTuple([v.number(), v.number()]),
  v.check(([start, end]) => start < end && end - start < Infinity),
);
const Count = v.pipe(v.number(), v.integer(), v.minValue(0));

const Reading = v.object({
  fs: v.optional(v.number()),
  nChannels: v.optional(v.number()),
  table: v.optional(v.picklist(["signal", "spikes", "intervals", "events"])),
});

const Shared = v.object({
  version: v.picklist([1, 2]),
  within: v.optional(v.string()),
  reading: Reading,
  readings: v.optional(v.record(v.string(), Reading)),
  span: v.optional(Span),
  view: v.optional(
    v.object({
      tracks: v.array(
        v.object({
          kind: v.picklist(["raster", "signal", "spectrogram", "intervals", "events"]),
          key: v.string(),
          column: v.optional(Count),
        }),
      ),
      group: v.optional(v.string()),
      units: v.optional(v.array(v.number())),
      trials: v.optional(v.string()),
      epoch: v.optional(v.union([v.object({ spans: v.array(Span) }), v.object({ key: v.string() })])),
      panel: v.optional(v.string()),
      settings: v.record(v.string(), v.record(v.string(), v.union([v.number(), v.string(), v.boolean()]))),
    }),
  ),
});

function parse(text: string): v.InferOutput<typeof Shared> | undefined {
  try {
    return v.parse(Shared, JSON.parse(text));
  } catch {
    return undefined;
  }
}

export const urlSource = (text: string, base = location.href): Source => ({
  kind: "url",
  url: URL.canParse(text, base) ? new URL(text, base).href : text,
  reading: {},
});

export function readAddress(address: string): { source: Source; scene?: Scene; isDamaged: boolean } {
  const fields = new URLSearchParams(new URL(address).hash.slice(1));
  const [url, text] = [fields.get("url"), fields.get("view")];
  if (url === null) return { source: { kind: "simulation", reading: {} }, isDamaged: false };
  const shared = text === null ? undefined : parse(text);
  const { within, reading = {}, readings, view, span } = shared ?? {};
  return {
    source: { ...urlSource(url, address), within, reading, readings },
    scene: view && span && { view, span },
    isDamaged: text !== null && !shared,
  };
}

/** The key of a setting that is kept for one feature, such as "Height of lfp". No label of version 1 is like it. */
const OF_A_FEATURE = " of ";

/** A reader of version 1 would pass over what version 2 adds, and show other numbers without a word. */
function versionOf({ readings = {} }: Source, { view }: Scene): 1 | 2 {
  const keys = Object.values(view.settings).flatMap(Object.keys);
  return Object.keys(readings).length > 0 || keys.some((key) => key.includes(OF_A_FEATURE)) ? 2 : 1;
}

/** With its "#". It is empty for a source that has no URL. */
export function fragmentOf(source: Source, scene: Scene): string {
  if (source.kind !== "url") return "";
  const { url, within, reading, readings } = source;
  const shared = { version: versionOf(source, scene), within, reading, readings, span: scene.span, view: scene.view };
  return `#${new URLSearchParams({ url, view: JSON.stringify(shared) })}`;
}

/** The labels of the settings that choose a signal. */
const CHOOSES_SIGNAL = /^(Signal|Feature|\w+ feature)$/;

/** The keys of the signals that a view shows or analyses. */
export function signalsOf({ tracks, settings }: Scene["view"]): string[] {
  const shown = tracks.filter(({ kind }) => kind === "signal" || kind === "spectrogram").map(({ key }) => key);
  const chosen = Object.values(settings)
    .flatMap((values) => Object.entries(values))
    .flatMap(([label, key]) => (CHOOSES_SIGNAL.test(label) && key ? [String(key)] : []));
  return [...new Set([...shown, ...chosen])];
}

// For a source that has a URL, the address holds the view. It is in the fragment, which no server sees.
import { effect } from "@preact/signals";
import * as v from "valibot";
import type { Source } from "./data/types.js";
import { open, opened, span, view, warnings } from "./state.js";

const Span = v.pipe(
  v.strictTuple([v.number(), v.number()]),
  v.check(([start, end]) => start < end && end - start < Infinity),
);
const Count = v.pipe(v.number(), v.integer(), v.minValue(0));

const Shared = v.object({
  version: v.literal(1),
  within: v.optional(v.string()),
  reading: v.object({
    fs: v.optional(v.number()),
    nChannels: v.optional(v.number()),
    table: v.optional(v.picklist(["signal", "spikes", "intervals"])),
  }),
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

/** In milliseconds. Browsers refuse an address that changes with every frame. */
const WRITING_DELAY = 200;

function parse(text: string): v.InferOutput<typeof Shared> | undefined {
  try {
    return v.parse(Shared, JSON.parse(text));
  } catch {
    return undefined;
  }
}

export const urlSource = (text: string): Source => ({
  kind: "url",
  url: URL.canParse(text, location.href) ? new URL(text, location.href).href : text,
  reading: {},
});

async function read(address: string): Promise<void> {
  const fields = new URLSearchParams(new URL(address).hash.slice(1));
  const [url, text] = [fields.get("url"), fields.get("view")];
  if (url === null) return open({ kind: "simulation", reading: {} });
  const shared = text === null ? undefined : parse(text);
  await open(
    { ...urlSource(url), within: shared?.within, reading: shared?.reading ?? {} },
    shared?.view && shared.span && { view: shared.view, span: shared.span },
  );
  if (text !== null && !shared)
    warnings.value = [
      ...warnings.value,
      "The view in the address is damaged, or from a later version, and was left out.",
    ];
}

export function followAddress(): void {
  addEventListener("hashchange", ({ newURL }) => read(newURL));
  void read(location.href);
  effect(() => {
    const source = opened.value?.source;
    if (!source) return;
    const shared = { version: 1, within: source.within, reading: source.reading, span: span.value, view: view.value };
    const timer = setTimeout(() => {
      const fragment =
        source.kind === "url" ? `#${new URLSearchParams({ url: source.url, view: JSON.stringify(shared) })}` : "";
      history.replaceState(null, "", location.pathname + location.search + fragment);
    }, WRITING_DELAY);
    return () => clearTimeout(timer);
  });
}

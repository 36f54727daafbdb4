// The open recording, and the view of it.
import { batch, computed, effect, type Signal, signal } from "@preact/signals";
import { proxy } from "comlink";
import { type Clock, clocksOf } from "./clocks.js";
import type { Details, Entry, Epoch, Source, Span } from "./data/types.js";
import { firstView } from "./first-view.js";
import { messageOf } from "./message.js";
import type { Track } from "./tracks/track.js";
import { type Hired, hire } from "./workers.js";

export type Values = Record<string, number | string | boolean>;

/** All that the address holds. The span is apart from the rest, since it changes with every frame. */
export interface View {
  tracks: Track[];
  /** The entry of units, and the chosen ones in their order. Default: all. */
  group?: string;
  units?: number[];
  /** The entry that the keys step through. */
  trials?: string;
  epoch?: Epoch;
  panel?: string;
  /** What has been changed from the defaults, by panel. */
  settings: Record<string, Values>;
}

/** What a step of the browser's history holds, beside its source. */
export interface Scene {
  view: View;
  span: Span;
}

export interface Opened {
  source: Source;
  name: string;
  entries: Entry[];
  viewer: Hired<"viewer">;
  details: Map<string, Signal<Details[keyof Details] | Error | undefined>>;
}

export const opened = signal<Opened>();
export const view = signal<View>({ tracks: [], settings: {} });
export const span = signal<Span>([0, 1]);
export const warnings = signal<string[]>([]);
/** A source that is being opened, or that could not be. The last recording stays on show meanwhile. */
export const opening = signal<{ source: Source; cancel?: () => void; error?: string }>();

/** The units that are analysed stay those of a raster on show, if there is any. */
function withShownGroup(next: View): View {
  const shown = next.tracks.filter(({ kind }) => kind === "raster").map(({ key }) => key);
  if (shown.length === 0 || shown.some((key) => key === next.group)) return next;
  return { ...next, group: shown.at(-1), units: undefined };
}

export function change(changes: Partial<View>): void {
  const next = { ...view.value, ...changes };
  view.value = changes.tracks ? withShownGroup(next) : next;
}

/** Shows another view of the open recording, and gives up any other that is being opened. */
export function restore(scene: Scene): void {
  opening.value?.cancel?.();
  batch(() => {
    [view.value, span.value, settledSpan.value] = [{ ...scene.view }, scene.span, scene.span];
    opening.value = undefined;
  });
}

export const describeWith = <Kind extends keyof Details>(
  viewer: Hired<"viewer">,
  kind: Kind,
  key: string,
): Promise<Details[Kind]> => viewer.ask<unknown>((role) => role.describe(kind, key)) as Promise<Details[Kind]>;

/** Undefined while they are being read, which the first call starts. */
export function detailsOf<Kind extends keyof Details>(kind: Kind, key: string): Details[Kind] | Error | undefined {
  const { details, viewer } = opened.value!;
  const name = `${kind} ${key}`;
  if (!details.has(name)) {
    const known = signal<Details[keyof Details] | Error>();
    details.set(name, known);
    void describeWith(viewer, kind, key)
      .catch((error) => new Error(messageOf(error)))
      .then((value) => {
        known.value = value;
      });
  }
  return details.get(name)!.value as Details[Kind] | Error | undefined;
}

/** The details of an entry, if it has been read without a fault. */
export function known<Kind extends keyof Details>(kind: Kind, key: string | undefined): Details[Kind] | undefined {
  const details = key === undefined ? undefined : detailsOf(kind, key);
  return details instanceof Error ? undefined : details;
}

export const KIND_OF_TRACK = {
  raster: "units",
  signal: "signal",
  spectrogram: "signal",
  intervals: "trials",
  events: "trials",
} as const;

/** The times that the tracks cover. There are several if some tracks lie far from the rest. */
export const clocks = computed((): Clock[] => {
  const spans = new Map<string, Span>();
  for (const { kind, key } of view.value.tracks) {
    const own = known(KIND_OF_TRACK[kind], key)?.span;
    // An empty entry's span is from 0 to 0.
    if (own?.some((time) => time !== 0)) spans.set(key, own);
  }
  return clocksOf(spans, view.value.group);
});

export const selectedUnits = computed((): number[] => view.value.units ?? known("units", view.value.group)?.keys ?? []);

/** @param shared A view from the address or the history, in place of the first one. */
export async function open(source: Source, shared?: Scene): Promise<void> {
  opening.value?.cancel?.();
  const viewer = hire("viewer");
  const attempt = { source, cancel: viewer.end };
  const heard = new Set<string>();
  const onWarning = (message: string): void => {
    heard.add(message);
    if (opened.value?.viewer === viewer) warnings.value = [...heard];
  };
  opening.value = attempt;
  try {
    const { name, entries } = await viewer.ask((role) => role.open(source, proxy(onWarning)));
    const first = shared ?? (await firstView(entries, (kind, key) => describeWith(viewer, kind, key)));
    if (opening.value !== attempt) return;
    opened.value?.viewer.end();
    batch(() => {
      opened.value = { source, name, entries, viewer, details: new Map() };
      [view.value, span.value, settledSpan.value] = [first.view, first.span, first.span];
      [warnings.value, opening.value] = [[...heard], undefined];
    });
  } catch (error) {
    viewer.end();
    if (opening.value === attempt) opening.value = { source, error: messageOf(error) };
  }
}

/** In milliseconds. */
const SETTLING_TIME = 250;

/** The span once it has stopped moving. */
export const settledSpan = signal<Span>(span.value);
effect(() => {
  const now = span.value;
  const timer = setTimeout(() => {
    settledSpan.value = now;
  }, SETTLING_TIME);
  return () => clearTimeout(timer);
});

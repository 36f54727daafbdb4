// The ways to move through time.
import { computed } from "@preact/signals";
import { gapBetween } from "../clocks.js";
import type { Span } from "../data/types.js";
import { change, clocks, known, span, view } from "../state.js";
import { joinSpans } from "./epoch-text.js";
import { LEAD, SLACK, trialCounter } from "./trial-counter.js";

/** In seconds: a few samples at 30 kHz. */
const SHORTEST_SPAN = 2e-4;

const withLength = ([start, end]: Span): Span => [start, end > start ? end : start + 1];

/** From the first to the last time of the tracks on the clock that the view is nearest to. */
function extent(): Span {
  const [nearest] = clocks.value.toSorted((a, b) => gapBetween(a.span, span.value) - gapBetween(b.span, span.value));
  return withLength(nearest?.span ?? span.value);
}

/** Shows a span, as far as at least half of the view then has data. */
export function moveTo(from: number, length: number): void {
  const [start, end] = extent();
  const first = Math.max(start - length / 2, Math.min(end - length / 2, from));
  span.value = [first, first + length];
}

export function pan(share: number): void {
  const [from, to] = span.value;
  moveTo(from + share * (to - from), to - from);
}

/** @param pivot The share of the view whose time stays in place. */
export function zoom(factor: number, pivot = 0.5): void {
  const [[from, to], [start, end]] = [span.value, extent()];
  const length = Math.max(SHORTEST_SPAN, Math.min(factor * (to - from), Math.max(to - from, end - start)));
  moveTo(from + pivot * (to - from - length), length);
}

/** @param clock Default: the recording's own. */
export function showAll(clock = clocks.value[0]): void {
  if (clock) span.value = withLength(clock.span);
}

/** The trials in view, counted in the order of time. */
export const trialsInView = computed((): string => {
  const starts = known("trials", view.value.trials)?.starts;
  return starts ? trialCounter(starts, span.value) : "";
});

export function step(direction: 1 | -1): void {
  const starts = known("trials", view.value.trials)?.starts;
  if (!starts) return;
  const [from, to] = span.value;
  const [now, slack] = [from + LEAD * (to - from), SLACK * (to - from)];
  const index =
    direction > 0 ? starts.findIndex((time) => time > now + slack) : starts.findLastIndex((time) => time < now - slack);
  if (index < 0) return;
  const first = starts[index]! - LEAD * (to - from);
  span.value = [first, first + (to - from)];
}

/** Adds to the spans that were drawn before. Those that overlap become one. */
export function addEpoch([from, to]: Span): void {
  const { epoch } = view.value;
  const digits = Math.max(0, Math.min(9, 3 - Math.floor(Math.log10(Math.abs(to - from)))));
  const [start = 0, end = 0] = [from, to].sort((a, b) => a - b).map((time) => Number(time.toFixed(digits)));
  if (start === end) return;
  const earlier = epoch && "spans" in epoch ? epoch.spans : [];
  change({ epoch: { spans: joinSpans([...earlier, [start, end]]) } });
}

const PAN_STEP = 0.2;
const ZOOM_STEP = 1.5;

export const KEYS: Record<string, () => void> = {
  ArrowLeft: () => pan(-PAN_STEP),
  ArrowRight: () => pan(PAN_STEP),
  "+": () => zoom(1 / ZOOM_STEP),
  "=": () => zoom(1 / ZOOM_STEP),
  "-": () => zoom(ZOOM_STEP),
  Home: () => showAll(),
  n: () => step(1),
  p: () => step(-1),
  e: () => addEpoch(span.value),
  Escape: () => change({ epoch: undefined }),
};

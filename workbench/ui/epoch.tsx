// The epoch that every analysis uses: its controls, and its shading over the tracks.
import { useSignal, useSignalEffect } from "@preact/signals";
import type { JSX } from "preact";
import type { Span } from "../data/types.js";
import { messageOf } from "../message.js";
import { change, opened, span, view, warnings } from "../state.js";

/** Spans nearer than this share of the view are shaded as one, so that there are few to draw. */
const LEAST_GAP = 0.002;

export function Shading({ drawing }: { drawing: Span | undefined }): JSX.Element {
  const spans = useSignal<Span[]>([]);
  useSignalEffect(() => {
    const { epoch } = view.value;
    spans.value = epoch && "spans" in epoch ? epoch.spans : [];
    if (!epoch || "spans" in epoch) return;
    opened
      .value!.viewer.ask((role) => role.spansOf(epoch))
      .then(
        (found) => {
          if (view.peek().epoch === epoch) spans.value = found;
        },
        (error) => {
          warnings.value = [...new Set([...warnings.peek(), messageOf(error)])];
        },
      );
  });
  const [from, to] = span.value;
  const shares: Span[] = [];
  for (const own of spans.value.filter(([start, end]) => start < to && end > from)) {
    const [left = 0, right = 0] = own.map((time) => (time - from) / (to - from));
    if (left - (shares.at(-1)?.[1] ?? -Infinity) < LEAST_GAP) shares.at(-1)![1] = right;
    else shares.push([left, right]);
  }
  if (drawing) shares.push(drawing.map((time) => (time - from) / (to - from)) as Span);
  const path = shares
    .map((own) => own.map((share) => Math.max(0, Math.min(1, share))))
    .map(([left, right]) => `M${left} 0H${right}V1H${left}z`);
  return (
    <svg class="shading" viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true">
      <path d={path.join("")} />
    </svg>
  );
}

const NUMBER = String.raw`-?\d+(?:\.\d*)?(?:e[-+]?\d+)?`;
const SPAN = new RegExp(String.raw`^\s*(${NUMBER})\s*(?:to|–)\s*(${NUMBER})\s*$`);

export function EpochField(): JSX.Element {
  const { epoch } = view.value;
  const tables = opened
    .value!.entries.filter(({ kind, about }) => kind === "trials" && about.includes("interval"))
    .map(({ key }) => key);
  const text = !epoch ? "" : "key" in epoch ? epoch.key : epoch.spans.map((own) => own.join(" to ")).join(", ");
  function read({ currentTarget: input }: { currentTarget: HTMLInputElement }): void {
    const spans = input.value.split(",").map((part) => SPAN.exec(part)?.slice(1).map(Number) as Span | undefined);
    const areSpans = spans.every(
      (own, i) => own && own[0] < own[1] && own[1] < Infinity && own[0] > (spans[i - 1]?.[1] ?? -Infinity),
    );
    input.setCustomValidity("");
    if (input.value.trim() === "") change({ epoch: undefined });
    else if (tables.includes(input.value)) change({ epoch: { key: input.value } });
    else if (areSpans) change({ epoch: { spans: spans as Span[] } });
    else
      input.setCustomValidity(
        'Write seconds in rising order, as in "0 to 60, 90 to 120", or the name of a table of intervals.',
      );
    input.reportValidity();
  }
  return (
    <label class="epoch">
      Epoch
      <input key={text} list="tables" placeholder="all the time" defaultValue={text} onChange={read} />
      <datalist id="tables">
        {tables.map((key) => (
          <option key={key} value={key} />
        ))}
      </datalist>
    </label>
  );
}

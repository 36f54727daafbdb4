// The epoch that every analysis uses: its controls, and its shading over the tracks.
import { useSignal, useSignalEffect } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import type { Span } from "../data/types.js";
import { messageOf } from "../message.js";
import { change, opened, span, view, warnings } from "../state.js";
import { epochText, parseEpoch } from "./epoch-text.js";
import { useProblem } from "./problem.js";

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

/** The field, the buttons that are given, and the one that clears it. */
export function EpochControls({ children }: { children: JSX.Element }): JSX.Element {
  const { epoch } = view.value;
  /** Text that is not the epoch: it is still being typed, or could not be read. */
  const [typed, fault] = [useSignal<string>(), useSignal<string>()];
  const forget = (): void => {
    [typed.value, fault.value] = [undefined, undefined];
  };
  useEffect(forget, [epoch]);

  const trials = opened.value!.entries.filter(({ kind }) => kind === "trials");
  const tables = trials.filter(({ about }) => about.includes("interval")).map(({ key }) => key);
  const events = trials.map(({ key }) => key).filter((key) => !tables.includes(key));
  function set(text: string): void {
    try {
      change({ epoch: parseEpoch(text, tables, events) });
      forget();
    } catch (error) {
      fault.value = messageOf(error);
    }
  }
  const [marks, reason] = useProblem(
    fault.value && `${fault.value} Analyses still use ${epochText(epoch) || "all the time"}.`,
  );
  return (
    <>
      <label class="epoch">
        Epoch
        <input
          list="tables"
          placeholder="all the time"
          value={typed.value ?? epochText(epoch)}
          onInput={({ currentTarget }) => {
            typed.value = currentTarget.value;
          }}
          onChange={({ currentTarget }) => set(currentTarget.value)}
          {...marks}
        />
      </label>
      <datalist id="tables">
        {tables.map((key) => (
          <option key={key} value={key} />
        ))}
      </datalist>
      {children}
      <button type="button" disabled={!epoch && !fault.value} onClick={() => set("")}>
        Clear
      </button>
      {reason}
    </>
  );
}

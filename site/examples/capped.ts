// Limits what a run sends to the page, which a loop could otherwise fill faster than it draws.
import type { Level } from "./console.js";
import type { Output } from "./run.js";
import { lineOf, textOf } from "./text.js";

export type Shown = { kind: Level | "note"; text: string } | { kind: "figure"; svg: string };

/** For one run. Text and figures are counted apart, so a figure still shows after a long listing. */
export const LIMITS = {
  text: { items: 200, characters: 50_000 },
  figures: { items: 20, characters: 5_000_000 },
};

const NOTES = {
  text: "The rest of the text is left out, as there is too much to show.",
  figures: "The other figures are left out, as they are too many or too large to show.",
};

function shownOf(output: Output): Shown {
  if (output.kind === "figure") return output;
  if (output.kind === "value") return { kind: "log", text: textOf(output.value) };
  return { kind: output.kind, text: lineOf(output.values) };
}

/** Passes output to `show` up to the limits. There it gives a note, and drops the rest unread. */
export function capped(show: (shown: Shown) => void): (output: Output) => void {
  const left = structuredClone(LIMITS);
  const isSpent = ({ items, characters }: typeof left.text): boolean => items < 0 || characters < 0;
  return (output) => {
    const sort = output.kind === "figure" ? "figures" : "text";
    if (isSpent(left[sort])) return;
    const shown = shownOf(output);
    left[sort].items -= 1;
    left[sort].characters -= (shown.kind === "figure" ? shown.svg : shown.text).length;
    show(isSpent(left[sort]) ? { kind: "note", text: NOTES[sort] } : shown);
  };
}

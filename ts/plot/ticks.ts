// Keeps the labels of ticks clear of each other.
import { positions } from "../array/rows.js";
import { isWord } from "./axis.js";
import { boxOf } from "./boxes.js";
import { cut } from "./labels.js";
import type { Sides } from "./svg.js";
import type { Font } from "./text.js";

/** Chosen: over the font's size, the least space between labels that stand side by side. */
const WORD_SPACE = 0.4;

/** The labels of the axes whose names end so: "x" gives those of x and fx, and "" gives all. */
export const tickLabels = (drawn: Element, axis = ""): Element[] =>
  Array.from(drawn.querySelectorAll(`[aria-label$="${axis}-axis tick label"] text`)).filter(
    ({ textContent }) => textContent,
  );

const angleOf = (label: Element): number =>
  Number(/rotate\((.*?)\)/.exec(label.getAttribute("transform") ?? "")?.[1] ?? 0);

/** Cuts the words along an axis to `room` pixels. */
export function cutWords(drawn: Element, axis: "x" | "y", room: number, font: Font): void {
  for (const label of tickLabels(drawn, axis)) {
    const text = label.textContent!;
    if (label.children.length === 0 && isWord(text)) label.textContent = cut(text, room, font.lengthOf);
  }
}

/** The room that a label needs to itself. Slanted ones lie alongside each other, so only their ends count. */
function claimOf(label: Element, font: Font): Sides {
  const [box, angle] = [boxOf(label, font), angleOf(label)];
  if (angle % 90 === 0) {
    const space = angle === 0 ? (WORD_SPACE * font.size) / 2 : 0;
    return { ...box, left: box.left - space, right: box.right + space };
  }
  const width = Math.min(box.right - box.left, font.size / Math.abs(Math.sin((angle * Math.PI) / 180)));
  return angle < 0 ? { ...box, left: box.right - width } : { ...box, right: box.left + width };
}

const meet = (a: Sides, b: Sides): boolean =>
  a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

const areApart = (claims: readonly Sides[]): boolean => claims.every((own, i) => i === 0 || !meet(own, claims[i - 1]!));

/** Whether the horizontal axis has words that would collide, were it `scale` times as long. */
export function wordsCollide(drawn: Element, scale: number, font: Font): boolean {
  const labels = Array.from(drawn.querySelectorAll('[aria-label="x-axis tick label"] text'));
  if (!labels.some(({ textContent }) => textContent && isWord(textContent))) return false;
  const claims = labels.map((label) => {
    const claim = claimOf(label, font);
    const shift = ((scale - 1) * (claim.left + claim.right)) / 2;
    return { ...claim, left: claim.left + shift, right: claim.right + shift };
  });
  return !areApart(claims);
}

/** The positions of every second label, or third and so on, as is needed. They include 0 if that leaves two or more. */
function evenlyThinned(claims: readonly Sides[], zero: number): number[] {
  for (let step = 1; ; step++) {
    const choices = [Math.max(0, zero) % step, 0].map((first) =>
      positions(claims.length).filter((i) => i % step === first),
    );
    const kept = choices.find(({ length }) => length > 1) ?? choices[0]!;
    if (areApart(kept.map((i) => claims[i]!))) return kept;
  }
}

/** Removes labels until none meets another, or leaves `bounds`. */
export function thinTicks(drawn: Element, bounds: Sides, font: Font): void {
  const all = tickLabels(drawn);
  const taken: Sides[] = [];
  for (const axis of new Set(all.map(({ parentElement }) => parentElement))) {
    const labels = all.filter(({ parentElement }) => parentElement === axis);
    const claims = labels.map((label) => claimOf(label, font));
    const zero = labels.findIndex(({ textContent }) => Number(textContent) === 0);
    const kept = new Set(evenlyThinned(claims, zero));
    for (const [i, label] of labels.entries()) {
      const box = boxOf(label, font);
      const inside = box.left > bounds.left - 1 && box.right < bounds.right + 1;
      // The ends of two axes can meet, at a corner or between facets.
      if (kept.has(i) && inside && !taken.some((other) => meet(box, other))) taken.push(box);
      else label.remove();
    }
  }
}

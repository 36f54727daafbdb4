// Fits text into the room that it has, and writes it.
import { type Attributes, element } from "./svg.js";
import { ASCENT, type Font, LINE_HEIGHT } from "./text.js";

export interface Label {
  lines: string[];
  size: number;
  bold: boolean;
  /** In pixels: along the text, and across its lines. */
  length: number;
  thickness: number;
}

/** Chosen: in pixels. Smaller text cannot be read. */
const LEAST_FONT_SIZE = 7;

/** Text that is at most `room` pixels long, with "…" for what it lost. */
export function cut(text: string, room: number, lengthOf: (text: string) => number): string {
  if (lengthOf(text) <= room) return text;
  let kept = "";
  for (const character of text) {
    if (lengthOf(`${kept}${character}…`) > room) break;
    kept += character;
  }
  return `${kept.trimEnd()}…`;
}

/** Fills each line with words. The last of `most` lines takes all that are left. */
function wrap(text: string, room: number, most: number, lengthOf: (text: string) => number): string[] {
  const [first = "", ...words] = text.split(" ");
  const lines = [first];
  for (const word of words) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length < most && lengthOf(longer) > room) lines.push(word);
    else lines[lines.length - 1] = longer;
  }
  return lines;
}

/** As `wrap`, and two lines are broken where that leaves them shortest. */
function wrapEvenly(text: string, room: number, most: number, lengthOf: (text: string) => number): string[] {
  const lines = wrap(text, room, most, lengthOf);
  if (lines.length !== 2) return lines;
  const longest = (own: readonly string[]): number => Math.max(...own.map((line) => lengthOf(line)));
  return Array.from(text.matchAll(/ /g), ({ index }) => [text.slice(0, index), text.slice(index + 1)]).reduce(
    (best, own) => (longest(own) < longest(best) ? own : best),
    lines,
  );
}

export interface Fitting {
  size?: number;
  bold?: boolean;
  mostLines?: number;
  /** Whether it may become smaller before it is cut. Default: true. */
  shrinks?: boolean;
}

/** A label that is at most `room` pixels long: it takes more lines if it may, then shrinks, and at last is cut. */
export function fitLabel(text: unknown, room: number, font: Font, fitting: Fitting = {}): Label {
  const { bold = false, mostLines = 1, shrinks = true } = fitting;
  let { size = font.size } = fitting;
  const least = shrinks ? Math.min(size, LEAST_FONT_SIZE) : size;
  const lengthOf = (line: string): number => font.lengthOf(line, size, bold);
  const given = String(text).split("\n");
  const broken = (): string[] =>
    given.flatMap((line) => wrapEvenly(line, room, Math.floor(mostLines / given.length), lengthOf));
  while (size > least && broken().some((line) => lengthOf(line) > room)) size = Math.max(least, size - 1);
  const lines = broken().map((line) => cut(line, room, lengthOf));
  const length = lines.reduce((most, line) => Math.max(most, lengthOf(line)), 0);
  return { lines, size, bold, length, thickness: lines.length * LINE_HEIGHT * size };
}

/** `top` is that of the first line's box. */
export function writeLabel({ lines, size, bold }: Label, x: number, top: number, more: Attributes = {}): SVGElement {
  const baseline = (line: number): number => top + size * (ASCENT + line * LINE_HEIGHT);
  const text = element("text", {
    x,
    y: baseline(0),
    "font-size": size,
    ...(bold && { "font-weight": "bold" }),
    ...more,
  });
  if (lines.length === 1) text.textContent = lines[0]!;
  else text.append(...lines.map((line, i) => element("tspan", { x, y: baseline(i) }, line)));
  return text;
}

/** Writes a label as near to `middle` as it can be between two ends. Turned, it reads upward, and `edge` is its left. */
export function centerLabel(
  label: Label,
  middle: number,
  [from, to]: readonly [number, number],
  edge: number,
  turned = false,
): SVGElement {
  const at = Math.max(from + label.length / 2, Math.min(to - label.length / 2, middle));
  const anchor = { "text-anchor": "middle" };
  if (!turned) return writeLabel(label, at, edge, anchor);
  return writeLabel(label, 0, 0, {
    ...anchor,
    transform: `translate(${edge.toFixed(2)},${at.toFixed(2)}) rotate(-90)`,
  });
}

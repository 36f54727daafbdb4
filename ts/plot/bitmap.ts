// A layer that has too many shapes for a vector file, as an image within it.
import { allocate } from "../base/dtype.js";
import { PIXELS_PER_INCH, type Room } from "./options.js";
import { toPngUrl } from "./png.js";
import { element, rectangle, type Sides } from "./svg.js";

/** In `panels`, what journals ask of art that mixes lines and tones; elsewhere, over what they ask of tones. */
const DOTS_PER_INCH = { print: 600, screen: 384 };

/** Chosen: a layer of a poster's size gets fewer dots to the inch, so that it has no more than these. */
const MOST_DOTS = 2 ** 24;

const CLEAR = [0, 0, 0, 0];

/** A dot is 0 where it is clear, and otherwise a position in a palette, counted from 1. */
export class Bitmap {
  readonly columns: number;
  readonly rows: number;
  readonly dots: Uint8Array;
  /** Dots to a pixel of the figure. */
  readonly density: number;
  readonly #box: Sides;

  constructor(box: Sides, { print }: Pick<Room, "print">) {
    const [width, height] = [box.right - box.left, box.bottom - box.top];
    const wanted = DOTS_PER_INCH[print ? "print" : "screen"] / PIXELS_PER_INCH;
    this.density = Math.min(wanted, Math.sqrt(MOST_DOTS / (width * height)));
    this.columns = Math.max(1, Math.ceil(width * this.density));
    this.rows = Math.max(1, Math.ceil(height * this.density));
    this.dots = allocate(Uint8Array, this.columns * this.rows).fill(0);
    this.#box = box;
  }

  /** From the figure's pixels to dots, not rounded. */
  column(x: number): number {
    return (this.columns * (x - this.#box.left)) / (this.#box.right - this.#box.left);
  }

  row(y: number): number {
    return (this.rows * (y - this.#box.top)) / (this.#box.bottom - this.#box.top);
  }

  /** Each colour of the palette is four channels. */
  toImage(palette: readonly (readonly number[])[]): SVGElement {
    const href = toPngUrl(this.dots, this.columns, [CLEAR, ...palette]);
    return element("image", { ...rectangle(this.#box), preserveAspectRatio: "none", href });
  }
}

/** Of `count` dots in a line, those between two positions: at least one, if either lies among them. */
export function covered(a: number, b: number, count: number): [first: number, end: number] {
  const [low, high] = [Math.max(0, Math.min(a, b)), Math.min(count, Math.max(a, b))];
  if (!(low <= high)) return [0, 0];
  const [first, end] = [Math.round(low), Math.round(high)];
  const middle = Math.min(count - 1, Math.floor((low + high) / 2));
  return first < end ? [first, end] : [middle, middle + 1];
}

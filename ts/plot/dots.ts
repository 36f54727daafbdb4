// The points of a scatter plot: shapes, or a bitmap if they are very many.
import { positions } from "../array/rows.js";
import { Bitmap } from "./bitmap.js";
import { channelsOf } from "./colors.js";
import type { Room } from "./options.js";
import { element, type Sides } from "./svg.js";

export interface DotStyle {
  color: string;
  square?: boolean;
  hollow?: boolean;
}

export interface Dots {
  /** In pixels. */
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  /** For each point, its position in `styles`. */
  kinds: ArrayLike<number>;
  styles: readonly DotStyle[];
  radius: number;
  opacity: number;
}

/** Chosen: above so many, a file is slow to open in a reader or an editor. */
export const MOST_DOTS = 5000;

/** Over the radius: the width of a hollow dot's outline, and half the side of a square of a dot's area. */
const [OUTLINE, HALF_SIDE] = [0.36, Math.sqrt(Math.PI) / 2];

/** The most colours of a bitmap, and the most points on one of its dots that each make that darker. */
const [MOST_COLORS, MOST_LAYERS] = [255, 16];

export function dotAt(x: number, y: number, radius: number, { color, square, hollow }: DotStyle, opacity = 1): Element {
  const reach = radius * ((square ? HALF_SIDE : 1) - (hollow ? OUTLINE / 2 : 0));
  const paint = {
    ...(hollow ? { fill: "none", stroke: color, "stroke-width": OUTLINE * radius } : { fill: color }),
    ...(opacity < 1 && { [hollow ? "stroke-opacity" : "fill-opacity"]: opacity }),
  };
  return square
    ? element("rect", { x: x - reach, y: y - reach, width: 2 * reach, height: 2 * reach, ...paint })
    : element("circle", { cx: x, cy: y, r: reach, ...paint });
}

/** The dots of a bitmap that a point covers, as steps from its own. */
function stampOf({ square, hollow }: DotStyle, radius: number, columns: number): Int32Array {
  const steps = positions(2 * Math.floor(radius) + 1).map((i) => i - Math.floor(radius));
  const covers = (x: number, y: number): boolean => {
    const distance = square ? Math.max(Math.abs(x), Math.abs(y)) / HALF_SIDE : Math.hypot(x, y);
    return distance <= radius && (!hollow || distance >= (1 - OUTLINE) * radius);
  };
  return Int32Array.from(steps.flatMap((y) => steps.filter((x) => covers(x, y)).map((x) => y * columns + x)));
}

/** A dot of the bitmap has the colour of the last point on it, and the opacity of all of them together. */
function asBitmap({ x, y, kinds, styles, radius, opacity }: Dots, frame: Sides, room: Room): Element {
  // With this margin, no point within the frame reaches the bitmap's edge.
  const reach = radius + 1;
  const box = {
    left: frame.left - reach,
    right: frame.right + reach,
    top: frame.top - reach,
    bottom: frame.bottom + reach,
  };
  const bitmap = new Bitmap(box, room);
  const { dots, columns } = bitmap;
  const layers = Math.min(MOST_LAYERS, Math.floor(MOST_COLORS / styles.length));
  const deeper = Uint8Array.from(positions(MOST_COLORS + 1), (dot) =>
    dot === 0 ? 1 : Math.min(layers, ((dot - 1) % layers) + 2),
  );
  const stamps = styles.map((style) => stampOf(style, radius * bitmap.density, columns));
  for (let i = 0; i < x.length; i++) {
    const center = Math.floor(bitmap.row(y[i]!)) * columns + Math.floor(bitmap.column(x[i]!));
    const [stamp, first] = [stamps[kinds[i]!]!, kinds[i]! * layers];
    for (let k = 0; k < stamp.length; k++) dots[center + stamp[k]!] = first + deeper[dots[center + stamp[k]!]!]!;
  }
  return bitmap.toImage(
    styles.flatMap(({ color }) => {
      const channels = channelsOf(color)!;
      return positions(layers).map((below) =>
        channels.with(3, Math.round(channels[3]! * (1 - (1 - opacity) ** (below + 1)))),
      );
    }),
  );
}

/** The points must lie within the frame. */
export function drawDots(dots: Dots, frame: Sides, room: Room): Element[] {
  const { x, y, kinds, styles, radius, opacity } = dots;
  if (x.length > MOST_DOTS) return [asBitmap(dots, frame, room)];
  return positions(x.length).map((i) => dotAt(x[i]!, y[i]!, radius, styles[kinds[i]!]!, opacity));
}

// Lays out one figure: a grid of panels, under a title and a key. Its *body* is the box around the panels' frames.
// A plan says how much room the text needs on each side of the body, so that several figures can agree on it.
import { positions } from "../array/rows.js";
import { type KeyEntry, keyOf, paragraph } from "./key.js";
import { centerLabel, fitLabel } from "./labels.js";
import type { Room } from "./options.js";
import { draw, measure, type Panel, type Size } from "./panel.js";
import { type Ramp, uprightBar } from "./ramp.js";
import { bySide, group, moved, type Sides } from "./svg.js";
import { DEFAULT_FONT_SIZE, LINE_HEIGHT } from "./text.js";

/** @internal */
export interface Sheet {
  panels: readonly Panel[];
  columns?: number;
  /** On a screen, the most pixels that a column takes. */
  columnWidth?: number;
  /** In print, the height of a small panel's frame over its width. Default: they are wider than high. */
  shape?: number;
  /** In print, the least height of the body. */
  leastHeight?: number;
  /** Of all the small panels. */
  xLabel?: string;
  yLabel?: string;
  key?: readonly KeyEntry[];
  ramps?: readonly Ramp[];
  /** Below the title, and below the panels. */
  note?: string;
  caption?: string;
}

export interface Plan {
  /** From each edge of the figure to its body. */
  insets: Sides;
  /** The part of the insets that is the panels' own margins. */
  margins: Sides;
  /** The size of the body at which the panels have the size that they were measured for. */
  body: Size;
  /** The smallest frame in a body of this size. */
  frameIn(body: Size): Size;
  /** The height of the body in which the smallest frame has this height. */
  heightFor(frame: number): number;
  /** The figure's top left corner is the origin. */
  draw(body: Sides): Element[];
}

/** Chosen: the least width of a small panel, in pixels at the default font size. */
const LEAST_SIDE = { screen: 135, print: 80 };

/** Chosen: in print, a grid of small panels has about this many columns to a row, where they fit. */
const GRID_SHAPE = 1.4;

/** In pixels: before the text at a figure's left edge, and around a label that all panels share. */
const [INDENT, SPACE] = [4, 2];

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** How many small panels go in a row, and about how wide each is. */
export function smallPanels(count: number, { width, font, print }: Room): { columns: number; side: number } {
  const least = (LEAST_SIDE[print ? "print" : "screen"] * font.size) / DEFAULT_FONT_SIZE;
  const shapely = print ? Math.max(Math.round(Math.sqrt(GRID_SHAPE * count)), Math.floor(width / (2 * least))) : count;
  const rows = Math.ceil(Math.max(1, count) / Math.max(1, Math.min(shapely, Math.floor(width / least))));
  const columns = Math.max(Math.ceil(count / rows), 1);
  return { columns, side: Math.max(1, Math.floor((width - LINE_HEIGHT * font.keySize - 2 * SPACE) / columns)) };
}

/** @internal Whether the panels are small ones, with names. */
export const isGrid = ({ panels }: Sheet): boolean => panels[0]?.name !== undefined;

/** The heights that the rows of panels ask for. */
const rowHeights = ({ panels, columns = 1 }: Sheet): number[] =>
  panels.filter((_, i) => i % columns === 0).map(({ height }) => height);

/** What a cell of `panels` decides for the figure in it. */
export interface Cell {
  /** The room that the letter takes, at the top left. */
  letter: Size;
  /** Of all the panels with their margins. Without a width, they take what the figure has. */
  area: { width?: number; height: number };
}

/** @internal */
export function planOf(sheet: Sheet, title: string | undefined, room: Room, cell?: Cell): Plan {
  const { panels, columns = 1, ramps = [] } = sheet;
  const { font, print, width } = room;
  const indent = cell?.letter.width ?? INDENT;
  const across = width - indent - SPACE;
  const heading = paragraph(title, across, room, "title", print ? 3 : 1);
  const note = paragraph(sheet.note, across, room, "note", 4);
  const key = keyOf(
    sheet.key ?? [],
    ramps.filter(({ upright }) => !upright),
    across,
    room,
  );
  const caption = paragraph(sheet.caption, across, room, "note", Infinity);

  const asked = rowHeights(sheet);
  const height = cell?.area.height ?? sum(asked);
  const heights = asked.map((own) => (own * height) / sum(asked));
  const shared = isGrid(sheet);
  const sharedLabel = (text: string | undefined, length: number) =>
    shared && text ? fitLabel(text, length, font, { size: font.keySize, mostLines: print ? 3 : 1 }) : undefined;
  const [xLabel, yLabel] = [sharedLabel(sheet.xLabel, width - 2 * SPACE), sharedLabel(sheet.yLabel, height)];
  const [below, gutter] = [xLabel, yLabel].map((label) => (label ? label.thickness + 2 * SPACE : 0)) as [
    number,
    number,
  ];
  const bars = ramps.filter(({ upright }) => upright).map((ramp) => uprightBar(ramp, 0.75 * height, room));
  const beside = sum(bars.map((bar) => bar.width));

  const free = Math.max(columns, cell?.area.width ?? width - gutter - beside) / columns;
  const side = print ? free : Math.min(free, sheet.columnWidth ?? Infinity);
  const fits = panels.map((panel, i) =>
    measure(panel, { width: side, height: heights[Math.floor(i / columns)]! }, room),
  );
  const widest = (own: typeof fits): Sides => bySide((edge) => Math.max(0, ...own.map(({ margins }) => margins[edge])));
  const { left, right } = widest(fits);
  // The names of small panels stand in line.
  const namesAt = Math.max(0, ...fits.map(({ labelAt }) => labelAt.top));
  if (shared)
    for (const { labelAt, labels, margins } of fits) {
      labelAt.top = namesAt;
      margins.top = Math.max(margins.top, namesAt + (labels.top?.thickness ?? 0));
    }
  const rows = positions(heights.length).map((row) => ({
    ...widest(shared ? fits : fits.slice(row * columns, (row + 1) * columns)),
    left,
    right,
  }));
  const margins = { left, right, top: rows[0]?.top ?? 0, bottom: rows.at(-1)?.bottom ?? 0 };
  const weights = rows.map(({ top, bottom }, row) => Math.max(1, heights[row]! - top - bottom));
  const between = sum(rows.map(({ top, bottom }) => top + bottom)) - margins.top - margins.bottom;
  const framesIn = (body: Size) => ({
    width: (body.width - (columns - 1) * (left + right)) / columns,
    heights: weights.map((weight) => ((body.height - between) * weight) / sum(weights)),
  });

  // The outermost ticks of a bar reach half a line beyond the body.
  const [over, under] = [margins.top, margins.bottom].map((own) => Math.max(own, beside && 0.7 * font.size)) as [
    number,
    number,
  ];
  const above = Math.max(cell?.letter.height ?? 0, heading.height + note.height + key.height);
  return {
    margins,
    insets: { left: gutter + left, right: right + beside, top: above + over, bottom: under + below + caption.height },
    body: { width: columns * side - left - right, height: sum(weights) + between },
    frameIn(body) {
      const frames = framesIn(body);
      return { width: frames.width, height: Math.min(...frames.heights) };
    },
    heightFor: (frame) => between + (frame * sum(weights)) / Math.min(...weights),
    draw(body) {
      const frames = framesIn({ width: body.right - body.left, height: body.bottom - body.top });
      // In print, text starts above the body if it has the room, and the key stays close to that.
      const startOf = (length: number): number =>
        print ? Math.max(indent, Math.min(body.left, indent + across - length)) : indent;
      const keyTop = body.top - over - key.height;
      const parts: Element[] = (
        [
          [heading, 0],
          [note, keyTop - note.height],
          [key, keyTop],
          [caption, body.bottom + under + below],
        ] as const
      ).flatMap(([piece, top]) => (piece.parts.length > 0 ? group(moved(startOf(piece.width), top), piece.parts) : []));

      let top = body.top;
      for (const [i, panel] of panels.entries()) {
        const [row, column] = [Math.floor(i / columns), i % columns];
        if (row > 0 && column === 0) top += frames.heights[row - 1]! + rows[row - 1]!.bottom + rows[row]!.top;
        const start = body.left + column * (frames.width + left + right);
        const place = { left: start, right: start + frames.width, top, bottom: top + frames.heights[row]! };
        parts.push(draw(panel, fits[i]!, place, rows[row]!, room));
      }

      let edge = body.right + right;
      for (const bar of bars) {
        parts.push(bar.draw(edge, body.top, body.bottom));
        edge += bar.width;
      }
      if (yLabel) {
        const ends = [body.top - margins.top, body.bottom + margins.bottom] as const;
        const label = fitLabel(sheet.yLabel, ends[1] - ends[0], font, {
          size: yLabel.size,
          mostLines: yLabel.lines.length,
        });
        parts.push(centerLabel(label, (body.top + body.bottom) / 2, ends, body.left - left - gutter + SPACE, true));
      }
      if (xLabel)
        parts.push(
          centerLabel(xLabel, (body.left + body.right) / 2, [SPACE, width - SPACE], body.bottom + under + SPACE),
        );
      return parts;
    },
  };
}

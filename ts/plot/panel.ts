// One frame with its axes, drawn by Observable Plot. It is drawn twice: without its data to measure the text, and
// then in the place that the text leaves it.
import * as Plot from "@observablehq/plot";
import { type Axis, limitsOf, scaleOptions } from "./axis.js";
import { boxOf, overhang } from "./boxes.js";
import { documentForPlot } from "./canvas.js";
import { clipToLimits } from "./clip.js";
import { centerLabel, fitLabel, type Label } from "./labels.js";
import { penOf } from "./line-style.js";
import type { Room } from "./options.js";
import { bySide, group, moved, type Scale, SIDES, type Side, type Sides } from "./svg.js";
import { DEFAULT_FONT_SIZE } from "./text.js";
import { cutWords, thinTicks, wordsCollide } from "./ticks.js";

/** @internal Plot's own types need those of D3, so no declaration that users' compilers read may name them. */
export interface Panel {
  /** With its margins. In print, panels share their cell's height in proportion to this. */
  height: number;
  marks: Plot.Markish[];
  x: Axis;
  y: Axis;
  /** Written above a small panel, whose axes are then named once for the whole figure. */
  name?: string;
  /** Default: the label of x at the bottom, and that of y at the left. */
  labels?: Partial<Record<Side, string>>;
  /** In place of the usual least margins on a screen. */
  margins?: Partial<Sides>;
  /** The frame's height over its width. Default: it fills its place. */
  aspect?: number;
  /** What is drawn around the frame, and how far from it that reaches. */
  surround?: { reach: Partial<Sides>; draw(x: Scale, frame: Sides): Element[] };
  /** More of Plot's options. */
  more?: Plot.PlotOptions;
  /** Changes what Plot drew. */
  finish?(drawn: Element, frame: Sides): void;
}

export interface Size {
  width: number;
  height: number;
}

/** What measuring a panel settled. */
export interface Fit {
  /** The panel with its margins, for which the ticks were chosen. */
  size: Size;
  margins: Sides;
  /** The label on each side, and its distance from the frame. */
  labels: Partial<Record<Side, Label>>;
  labelAt: Sides;
  turned: boolean;
}

/** In pixels: the least margins, at the default font size. */
const MARGINS = {
  large: { top: 10, left: 62, right: 18, bottom: 40 },
  small: { top: 22, left: 40, right: 12, bottom: 24 },
  print: { top: 4, left: 3, right: 4, bottom: 3 },
};

/** Chosen: in pixels, between a label and the ticks, and between any text and the panel's edge. */
const [LABEL_GAP, EDGE] = [2, 1];

/** Chosen: the most of a panel's length that the words along an axis take, and that any one margin takes. */
const [WORDS_SHARE, MARGIN_SHARE] = [0.45, 0.6];

const isUpright = (side: Side): boolean => side === "left" || side === "right";

/** @internal Marks that set the scales, and draw nothing but what `kept` names. */
export function muted(marks: readonly Plot.Markish[], kept: RegExp): Plot.Markish[] {
  return (marks as unknown[]).flat(Infinity).map((mark) => {
    if (typeof mark === "function") return null;
    if (typeof mark !== "object" || mark === null || kept.test((mark as { ariaLabel: string }).ariaLabel)) return mark;
    return Object.create(mark, { render: { value: () => null } });
  });
}

function render(panel: Panel, room: Room, { size, turned }: Pick<Fit, "size" | "turned">, frame: Size, margins: Sides) {
  const drawn = Plot.plot({
    ...panel.more,
    document: documentForPlot(),
    width: frame.width + margins.left + margins.right,
    height: frame.height + margins.top + margins.bottom,
    marginLeft: margins.left,
    marginRight: margins.right,
    marginTop: margins.top,
    marginBottom: margins.bottom,
    x: scaleOptions({ ...panel.x, ...(turned && { tickRotate: -90 }) }, "x", size.width, room),
    y: scaleOptions(panel.y, "y", size.height, room),
    marks: panel.marks,
  });
  // Plot's style sheet would leak into the page, its labels are written here, and its sign of a warning is no data.
  for (const child of Array.from(drawn.children))
    if (/^(style|text)$/.test(child.localName) || child.getAttribute("aria-label")?.endsWith("-axis label"))
      child.remove();
  cutWords(drawn, "y", WORDS_SHARE * size.width, room.font);
  if (turned) cutWords(drawn, "x", WORDS_SHARE * size.height, room.font);
  const { left, top } = margins;
  return { drawn, edges: { left, top, right: left + frame.width, bottom: top + frame.height } };
}

function labelOf(panel: Panel, side: Side, length: number, room: Room, planned?: Label): Label | undefined {
  const { name, labels = { bottom: panel.x.label, left: panel.y.label } } = panel;
  const text = name === undefined ? (labels as Partial<Record<Side, string | null>>)[side] : side === "top" && name;
  if (!text) return undefined;
  const mostLines = planned?.lines.length ?? (room.print ? 3 : isUpright(side) ? 2 : 1);
  return fitLabel(text, length - 2 * EDGE, room.font, {
    mostLines,
    size: planned?.size,
    bold: name !== undefined && !room.print,
  });
}

/** @internal The margins that a panel of this size needs. */
export function measure(panel: Panel, size: Size, room: Room): Fit {
  const { font, print } = room;
  const usual = { ...MARGINS[panel.name === undefined ? "large" : "small"], ...panel.margins };
  const guess = bySide((side) => (usual[side] * font.size) / DEFAULT_FONT_SIZE);
  const lengthAcross = ({ left, right }: Sides): number => Math.max(1, size.width - left - right);
  const frame = { width: lengthAcross(guess), height: Math.max(1, size.height - guess.top - guess.bottom) };
  const isCut = room.xRange || room.yRange || panel.more?.clip;
  const bare = { ...panel, marks: muted(panel.marks, isCut ? /-axis/ : /-axis|^text$/) };
  const [top, bottom] = (["top", "bottom"] as const).map((side) => labelOf(panel, side, size.width, room));
  // The corners are for the labels above and below.
  const between =
    size.height - [top, bottom].reduce((sum, label) => sum + (label ? label.thickness + 2 * LABEL_GAP : 0), 0);
  const [left, right] = (["left", "right"] as const).map((side) => labelOf(panel, side, between, room));
  const labels = { left, right, top, bottom };

  const attempt = (turned: boolean): Fit => {
    const { drawn, edges } = render(bare, room, { size, turned }, frame, guess);
    const boxes = Array.from(drawn.querySelectorAll("text"), (text) => boxOf(text, font));
    const beyond = overhang(boxes, edges);
    const margins = bySide((side) => {
      const most = MARGIN_SHARE * (isUpright(side) ? size.width : size.height);
      const text = Math.min(most, Math.max(beyond[side], panel.surround?.reach[side] ?? 0));
      const label = labels[side];
      return Math.max(
        print ? MARGINS.print[side] : guess[side],
        Math.ceil(text + (label ? LABEL_GAP + label.thickness : 0) + EDGE),
      );
    });
    if (!turned && panel.x.tickRotate === undefined && wordsCollide(drawn, lengthAcross(margins) / frame.width, font))
      return attempt(true);
    const inset = print ? EDGE : EDGE + LABEL_GAP;
    const labelAt = bySide((side) => {
      const outermost = margins[side] - (labels[side]?.thickness ?? 0);
      return Math.max(outermost - inset, Math.min(beyond[side] + LABEL_GAP, outermost - EDGE));
    });
    return { size, margins, labelAt, labels, turned };
  };
  return attempt(false);
}

/** @internal Draws a panel whose frame fills `place`. Its text stays within `margins` of that. */
export function draw(panel: Panel, fit: Fit, place: Sides, margins: Sides, room: Room): Element {
  const whole = { width: Math.max(1, place.right - place.left), height: Math.max(1, place.bottom - place.top) };
  const { aspect } = panel;
  const width = aspect ? Math.min(whole.width, whole.height / aspect) : whole.width;
  const frame = { width, height: aspect ? aspect * width : whole.height };
  const spare = (whole.width - width) / 2;
  const around = { ...margins, left: margins.left + spare, right: margins.right + spare };
  const { drawn, edges } = render(panel, room, fit, frame, around);
  const bounds = {
    left: 0,
    top: 0,
    right: edges.right + around.right,
    bottom: margins.top + whole.height + margins.bottom,
  };
  thinTicks(drawn, bounds, room.font);
  panel.finish?.(drawn, edges);
  clipToLimits(drawn, edges, limitsOf(panel.x, "x", room), limitsOf(panel.y, "y", room));

  const labels = SIDES.flatMap((side) => {
    const upright = isUpright(side);
    const [from, to] = upright
      ? [
          fit.labels.top ? edges.top - fit.labelAt.top : 0,
          fit.labels.bottom ? edges.bottom + fit.labelAt.bottom : bounds.bottom,
        ]
      : [0, bounds.right];
    const label = labelOf(panel, side, to - from, room, fit.labels[side]);
    if (!label) return [];
    const before = side === "left" || side === "top";
    const edge = edges[side] + (before ? -fit.labelAt[side] - label.thickness : fit.labelAt[side]);
    const middle = upright ? (edges.top + edges.bottom) / 2 : (edges.left + edges.right) / 2;
    const text = centerLabel(label, middle, [from + EDGE, to - EDGE], edge, upright);
    const name = panel.name === undefined ? `${upright ? "y" : "x"}-axis label` : "panel name";
    return group({ "aria-label": name, "font-size": label.size }, [text]);
  });
  const surround = panel.surround?.draw(drawn.scale("x")!.apply, edges) ?? [];
  const style = drawn.getAttribute("style");
  return group(
    {
      ...moved(place.left - margins.left, place.top - margins.top),
      "text-anchor": "middle",
      "font-size": room.font.size,
      ...(room.print && { "stroke-width": penOf(room) }),
      ...(style && { style }),
    },
    [...Array.from(drawn.children), ...surround, ...labels],
  );
}

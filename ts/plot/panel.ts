// One frame with its axes, drawn by Observable Plot. It is drawn twice: without its data to measure the text, and
// then in the place that the text leaves it.
import * as Plot from "@observablehq/plot";
import { type Axis, limitsOf, scaleOptions } from "./axis.js";
import { boxOf, overhang } from "./boxes.js";
import { documentForPlot } from "./canvas.js";
import { centerLabel, fitLabel, type Label } from "./labels.js";
import type { Room } from "./options.js";
import { bySide, element, group, moved, rectangle, type Scale, SIDES, type Side, type Sides } from "./svg.js";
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
  /** From the frame to the label on each side, and how many lines that has. */
  labelAt: Sides;
  lines: Sides;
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

/** In pixels: a dot at the end of an axis that has no limits is not cut. */
const DOT_REACH = 8;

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

function labelOf(panel: Panel, side: Side, length: number, room: Room, mostLines?: number): Label | undefined {
  const { name, labels = { bottom: panel.x.label, left: panel.y.label } } = panel;
  const text = name === undefined ? (labels as Partial<Record<Side, string | null>>)[side] : side === "top" && name;
  if (!text) return undefined;
  mostLines ??= room.print ? 3 : isUpright(side) ? 2 : 1;
  return fitLabel(text, length - 2 * EDGE, room.font, { mostLines, bold: name !== undefined && !room.print });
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
  const labels = SIDES.map((side) => labelOf(panel, side, isUpright(side) ? size.height : size.width, room));
  const labelOn = (side: Side): Label | undefined => labels[SIDES.indexOf(side)];

  const attempt = (turned: boolean): Fit => {
    const { drawn, edges } = render(bare, room, { size, turned }, frame, guess);
    const boxes = Array.from(drawn.querySelectorAll("text"), (text) => boxOf(text, font));
    const beyond = overhang(boxes, edges);
    const margins = bySide((side) => {
      const most = MARGIN_SHARE * (isUpright(side) ? size.width : size.height);
      const text = Math.min(most, Math.max(beyond[side], panel.surround?.reach[side] ?? 0));
      const label = labelOn(side);
      return Math.max(
        print ? MARGINS.print[side] : guess[side],
        Math.ceil(text + (label ? LABEL_GAP + label.thickness : 0) + EDGE),
      );
    });
    if (!turned && panel.x.tickRotate === undefined && wordsCollide(drawn, lengthAcross(margins) / frame.width, font))
      return attempt(true);
    const inset = print ? EDGE : EDGE + LABEL_GAP;
    const labelAt = bySide((side) => {
      const outermost = margins[side] - (labelOn(side)?.thickness ?? 0);
      return Math.max(outermost - inset, Math.min(beyond[side] + LABEL_GAP, outermost - EDGE));
    });
    return { size, margins, labelAt, lines: bySide((side) => labelOn(side)?.lines.length ?? 0), turned };
  };
  return attempt(false);
}

/** Cuts the marks at the limits that were asked for. */
function clip(drawn: Element, panel: Panel, room: Room, edges: Sides): void {
  const [x, y] = [limitsOf(panel.x, "x", room), limitsOf(panel.y, "y", room)].map((limits) => (limits ? 0 : DOT_REACH));
  if (x && y) return;
  const box = rectangle({
    left: edges.left - x!,
    right: edges.right + x!,
    top: edges.top - y!,
    bottom: edges.bottom + y!,
  });
  // Figures in one page share their ids, so an id says all that there is to its shape.
  const id = `tetrode-clip-${Object.values(box)
    .map((value) => Number(value).toFixed(2).replace(".", "_"))
    .join("-")}`;
  const path = element("clipPath", { id });
  path.append(element("rect", box));
  for (const child of Array.from(drawn.children)) {
    if (child.localName === "clipPath" || /-axis|^frame$/.test(child.getAttribute("aria-label") ?? "")) continue;
    const wrapper = element("g", { "clip-path": `url(#${id})` });
    child.replaceWith(wrapper);
    wrapper.append(child);
  }
  drawn.prepend(path);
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
  clip(drawn, panel, room, edges);

  const labels = SIDES.flatMap((side) => {
    const upright = isUpright(side);
    const label = labelOf(panel, side, upright ? bounds.bottom : bounds.right, room, fit.lines[side]);
    if (!label) return [];
    const before = side === "left" || side === "top";
    const edge = edges[side] + (before ? -fit.labelAt[side] - label.thickness : fit.labelAt[side]);
    const middle = upright ? (edges.top + edges.bottom) / 2 : (edges.left + edges.right) / 2;
    const text = centerLabel(label, middle, [EDGE, (upright ? bounds.bottom : bounds.right) - EDGE], edge, upright);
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
      ...(room.print && { "stroke-width": PRINTED_RULE }),
      ...(style && { style }),
    },
    [...Array.from(drawn.children), ...surround, ...labels],
  );
}

/** In pixels: half a point, for axes and whatever else names no width. */
const PRINTED_RULE = 2 / 3;

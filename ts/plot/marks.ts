// Observable Plot's own options and marks, as one of our figures.
import * as Plot from "@observablehq/plot";
import { checkList, checkOptions, checkText, invalid, isRecord } from "../base/check.js";
import { ArgumentError, TetrodeError } from "../base/errors.js";
import type { Axis } from "./axis.js";
import { boxOf } from "./boxes.js";
import { type Canvas, documentForPlot } from "./canvas.js";
import { PALETTE } from "./colors.js";
import { compose } from "./figure.js";
import { legendsIn } from "./legends.js";
import type { Figure } from "./markup.js";
import { type FigureOptions, type Room, roomOf, SHARED_OPTIONS } from "./options.js";
import { muted, type Panel } from "./panel.js";
import { forFile } from "./plain.js";
import type { Sheet } from "./sheet.js";
import type { Side } from "./svg.js";

const SCALES = ["x", "y", "fx", "fy", "r", "color", "opacity", "symbol", "length"] as const;

// biome-ignore format: a list of words
const PLOT_OPTIONS = [
  "marks", ...SCALES, "facet", "projection", "subtitle", "caption", "figure", "legend", "style", "className", "document",
  "ariaLabel", "ariaDescription", "aspectRatio", "clip", "axis", "grid", "label", "labelArrow", "line", "align", "clamp", "nice",
  "padding", "round", "zero", "inset", "insetTop", "insetRight", "insetBottom", "insetLeft", "margin", "marginTop",
  "marginRight", "marginBottom", "marginLeft",
] as const;

/** Those of every figure, and those of `Plot.plot`, which [Plot's manual](https://observablehq.com/plot/features/plots) describes. */
export type MarksOptions = FigureOptions & { [Name in (typeof PLOT_OPTIONS)[number]]?: unknown };

/** The scales that Plot gives its rainbow, in which colour-blind readers find no order. */
const SEQUENTIAL = /^(linear|sqrt|pow|log|symlog|utc|time)$/;

/** Plot's options, with colours that suit colour-blind readers where they name none. */
function withSafeColors(options: Plot.PlotOptions, type?: string | null): Plot.PlotOptions {
  const { color = {} } = options;
  if (!type || color.scheme || color.range || color.interpolate || color.type === "cyclical") return options;
  if (type === "ordinal" && color.type !== "ordinal") return { ...options, color: { ...color, range: PALETTE } };
  return type === "ordinal" || SEQUENTIAL.test(type) ? { ...options, color: { ...color, scheme: "viridis" } } : options;
}

/** Plot takes its font from `style`. Text is measured here, so the font must be the figure's own. */
function splitStyle(given: unknown): Pick<FigureOptions, "fontSize" | "fontFamily"> & { style?: string } {
  if (given == null) return {};
  const rules = isRecord(given)
    ? Object.entries(given).map(([name, value]) => [name.replace(/[A-Z]/g, "-$&").toLowerCase(), String(value)])
    : checkText("style", given)
        .split(";")
        .map((rule) => rule.split(/:(.*)/s, 2).map((part) => part.trim()));
  const { "font-size": size, "font-family": fontFamily, "": _, ...others } = Object.fromEntries(rules);
  if (size !== undefined && !/^[\d.]+(px)?$/.test(size)) throw invalid("The font size in style", "in pixels", size);
  const style = Object.entries(others)
    .map((rule) => rule.join(":"))
    .join(";");
  return { style: style || undefined, fontFamily, fontSize: size === undefined ? undefined : Number.parseFloat(size) };
}

/** Draws the axes and the legends without the data, to learn what Plot infers. */
function survey(options: Plot.PlotOptions) {
  const canvases: Canvas[] = [];
  const marks = muted(options.marks ?? [], /-axis/);
  const figure = Plot.plot({
    ...options,
    marks,
    figure: true,
    labelArrow: "none",
    document: documentForPlot((canvas) => canvases.push(canvas)),
  } as Plot.PlotOptions);
  return { figure, drawing: figure.lastElementChild!, ...legendsIn(figure, canvases) };
}

/** Each axis's label, on the side where its ticks are. */
function labelsIn(drawing: Element, { font }: Room): Partial<Record<Side, string>> {
  const labels: Partial<Record<Side, string>> = {};
  for (const key of ["fx", "fy", "x", "y"]) {
    const [label, tick] = ["label", "tick label"].map((part) =>
      drawing.querySelector(`[aria-label="${key}-axis ${part}"] text`),
    );
    if (!label) continue;
    const lines = label.children.length > 0 ? Array.from(label.children) : [label];
    const box = boxOf(tick ?? label, font);
    const side = key.endsWith("x")
      ? box.top < Number(drawing.getAttribute("height")) / 2 - font.size
        ? "top"
        : "bottom"
      : box.left < Number(drawing.getAttribute("width")) / 2
        ? "left"
        : "right";
    labels[side] = lines.map(({ textContent }) => textContent).join("\n");
  }
  return labels;
}

function sheetOf(given: Plot.PlotOptions, room: Room): Sheet {
  const sized = { ...given, width: room.width };
  const first = survey(sized);
  const options = withSafeColors(sized, first.figure.scale("color")?.type);
  const { figure, drawing, key, ramps } = options === sized ? first : survey(options);
  const axisOf = (name: "x" | "y"): Axis => {
    const type = figure.scale(name)?.type;
    const limits = room[`${name}Range`];
    if (limits && (type === undefined || type === "band" || type === "point"))
      throw new ArgumentError(
        `${name}Range needs an axis of numbers. For one of categories, list those to show in ${name}.domain.`,
      );
    const facets = Array.from(figure.scale(`f${name}`)?.domain ?? [0]).length;
    return { ...options[name], ...(limits && { type }), facets };
  };
  const lengthOf = (name: "x" | "y"): number =>
    Math.abs(Array.from(figure.scale(name)?.range ?? [0]).reduce((a, b) => b - a));
  const {
    marks = [],
    margin,
    marginLeft = margin,
    marginRight = margin,
    marginTop = margin,
    marginBottom = margin,
  } = options;
  const asked = Object.entries({ left: marginLeft, right: marginRight, top: marginTop, bottom: marginBottom });
  const faceted = figure.scale("fx") ?? figure.scale("fy");
  const unlisted = (["color", "opacity", "symbol"] as const).flatMap((name) =>
    options[name] ? [[name, { ...options[name], legend: false }]] : [],
  );
  const panel: Panel = {
    height: Number(drawing.getAttribute("height")),
    marks,
    x: axisOf("x"),
    y: axisOf("y"),
    labels: labelsIn(drawing, room),
    margins: Object.fromEntries(asked.filter(([, pixels]) => pixels !== undefined)),
    aspect: options.aspectRatio && !faceted ? lengthOf("y") / lengthOf("x") : undefined,
    more: {
      ...options,
      ...Object.fromEntries(unlisted),
      legend: false,
      figure: false,
      ...(faceted && (room.xRange ?? room.yRange) && { clip: true }),
    },
    finish: (drawn, frame) => forFile(drawn, frame, room),
  };
  return { panels: [panel], key, ramps, xLabel: panel.labels!.bottom, yLabel: panel.labels!.left };
}

/**
 * Draws any of Observable Plot's marks, in a script as in a page. Take the marks from the package
 * `@observablehq/plot`. The title, the legends and the caption are drawn within the SVG, so the figure can be saved,
 * and set in `panels`. It is a still picture: tips and pointers do not respond.
 *
 * @param options What `Plot.plot` takes, and the options of every figure.
 * @returns An SVG element whose margins fit its labels.
 * @example
 * const figure = plotMarks({ x: { domain: [0, 1], label: "Time (s)" }, caption: "An axis alone." });
 * figure.textContent.includes("An axis alone."); // => true
 */
export function plotMarks(options: MarksOptions): Figure {
  checkOptions("plotMarks", options, [...SHARED_OPTIONS, ...PLOT_OPTIONS]);
  const { style, ...font } = splitStyle(options.style);
  const room = roomOf("plotMarks", { ...font, ...options }, PLOT_OPTIONS);
  const { title: _, subtitle, caption, xLabel, yLabel, ...rest } = options;
  for (const name of SCALES)
    if (rest[name] !== undefined && !isRecord(rest[name])) throw invalid(name, "the options of a scale", rest[name]);
  const [note, below] = Object.entries({ subtitle, caption }).map(([name, text]) =>
    text == null ? undefined : checkText(name, text),
  );
  const own = rest as Plot.PlotOptions;
  const given: Plot.PlotOptions = {
    ...own,
    style,
    marks: checkList("marks", own.marks ?? []),
    x: { ...own.x, ...(xLabel !== undefined && { label: xLabel }) },
    y: { ...own.y, ...(yLabel !== undefined && { label: yLabel }) },
  };
  try {
    const figure = compose(room, options, (within) => ({ ...sheetOf(given, within), note, caption: below }));
    if (own.ariaLabel != null) figure.setAttribute("aria-label", checkText("ariaLabel", own.ariaLabel));
    if (own.ariaDescription != null)
      figure.setAttribute("aria-description", checkText("ariaDescription", own.ariaDescription));
    if (own.className != null) figure.setAttribute("class", checkText("className", own.className));
    return figure;
  } catch (error) {
    if (error instanceof TetrodeError || !(error instanceof Error)) throw error;
    throw Object.assign(new ArgumentError(`Observable Plot cannot draw these options: ${error.message}`), {
      cause: error,
    });
  }
}

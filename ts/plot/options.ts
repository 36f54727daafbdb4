// The options that every figure takes, and the room that they give it.
import { type Range, toRange } from "../analysis/inputs.js";
import { checkAtLeast, checkFinite, checkOptions, checkPositive, checkText, invalid } from "../base/check.js";
import type { Span } from "./reduce.js";
import { type Font, fontOf } from "./text.js";

export interface FigureOptions {
  /** Written above the figure, and cut short if it is too long. Default: none. */
  title?: string;
  /** With its unit, as in "Speed (cm/s)". */
  xLabel?: string;
  /** Names the vertical axis, with its unit. Default: each plot has its own. */
  yLabel?: string;
  /** In pixels. Default: 720. */
  width?: number;
  /** Of each panel, in pixels. */
  height?: number;
  /** The limits of the horizontal axis, at which the data are cut. Default: all the data. */
  xRange?: Range;
  /** The limits of the vertical axis. On an axis of rows, they are positions from 0. Default: all the data. */
  yRange?: Range;
  /** Of ticks, labels and the key, in pixels. The title is a little larger. Default: 11, and 12 for the key. */
  fontSize?: number;
  /** As in CSS. Default: Helvetica, or else Arial. */
  fontFamily?: string;
}

/** What a figure is drawn for. All lengths are in pixels, of which an inch has 96. */
export interface Room {
  width: number;
  font: Font;
  /** In a cell of `panels`: margins are tight, lines are fine, and the cell decides the height. */
  print: boolean;
  xRange?: Span;
  yRange?: Span;
}

export const PIXELS_PER_INCH = 96;
export const MOST_PIXELS = 100_000;
const MOST_FONT_SIZE = 200;
const DEFAULT_WIDTH = 720;

export const SHARED_OPTIONS = [
  "title",
  "xLabel",
  "yLabel",
  "width",
  "height",
  "xRange",
  "yRange",
  "fontSize",
  "fontFamily",
] as const;

function checkUpTo(name: string, value: unknown, most: number, unit: string): number {
  if (checkPositive(name, value) <= most) return value as number;
  throw invalid(name, `at most ${most}${unit}`, value);
}

export const checkPixels = (name: string, value: unknown): number => checkUpTo(name, value, MOST_PIXELS, " pixels");
export const checkFontSize = (value: unknown): number =>
  checkUpTo("fontSize", checkAtLeast("fontSize", value, 1), MOST_FONT_SIZE, "");

export function toLimits(name: string, range: Range | undefined): Span | undefined {
  if (range === undefined) return undefined;
  const [low, high] = toRange(name, range);
  checkFinite(`The length of ${name}`, high - low);
  return [low, high];
}

/** Checks the options. `own` names those that only this figure has. */
export function roomOf<T extends FigureOptions>(
  caller: string,
  options: T,
  own: readonly (keyof T & string)[] = [],
): Room {
  checkOptions(caller, options, [...SHARED_OPTIONS, ...own]);
  const { height, title, fontSize, fontFamily } = options;
  if (height !== undefined) checkPixels("height", height);
  if (title != null) checkText("title", title);
  return {
    width: checkPixels("width", options.width ?? DEFAULT_WIDTH),
    font: fontOf(fontSize === undefined ? undefined : checkFontSize(fontSize), fontFamily),
    print: false,
    xRange: toLimits("xRange", options.xRange),
    yRange: toLimits("yRange", options.yRange),
  };
}

/** Chosen: on paper, detail of a third of a pixel shows. */
const PRINTED_DETAIL = 3;

/** How many columns a long line is reduced to. */
export const pixelsAcross = ({ width, print }: Room): number => (print ? PRINTED_DETAIL * width : width);

// The lengths of SVG, and the properties that place and shape its text.
import { ArgumentError } from "../../base/errors.js";
import { describe } from "../../base/format.js";
import { type Face, LEAST_BOLD_WEIGHT } from "./fonts.js";

export const PIXELS_PER_INCH = 96;
export const POINTS_PER_INCH = 72;
export const MM_PER_INCH = 25.4;

const PER_INCH = new Map([
  ["", PIXELS_PER_INCH],
  ["px", PIXELS_PER_INCH],
  ["pt", POINTS_PER_INCH],
  ["pc", POINTS_PER_INCH / 12],
  ["mm", MM_PER_INCH],
  ["cm", MM_PER_INCH / 10],
  ["in", 1],
]);

/** In pixels. It is NaN for what is no length, and for a relative one whose base is not given. */
export function toPixels(length: string, em = Number.NaN, whole = Number.NaN): number {
  const [, digits, unit = ""] = /^\s*([+-]?[\d.]+(?:e[+-]?\d+)?)([a-z%]*)\s*$/i.exec(length) ?? [];
  return Number(digits) * (unit === "em" ? em : unit === "%" ? whole / 100 : PIXELS_PER_INCH / PER_INCH.get(unit)!);
}

export const unsupported = (what: string): ArgumentError =>
  new ArgumentError(`The figure has ${what}, which only SVG can keep. Save it as SVG.`);

/** As `toPixels`, for a property of text. */
export function textLength(name: string, length: string, em: number, whole?: number): number {
  const pixels = toPixels(length, em, whole);
  if (Number.isFinite(pixels)) return pixels;
  throw unsupported(`text whose ${name} is ${describe(length)}`);
}

/** What an element says itself: in its style, or else in an attribute. */
export function propertyOf(element: Element, name: string): string | undefined {
  const declared = element
    .getAttribute("style")
    ?.split(";")
    .findLast((entry) => entry.split(":")[0]!.trim() === name);
  const value = (declared?.slice(declared.indexOf(":") + 1) ?? element.getAttribute(name))?.trim();
  return value && value !== "inherit" ? value : undefined;
}

export interface TextStyle extends Face {
  /** In pixels, as are the other lengths. */
  size: number;
  anchor: string;
  baseline: string;
  /** How far it is raised, as a superscript is. */
  rise: number;
  spacing: number;
  keepsSpaces: boolean;
}

export const INITIAL_STYLE: TextStyle = {
  family: "sans-serif",
  isBold: false,
  isItalic: false,
  size: 16,
  anchor: "start",
  baseline: "auto",
  rise: 0,
  spacing: 0,
  keepsSpaces: false,
};

/** Words that stand for a length. */
const SIZES: Record<string, string> = { smaller: "0.833em", larger: "1.2em" };
const RISES: Record<string, string> = { baseline: "0", super: "0.4em", sub: "-0.2em" };

/** The shorthand: a style and a weight, then a size, a line's height and the families. */
const FONT = /^(.*?)\s*([\d.]+(?:px|pt|em|%|mm))(?:\/\S+)?\s+(.+)$/;

export function styleOf(element: Element, parent: TextStyle): TextStyle {
  const own = (name: string): string | undefined => propertyOf(element, name);
  const [, manner, shortSize, shortFamily] = FONT.exec(own("font") ?? "") ?? [];
  const [weight, slant, given] = [
    own("font-weight") ?? manner,
    own("font-style") ?? manner,
    own("font-size") ?? shortSize,
  ];
  const size = given ? textLength("font-size", SIZES[given] ?? given, parent.size, parent.size) : parent.size;
  const [shift, spacing, spaces] = [
    own("baseline-shift"),
    own("letter-spacing"),
    own("white-space") ?? own("xml:space"),
  ];
  return {
    family: own("font-family") ?? shortFamily ?? parent.family,
    isBold:
      weight === undefined ? parent.isBold : weight.includes("bold") || Number(/\d+/.exec(weight)) >= LEAST_BOLD_WEIGHT,
    isItalic: slant === undefined ? parent.isItalic : /italic|oblique/.test(slant),
    size,
    anchor: own("text-anchor") ?? parent.anchor,
    baseline: own("alignment-baseline") ?? own("dominant-baseline") ?? parent.baseline,
    rise: parent.rise + (shift ? textLength("baseline-shift", RISES[shift] ?? shift, parent.size, parent.size) : 0),
    spacing: spacing ? textLength("letter-spacing", spacing.replace("normal", "0"), size) : parent.spacing,
    keepsSpaces: spaces ? /^pre(serve|-wrap)?$/.test(spaces) : parent.keepsSpaces,
  };
}

// Prepares a figure for resvg, which draws a PNG from it, and for a PDF reduces it to groups, paths and images.
import { initWasm, Resvg } from "@resvg/resvg-wasm";
import { document } from "#document";
import { ArgumentError, messageOf } from "../../base/errors.js";
import { describe } from "../../base/format.js";
import { warn } from "../../base/warnings.js";
import type { Source } from "../../io/source/source.js";
import { toSvg } from "../markup.js";
import { RENDERER } from "../save-assets.js";
import { Fonts, readAsset } from "./fonts.js";
import { propertyOf, toPixels, unsupported } from "./style.js";
import { type Painter, setText } from "./text.js";

export interface Size {
  width: number;
  height: number;
}

/** A figure without text, and its size in CSS pixels. */
export interface Scene extends Size {
  markup: string;
  /** What the figure calls itself. */
  title: string | null;
}

export function parseSvg(markup: string): SVGSVGElement {
  const parsed = new document.defaultView!.DOMParser().parseFromString(markup, "image/svg+xml");
  return parsed.documentElement as Element as SVGSVGElement;
}

/** A side that is not given follows from the other and the view box, as in a page. */
function sizeOf(root: Element): Size {
  const [, , boxWidth = Number.NaN, boxHeight = Number.NaN] = (root.getAttribute("viewBox") ?? "")
    .trim()
    .split(/[\s,]+/)
    .map(Number);
  const [across, up] = ["width", "height"].map((side) => toPixels(root.getAttribute(side) ?? "")) as [number, number];
  const width = across || (up * boxWidth) / boxHeight || boxWidth;
  const height = up || (width * boxHeight) / boxWidth;
  if (width > 0 && height > 0 && Number.isFinite(width * height)) return { width, height };
  throw new ArgumentError("The figure has no size. It needs a width and a height, or a viewBox.");
}

/** resvg would pass over these in silence. */
function checkDrawable(root: Element): void {
  if (root.querySelector("foreignObject")) throw unsupported("HTML inside it");
  for (const image of root.querySelectorAll("image")) {
    const link = image.getAttribute("href") ?? image.getAttribute("xlink:href") ?? "";
    if (!/^data:image\/(png|jpe?g);base64,/.test(link))
      throw unsupported(`the image ${describe(link)}, which is not a PNG or JPEG in a data URL, and`);
  }
  if (Array.from(root.querySelectorAll("style")).some(({ textContent }) => /font|text-anchor/.test(textContent ?? "")))
    warn("FONT_REPLACED", "The figure's style sheet sets fonts, which only SVG follows. Set them on its elements.");
}

/** resvg knows only SVG 1.1's word for an image whose cells stay sharp. */
function keepCellsSharp(root: Element): void {
  for (const image of root.querySelectorAll("image")) {
    let rendering: string | undefined;
    for (let at: Element | null = image; at && !rendering; at = at.parentElement)
      rendering = propertyOf(at, "image-rendering");
    if (rendering !== "pixelated" && rendering !== "crisp-edges") continue;
    image.setAttribute(
      "style",
      [image.getAttribute("style")?.replace(/;\s*$/, ""), "image-rendering:optimizeSpeed"].filter(Boolean).join(";"),
    );
  }
}

export async function sceneOf(markup: string, sources: readonly Source[], paint: Painter): Promise<Scene> {
  const root = parseSvg(markup);
  const size = sizeOf(root);
  checkDrawable(root);
  keepCellsSharp(root);
  const fonts = await Fonts.load(sources);
  await setText(root, fonts, paint);
  fonts.warnOfReplaced();
  for (const [side, pixels] of Object.entries(size)) root.setAttribute(side, String(pixels));
  return { ...size, markup: toSvg(root), title: root.getAttribute("aria-label") };
}

let started: Promise<void> | undefined;

async function start(): Promise<void> {
  const bytes = await readAsset(RENDERER());
  await initWasm(bytes as Uint8Array<ArrayBuffer>).catch((error) => {
    // The program may use resvg itself, and have started it.
    if (!/already initialized/i.test(messageOf(error))) throw error;
  });
}

/** Gives `work` the scene, stretched to fill a page of this size, on a white ground. */
export async function withRenderer<T>(
  scene: Scene,
  page: Size,
  work: (renderer: InstanceType<typeof Resvg>) => T,
): Promise<T> {
  started ??= start().catch((error) => {
    started = undefined;
    throw error;
  });
  await started;
  const stretch = `scale(${page.width / scene.width} ${page.height / scene.height})`;
  const markup = `<svg xmlns="http://www.w3.org/2000/svg" width="${page.width}" height="${page.height}"><g transform="${stretch}">${scene.markup}</g></svg>`;
  const renderer = new Resvg(markup, { background: "white", font: { fontBuffers: [] } });
  try {
    return work(renderer);
  } finally {
    renderer.free();
  }
}

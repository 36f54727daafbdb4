// Each format's module, with its libraries and fonts, loads at first use. So does access to files.
import { checkChoice, checkOptions, checkPositive, invalid } from "../../base/check.js";
import type { Source } from "../../io/source/source.js";
import { type Figure, toSvg } from "../markup.js";

/** SVG and PDF are vector files with real text. PNG is a bitmap. */
export type FigureFormat = "svg" | "pdf" | "png";

const MEDIA_TYPES: Record<FigureFormat, string> = { svg: "image/svg+xml", pdf: "application/pdf", png: "image/png" };
const FORMATS = Object.keys(MEDIA_TYPES) as FigureFormat[];

/** What journals ask of halftones. */
const USUAL_DPI = 300;

export interface SaveFigureOptions {
  /** For PNG: pixels for each inch of the figure's size. Other formats have no use for it. Default: 300. */
  dpi?: number;
  /**
   * For PDF and PNG: TrueType or OpenType files, as paths, URLs, `Blob`s or bytes. They serve text whose `fontFamily`
   * names them, and characters that the built-in font lacks. Default: only that font, which has Arial's widths.
   */
  fonts?: readonly Source[];
}

function checkArguments(
  caller: string,
  figure: Figure,
  options: SaveFigureOptions,
): Required<SaveFigureOptions> & { markup: string } {
  checkOptions(caller, options, ["dpi", "fonts"]);
  const { dpi = USUAL_DPI, fonts = [] } = options;
  if (!Array.isArray(fonts)) throw invalid("fonts", "a list of font files", fonts);
  return { markup: standalone(toSvg(figure)), dpi: checkPositive("dpi", dpi), fonts };
}

const NAMESPACES = { xmlns: "http://www.w3.org/2000/svg", "xmlns:xlink": "http://www.w3.org/1999/xlink" };

/** Within a page, SVG can go without its namespaces. A file cannot. */
function standalone(markup: string): string {
  const root = markup.slice(0, markup.indexOf(">"));
  const missing = Object.entries(NAMESPACES).filter(
    ([name]) => !root.includes(` ${name}=`) && (name === "xmlns" || markup.includes(" xlink:")),
  );
  return markup.replace("<svg", `<svg${missing.map(([name, url]) => ` ${name}="${url}"`).join("")}`);
}

async function encode(
  format: FigureFormat,
  { markup, dpi, fonts }: ReturnType<typeof checkArguments>,
): Promise<Uint8Array> {
  if (format === "svg") return new TextEncoder().encode(markup);
  if (format === "png") return (await import("./png.js")).toPng(markup, fonts, dpi);
  return (await import("./pdf.js")).toPdf(markup, fonts);
}

/**
 * The bytes that `saveFigure` would write, for a download or an upload.
 *
 * @param figure What a plot function or `panels` gave.
 * @param format "svg", "pdf" or "png".
 * @returns The file's content, with the format's media type.
 * @example
 * const blob = await figureToBlob(plotTrace(new Tsd([0, 1, 2], [0, 2, 1])), "pdf");
 * blob.type; // => "application/pdf"
 */
export async function figureToBlob(
  figure: Figure,
  format: FigureFormat,
  options: SaveFigureOptions = {},
): Promise<Blob> {
  const job = checkArguments("figureToBlob", figure, options);
  const bytes = await encode(checkChoice("format", format, FORMATS), job);
  return new Blob([bytes as Uint8Array<ArrayBuffer>], { type: MEDIA_TYPES[format] });
}

/**
 * Saves a figure at its own size, in the format of the path's extension: .svg, .pdf or .png. If anything fails, a file
 * that was there before is left whole. In a page, use `figureToBlob`.
 *
 * @param path A local path, as text or a `URL` object. A file that is there is replaced.
 * @param figure What a plot function or `panels` gave.
 */
export async function saveFigure(path: string | URL, figure: Figure, options: SaveFigureOptions = {}): Promise<void> {
  const job = checkArguments("saveFigure", figure, options);
  const { checkLocalPath, extensionOf, writeFile } = await import("./files.js");
  const format = checkChoice("The extension of path", extensionOf(String(checkLocalPath(path))), FORMATS);
  await writeFile(path, [await encode(format, job)]);
}

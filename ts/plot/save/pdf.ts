// A figure as a vector PDF of one page. resvg resolves styles, units, shapes and markers, and leaves groups, paths and
// images with every property written out. PDFKit draws those, and embeds the glyphs that the text uses.
import PDFDocument from "pdfkit";
import { joinArrays } from "../../array/rows.js";
import type { Source } from "../../io/source/source.js";
import { parseSvg, sceneOf, withRenderer } from "./scene.js";
import { PIXELS_PER_INCH, POINTS_PER_INCH, propertyOf, unsupported } from "./style.js";
import { outlineOf, type Run } from "./text.js";

/** A run of text goes through resvg as a path with this id and its number. */
const RUN_ID = "tetrode-run-";

/** Chosen: in points, it closes a seam and moves an edge by 0.035 mm. */
const SEAM_WIDTH = 0.2;

/** SVG's, which differs from PDF's. */
const MITER_LIMIT = 4;

/** The box of a group that is not to be clipped. It is the largest number that every reader takes. */
const EVERYWHERE = [-32767, -32767, 32767, 32767];

type Matrix = [number, number, number, number, number, number];

const numbersIn = (text: string | null): number[] => text?.match(/-?[\d.]+(e[+-]?\d+)?/g)?.map(Number) ?? [];
const numberOf = (element: Element, name: string, usual: number): number => Number(element.getAttribute(name) ?? usual);

const ruleOf = (path: Element, name: string): PDFKit.Mixins.RuleValue =>
  path.getAttribute(name) === "evenodd" ? "even-odd" : "non-zero";

/** SVG fills nothing of lone straight lines, where PDF would draw them one pixel wide. */
const hasArea = (path: Element): boolean => /[CQ]|L[^M]*L/.test(path.getAttribute("d")!);

function matrixOf(element: Element): Matrix | undefined {
  const numbers = numbersIn(element.getAttribute("transform"));
  return numbers.length > 0 ? (numbers as Matrix) : undefined;
}

const determinantOf = ([a, b, c, d]: Matrix): number => a * d - b * c;

function inverseOf(matrix: Matrix): Matrix {
  const [a, b, c, d, e, f] = matrix;
  return [d, -b, -c, a, c * f - d * e, b * e - a * f].map((entry) => entry / determinantOf(matrix)) as Matrix;
}

/** The parts of PDFKit's page that its types leave out. */
interface Page {
  write(content: string): void;
  resources: unknown;
  xobjects: Record<string, unknown>;
  ext_gstates: Record<string, unknown>;
}

class Canvas {
  readonly #page: Page;
  readonly #clips: Map<string, Element>;
  #resources = 0;
  /** Points for each unit of the element that is being drawn. */
  #scale = 1;

  constructor(
    private readonly pdf: PDFKit.PDFDocument,
    root: Element,
    private readonly runs: readonly Run[],
  ) {
    this.#page = pdf.page as unknown as Page;
    this.#clips = new Map(Array.from(root.querySelectorAll("clipPath"), (clip) => [`url(#${clip.id})`, clip]));
  }

  /** `opacity` is that of groups around it which hold nothing else. */
  draw(element: Element, opacity = 1): void {
    if (element.localName === "defs" || /hidden|collapse/.test(element.getAttribute("visibility") ?? "")) return;
    for (const effect of ["mask", "filter"]) if (element.hasAttribute(effect)) throw unsupported(`a ${effect}`);
    const [matrix, outerScale] = [matrixOf(element), this.#scale];
    if (matrix) this.#scale *= Math.sqrt(Math.abs(determinantOf(matrix)));
    this.pdf.save();
    if (matrix) this.pdf.transform(...matrix);
    this.#clip(element);
    if (element.localName === "path") this.#path(element, opacity);
    else if (element.localName === "image") this.#image(element, opacity);
    else this.#group(element, opacity * numberOf(element, "opacity", 1));
    this.pdf.restore();
    this.#scale = outerScale;
  }

  #clip(element: Element): void {
    const clip = this.#clips.get(element.getAttribute("clip-path") ?? "");
    if (!clip) return;
    if (clip.getAttribute("clipPathUnits") === "objectBoundingBox") throw unsupported("a clip path in units of a box");
    this.#clip(clip);
    const shapes = Array.from(clip.querySelectorAll("path"));
    if (shapes.some(({ id }) => id.startsWith(RUN_ID))) throw unsupported("text as a clip path");
    // A restore would end the clip too, so each transform is undone by its inverse.
    for (const shape of shapes) {
      const matrices = [clip, shape].map(matrixOf).filter((matrix) => matrix !== undefined);
      for (const matrix of matrices) this.pdf.transform(...matrix);
      this.pdf.path(shape.getAttribute("d")!);
      if (shape === shapes.at(-1)) this.pdf.clip(ruleOf(shape, "clip-rule"));
      for (const matrix of matrices.reverse()) this.pdf.transform(...inverseOf(matrix));
    }
    if (shapes.length === 0) this.pdf.rect(0, 0, 0, 0).clip();
  }

  #group(group: Element, opacity: number): void {
    const children = Array.from(group.children);
    const blend = propertyOf(group, "mix-blend-mode") ?? "normal";
    if (blend !== "normal") {
      const mode = blend.replace(/(?:^|-)(\w)/g, (_, letter: string) => letter.toUpperCase());
      this.pdf.addContent(`/${this.#add("ext_gstates", { Type: "ExtGState", BM: mode })} gs`);
    }
    const drawAll = (own: number): void => {
      for (const child of children) this.draw(child, own);
    };
    if (blend === "normal" && (opacity === 1 || children.length === 1)) drawAll(opacity);
    else this.#asOneLayer(opacity, () => drawAll(1));
  }

  #add(kind: "xobjects" | "ext_gstates", fields: object, content?: string): string {
    const [name, reference] = [`T${++this.#resources}`, this.pdf.ref(fields)];
    reference.end(content);
    this.#page[kind][name] = reference;
    return name;
  }

  /** Draws a transparency group, so that where its parts overlap they do not show through each other. */
  #asOneLayer(opacity: number, draw: () => void): void {
    const [page, lines] = [this.#page, [] as string[]];
    const { write } = page;
    page.write = (line) => lines.push(line);
    draw();
    page.write = write;
    const form = {
      Type: "XObject",
      Subtype: "Form",
      BBox: EVERYWHERE,
      Group: { S: "Transparency", I: true },
      Resources: page.resources,
    };
    this.pdf.opacity(opacity).addContent(`/${this.#add("xobjects", form, lines.join("\n"))} Do`);
  }

  #path(path: Element, opacity: number): void {
    const order = path.getAttribute("paint-order") === "stroke" ? ["stroke", "fill"] : ["fill", "stroke"];
    const paints = order.filter(
      (paint) => (path.getAttribute(paint) ?? "none") !== "none" && (paint === "stroke" || hasArea(path)),
    );
    if (paints.length > 1 && opacity < 1) {
      this.#asOneLayer(opacity, () => this.#path(path, 1));
      return;
    }
    const run = path.id.startsWith(RUN_ID) ? this.runs[Number(path.id.slice(RUN_ID.length))] : undefined;
    for (const paint of paints) {
      const [color, own] = [path.getAttribute(paint)!, opacity * numberOf(path, `${paint}-opacity`, 1)];
      if (color.startsWith("url(")) throw unsupported("a gradient or a pattern");
      if (paint === "fill") this.pdf.fillColor(color, own < 1 ? own : undefined);
      else this.#setPen(path).strokeColor(color, own < 1 ? own : undefined);
      // A halo is drawn as outlines, so that its text is not found twice.
      if (run && paint === "fill") this.#text(run);
      else this.pdf.path(run ? outlineOf(run) : path.getAttribute("d")!);
      if (paint === "stroke") this.pdf.stroke();
      else if (!run) this.#fill(path, color, own === 1 && paints.length === 1);
    }
  }

  /** PDF has no crisp edges, and readers show pale seams between a heat map's cells unless those overlap. */
  #fill(path: Element, color: string, isSolid: boolean): void {
    if (!isSolid || path.getAttribute("shape-rendering") !== "crispEdges") this.pdf.fill(ruleOf(path, "fill-rule"));
    else this.pdf.lineWidth(SEAM_WIDTH / this.#scale).fillAndStroke(color, color, ruleOf(path, "fill-rule"));
  }

  #setPen(path: Element): PDFKit.PDFDocument {
    const dashes = numbersIn(path.getAttribute("stroke-dasharray"));
    // PDFKit's own call refuses the dashes of no length that make a dotted line.
    if (dashes.length > 0)
      this.pdf.addContent(
        `[${dashes.map((dash) => dash.toFixed(6)).join(" ")}] ${numberOf(path, "stroke-dashoffset", 0).toFixed(6)} d`,
      );
    return this.pdf
      .lineWidth(numberOf(path, "stroke-width", 1))
      .lineCap(path.getAttribute("stroke-linecap") ?? "butt")
      .lineJoin(/round|bevel/.exec(path.getAttribute("stroke-linejoin") ?? "")?.[0] ?? "miter")
      .miterLimit(numberOf(path, "stroke-miterlimit", MITER_LIMIT));
  }

  #text({ text, font, size, spacing, x, y }: Run): void {
    // Given a list of features, PDFKit shapes the run whole, as it was measured, and not word by word.
    const options = { lineBreak: false, baseline: "alphabetic" as const, features: [], characterSpacing: spacing };
    this.pdf.font(font as never, size).text(text, x, y, options);
  }

  #image(image: Element, opacity: number): void {
    const [x, y, width, height] = ["x", "y", "width", "height"].map((name) => numberOf(image, name, 0)) as Matrix;
    const ratio = image.getAttribute("preserveAspectRatio") ?? "xMidYMid";
    const [, across, down] = /x(...)Y(...)/.exec(ratio) ?? [];
    const fitted = {
      [ratio.includes("slice") ? "cover" : "fit"]: [width, height],
      align: ({ Mid: "center", Max: "right" } as const)[across!],
      valign: ({ Mid: "center", Max: "bottom" } as const)[down!],
    };
    if (opacity < 1) this.pdf.opacity(opacity);
    if (ratio.includes("slice")) this.pdf.rect(x, y, width, height).clip();
    this.pdf.image(image.getAttribute("xlink:href")!.replace(/\s/g, ""), x, y, across ? fitted : { width, height });
  }
}

function bytesOf(pdf: PDFKit.PDFDocument): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    const pieces: Uint8Array[] = [];
    pdf.on("data", (piece: Uint8Array) => pieces.push(piece));
    pdf.on("end", () => resolve(joinArrays(Uint8Array, pieces)));
    pdf.on("error", reject);
    pdf.end();
  });
}

export async function toPdf(markup: string, fonts: readonly Source[]): Promise<Uint8Array> {
  const runs: Run[] = [];
  const scene = await sceneOf(markup, fonts, (run) => ({
    id: `${RUN_ID}${runs.push(run) - 1}`,
    d: `M${run.x} ${run.y}h${run.size}v${-run.size}z`,
  }));
  const scale = POINTS_PER_INCH / PIXELS_PER_INCH;
  const [width, height] = [scale * scene.width, scale * scene.height];
  const root = parseSvg(await withRenderer(scene, { width, height }, (renderer) => renderer.toString()));
  const pdf = new PDFDocument({
    size: [width, height],
    margin: 0,
    // The first version with transparency.
    pdfVersion: "1.4",
    // Otherwise it loads Helvetica, which it does not embed.
    font: "",
    info: { Creator: "Tetrode", ...(scene.title && { Title: scene.title }) },
  });
  new Canvas(pdf, root, runs).draw(root);
  return bytesOf(pdf);
}

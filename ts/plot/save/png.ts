// A figure as a PNG file that records its resolution. See https://www.w3.org/TR/png/.
import { joinArrays } from "../../array/rows.js";
import { ArgumentError } from "../../base/errors.js";
import type { Source } from "../../io/source/source.js";
import { bigEndian, chunk } from "../png.js";
import { sceneOf, withRenderer } from "./scene.js";
import { MM_PER_INCH, PIXELS_PER_INCH } from "./style.js";
import { outlineOf } from "./text.js";

/** Chosen: a full page at 1200 dpi fits, and the renderer's layers of 4 bytes a pixel stay within WASM's memory. */
const MOST_PIXELS = 150e6;

/** The signature and the header come before all other chunks. */
const HEADER_BYTES = 33;
const PER_METRE = 1;

export async function toPng(markup: string, fonts: readonly Source[], dpi: number): Promise<Uint8Array> {
  const scene = await sceneOf(markup, fonts, (run) => ({ d: outlineOf(run) }));
  const pixelsIn = (side: number): number => Math.max(1, Math.round((side / PIXELS_PER_INCH) * dpi));
  const [width, height] = [pixelsIn(scene.width), pixelsIn(scene.height)];
  if (width * height > MOST_PIXELS) {
    throw new ArgumentError(
      `At ${dpi} dpi the figure has ${width} × ${height} pixels, and the limit is ${MOST_PIXELS / 1e6} million. Lower dpi, or save it as PDF.`,
    );
  }
  const file = await withRenderer(scene, { width, height }, (renderer) => {
    const image = renderer.render();
    try {
      return image.asPng();
    } finally {
      image.free();
    }
  });
  const density = bigEndian(Math.round((dpi / MM_PER_INCH) * 1000));
  const resolution = chunk("pHYs", [...density, ...density, PER_METRE]);
  return joinArrays(Uint8Array, [file.subarray(0, HEADER_BYTES), resolution, file.subarray(HEADER_BYTES)]);
}

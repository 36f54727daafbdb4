// A bitmap as a PNG file in a URL. See https://www.w3.org/TR/png/.
import { strFromU8, zlibSync } from "fflate";
import { joinArrays } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";

const SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];

/** The end of the header: 8 bits a sample; a palette's index, or four channels; deflate; the standard filters; no interlacing. */
const INDEXED = [8, 3, 0, 0, 0];
const RGBA = [8, 6, 0, 0, 0];

export const bigEndian = (value: number): number[] => [24, 16, 8, 0].map((shift) => (value >>> shift) & 0xff);

export function chunk(type: string, data: ArrayLike<number>): Uint8Array {
  const bytes = joinArrays(Uint8Array, [new TextEncoder().encode(type), data]);
  const { crc } = kernels.crc32({ bytes, before: 0 });
  return joinArrays(Uint8Array, [bigEndian(data.length), bytes, bigEndian(crc[0]!)]);
}

/** Four channels from 0 to 255: red, green, blue and opacity. */
export const CHANNELS = 4;

/**
 * `pixels` are [row, column] from the top left. Each is a position in `palette`, or without one it is four channels.
 */
export function toPngUrl(
  pixels: Uint8Array | Uint8ClampedArray,
  width: number,
  palette?: readonly (readonly number[])[],
): string {
  const step = palette ? width : CHANNELS * width;
  const height = pixels.length / step;
  // Each line starts with its filter, and 0 is none.
  const lines = new Uint8Array((step + 1) * height);
  for (let row = 0; row < height; row++) lines.set(pixels.subarray(row * step, (row + 1) * step), row * (step + 1) + 1);
  const colors = palette?.flatMap((channels) => channels.slice(0, 3));
  const opacities = palette?.map((channels) => channels[3]!);
  const file = joinArrays(Uint8Array, [
    SIGNATURE,
    chunk("IHDR", [...bigEndian(width), ...bigEndian(height), ...(palette ? INDEXED : RGBA)]),
    ...(colors && opacities ? [chunk("PLTE", colors), chunk("tRNS", opacities)] : []),
    chunk("IDAT", zlibSync(lines)),
    chunk("IEND", []),
  ]);
  return `data:image/png;base64,${btoa(strFromU8(file, true))}`;
}

import { crc32 as zlibCrc32 } from "node:zlib";
import { expect, it } from "vitest";
import { crc32 } from "../../ts/io/numpy/crc32.js";
import { noise } from "../support/draw.js";

const bytes = new Uint8Array(noise(300_000).buffer);

it("gives zlib's checksum at every length near a border, from any start", () => {
  for (const border of [0, 8 * 300, 8 * 600, 8 * 2348, 2 ** 20, 2 ** 21]) {
    for (let extra = 0; extra < 140; extra += border > 1e6 ? 47 : 1) {
      const [part, before] = [bytes.subarray(extra % 9, border + extra), (extra * 0x9e3779b9) >>> 0];
      expect(crc32(part, before)).toBe(part.length > 0 ? zlibCrc32(part, before) : before);
    }
  }
});

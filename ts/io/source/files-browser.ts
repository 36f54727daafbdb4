import { inflateSync } from "fflate";
import { joinUrl, openUrl } from "./http.js";
import type { Files } from "./platform.js";

// fflate has a CRC-32 but does not export it, and does not check one when it unzips.
const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

export const files: Files = {
  resolve: (path) => new URL(path, location.href).href,
  join: joinUrl,
  open: openUrl,
  list: () => Promise.reject(new Error("a browser cannot list a path. Pass the folder's Files instead.")),
  write: () => Promise.reject(new Error("a browser cannot write to a path. Offer toBlob() as a download instead.")),
  inflate: async (deflated, size) => inflateSync(deflated, { out: new Uint8Array(size) }),
  crc32(bytes, start) {
    let crc = ~start;
    for (let i = 0; i < bytes.length; i++) crc = CRC_TABLE[(crc ^ bytes[i]!) & 0xff]! ^ (crc >>> 8);
    return ~crc >>> 0;
  },
};

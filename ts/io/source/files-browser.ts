import { inflateSync } from "fflate";
import { joinUrl, openUrl } from "./http.js";
import type { Files } from "./platform.js";

export const files: Files = {
  resolve: (path) => new URL(path, location.href).href,
  join: joinUrl,
  open: openUrl,
  list: () => Promise.reject(new Error("a browser cannot list a path. Pass the folder's Files instead.")),
  write: () => Promise.reject(new Error("a browser cannot write to a path. Offer toBlob() as a download instead.")),
  inflate: async (deflated, size) => inflateSync(deflated, { out: new Uint8Array(size) }),
};

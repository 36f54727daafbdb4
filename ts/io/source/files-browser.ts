import { joinArrays } from "../../array/rows.js";
import { joinUrl, openUrl } from "./http.js";
import type { Files } from "./platform.js";

export const files: Files = {
  resolve: (path) => new URL(path, location.href).href,
  join: joinUrl,
  open: openUrl,
  isFolder: async () => false,
  list: () => Promise.reject(new Error("a browser cannot list a path. Pass the folder's Files instead.")),
  write: () =>
    Promise.reject(
      new Error("a browser cannot write to a path. Offer toBlob() or figureToBlob() as a download instead."),
    ),
  async readOwn(url) {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`the server answered ${response.status} for ${url}.`);
    return new Uint8Array(await response.arrayBuffer());
  },
  unfilled: () => undefined,
  async inflate(format, deflated, mostBytes) {
    const stream = new Blob([deflated as Uint8Array<ArrayBuffer>]).stream();
    const reader = stream.pipeThrough(new DecompressionStream(format)).getReader();
    const pieces: Uint8Array[] = [];
    for (let size = 0, next = await reader.read(); !next.done; next = await reader.read()) {
      pieces.push(next.value);
      size += next.value.length;
      if (size <= mostBytes) continue;
      await reader.cancel();
      throw new Error("it inflates to more than it should.");
    }
    return joinArrays(Uint8Array, pieces);
  },
};

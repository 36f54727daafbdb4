// Where files are written.
import { files } from "#files";
import { invalid } from "../../base/check.js";
import { blaming, isLocation } from "./source.js";

export function checkLocalPath(path: string | URL): string | URL {
  if (isLocation(path) && !/^https?:/i.test(String(path))) return path;
  throw invalid("path", "a local path", path);
}

export function writeFile(path: string | URL, parts: Uint8Array[]): Promise<void> {
  return blaming(String(path), () => files.write(files.resolve(path), parts), "write");
}

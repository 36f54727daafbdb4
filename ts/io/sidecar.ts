// The JSON file that describes a saved one. `time` and `info` are pynapple's fields.
import { isRecord } from "../base/check.js";
import { FileError } from "../base/errors.js";
import { blaming, type OpenFile, openIfPresent } from "./source/source.js";
import { readText } from "./source/text.js";

/** As text, because pynapple fails to show any other value. */
const FORMAT_VERSION = "1";

/** What `save` was told about a file. Any other fields of its JSON file come too. */
export interface Description extends Readonly<Record<string, unknown>> {
  info?: string;
  /** When it was saved. */
  time?: string;
}

export const sidecarPath = (path: string): string => path.replace(/\.[^./\\]+$/, ".json");

export function readSidecar(file: OpenFile): Promise<Description> {
  return blaming(file.name, async () => {
    const fields: unknown = JSON.parse(await readText(file));
    if (!isRecord(fields)) throw new FileError("it is not a JSON object.");
    const { formatVersion = FORMAT_VERSION, ...description } = fields;
    if (formatVersion !== FORMAT_VERSION)
      throw new FileError(`it is of format version ${formatVersion}, which takes a later Tetrode.`);
    return description;
  });
}

/** The new sidecar of a file. Fields that someone has added to the old one are kept. */
export async function sidecarBytes(path: string, info: string): Promise<Uint8Array> {
  const old = await openIfPresent(sidecarPath(path));
  const fields = {
    ...(old && (await readSidecar(old))),
    time: new Date().toISOString(),
    info,
    formatVersion: FORMAT_VERSION,
  };
  return new TextEncoder().encode(`${JSON.stringify(fields, null, 2)}\n`);
}

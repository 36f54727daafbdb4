import { checkOptions, checkText, invalid } from "../base/check.js";
import { Printable } from "../base/format.js";
import { loadFile, Recording } from "../io/index.js";
import { isLocation, nameOf } from "../io/source/source.js";

/** Data that a worker is to load for itself. `fileData` makes one. */
export class FileData extends Printable {
  /** @internal */
  constructor(
    readonly source: string | Uint8Array,
    readonly key: string | undefined,
  ) {
    super();
  }

  /** @internal */
  async load(): Promise<unknown> {
    const { source, key } = this;
    const target = typeof source === "string" && source.startsWith("file:") ? new URL(source) : source;
    return key === undefined ? loadFile(target) : (await loadFile(target, Recording)).get(key);
  }

  override toString(): string {
    return `FileData: ${nameOf(this.source)}${this.key === undefined ? "" : `, ${this.key}`}`;
  }
}

/**
 * Stands for what `loadFile` would give, as an argument of `fit` or `run`. The worker does the loading.
 *
 * @param source A path or URL, which must be one that workers can read, or the file's bytes.
 * @returns A reference to the data. Nothing is read yet, so a missing file fails only in the call.
 */
export function fileData(
  source: string | URL | Uint8Array,
  options: {
    /** The entry to read from a recording, such as an NWB file. Default: the file as a whole. */
    key?: string;
  } = {},
): FileData {
  checkOptions("fileData", options, ["key"]);
  if (!isLocation(source) && !(source instanceof Uint8Array)) throw invalid("source", "a path, a URL or bytes", source);
  return new FileData(
    source instanceof Uint8Array ? source : String(source),
    options.key === undefined ? undefined : checkText("key", options.key),
  );
}

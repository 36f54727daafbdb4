import { ArgumentError } from "../base/errors.js";
import { describe, formatList } from "../base/format.js";
import { type AnyLoaded, loadCsv, loadFile, Recording, type RecordingEntry } from "../io/index.js";

export interface InputFlags {
  key?: string;
  spikes?: boolean;
}

export const openFile = (file: string, { spikes }: InputFlags): Promise<AnyLoaded> =>
  spikes ? loadCsv(file, { kind: "spikes" }) : loadFile<AnyLoaded>(file);

/** What a file holds. In a recording that is the entry under --key, or the only one of the wanted types. */
export async function loadInput(
  file: string,
  flags: InputFlags,
  wanted: readonly RecordingEntry["type"][],
): Promise<Exclude<AnyLoaded, Recording>> {
  const loaded = await openFile(file, flags);
  if (!(loaded instanceof Recording)) {
    if (flags.key === undefined) return loaded;
    throw new ArgumentError(`--key is for NWB files and other recordings, and ${file} holds just ${describe(loaded)}.`);
  }
  const keys =
    flags.key === undefined ? loaded.keys().filter((key) => wanted.includes(loaded.info(key).type)) : [flags.key];
  if (keys.length === 1) return loaded.get(keys[0]!);
  const choice =
    keys.length > 0 ? `Choose one with --key: ${formatList(keys.map(describe))}` : "`tetrode info` lists what it has";
  throw new ArgumentError(`${file} has ${keys.length} entries of the type ${wanted.join(" or ")}. ${choice}.`);
}

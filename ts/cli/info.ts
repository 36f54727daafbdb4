import { NDArray } from "../array/ndarray.js";
import { isRecord } from "../base/check.js";
import { describe, Printable } from "../base/format.js";
import { NWBFile, Recording } from "../io/index.js";
import { kindOf, type Saved } from "../io/pynapple/read.js";
import { IntervalSet, TsdFrame, TsGroup } from "../series/index.js";
import { isValued } from "../series/kinds.js";
import { type InputFlags, loadInput, openFile } from "./input.js";
import { print, printJson, withProgress } from "./output.js";

/** Variables, arrays or columns by name, and lists of plain values. */
const isPlain = (value: unknown): boolean => !(value instanceof Printable);

function contentsOf(value: unknown): [name: string, what: string][] {
  return isRecord(value)
    ? Object.entries(value).map(([name, item]) => [name, describe(item)])
    : [["content", describe(value)]];
}

function summarize(loaded: unknown): object {
  if (isPlain(loaded)) return { type: "Values", contents: Object.fromEntries(contentsOf(loaded)) };
  const value = loaded as Saved | Recording | NDArray;
  if (value instanceof Recording) {
    const entries = value.keys().map((key) => ({ key, ...value.info(key) }));
    return { type: value instanceof NWBFile ? "NWBFile" : "Recording", format: value.format, entries };
  }
  if (value instanceof NDArray) return { type: "NDArray", shape: value.shape, dtype: value.dtype };
  const { start, end } = value instanceof IntervalSet ? value : value.timeSupport;
  return {
    type: kindOf(value),
    length: value.length,
    start: start[0],
    end: end.at(-1),
    epochs: start.length,
    ...(isValued(value) && { shape: value.shape, dtype: value.dtype, rate: value.rate }),
    ...(value instanceof TsdFrame && { columns: value.columns }),
    ...(value instanceof TsGroup && { keys: value.keys(), rates: value.rates }),
    ...("metadataColumns" in value && { metadataColumns: value.metadataColumns }),
  };
}

export async function infoCommand(file: string, flags: InputFlags & { json?: boolean }): Promise<void> {
  const value = await withProgress("Reading", () =>
    flags.key === undefined ? openFile(file, flags) : loadInput(file, flags, []),
  );
  if (flags.json) printJson(summarize(value));
  else if (isPlain(value)) print(...contentsOf(value).map(([name, what]) => `${name}: ${what}`));
  else print(String(value));
}

import { NDArray } from "../array/ndarray.js";
import { type Loaded, NWBFile } from "../io/index.js";
import { kindOf } from "../io/pynapple/read.js";
import { IntervalSet, TsdFrame, TsGroup } from "../series/index.js";
import { isValued } from "../series/kinds.js";
import { type InputFlags, loadInput, openFile } from "./input.js";
import { print, printJson, withProgress } from "./output.js";

function summarize(value: Loaded): object {
  if (value instanceof NWBFile)
    return { type: "NWBFile", entries: value.keys().map((key) => ({ key, ...value.info(key) })) };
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
  else print(String(value));
}

import Papa from "papaparse";
import { gather } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import { positions } from "../array/rows.js";
import { checkChoice } from "../base/check.js";
import { FileError } from "../base/errors.js";
import { describe, plainText } from "../base/format.js";
import { Tsd, TsdFrame } from "../series/index.js";
import { samplingOf } from "../series/sampling.js";
import { findWithRules, shiftPositions } from "../signal/find-peaks.js";
import { applyNanPolicy, type PeakOptions, toPeakRules } from "../signal/peak-conditions.js";
import { toSignal } from "../signal/samples.js";
import { loadInput } from "./input.js";
import { printJson, withProgress } from "./output.js";

export interface PeaksFlags extends PeakOptions {
  key?: string;
  column?: string;
  json?: boolean;
}

/** Prints a row for each peak. Each column, and each stretch between borders and holes, is searched by itself; positions are rows of the file. */
export async function peaksCommand(file: string, { key, column, json, ...conditions }: PeaksFlags): Promise<void> {
  const rules = toPeakRules(conditions, 0);
  const signal = await withProgress("Reading", () => loadInput(file, { key }, ["Tsd", "TsdFrame"]));
  const series = signal instanceof Tsd || signal instanceof TsdFrame ? signal : undefined;
  const values = series ?? (signal instanceof NDArray && signal.shape.length <= 2 ? signal : undefined);
  if (!values)
    throw new FileError(
      `${file} holds ${describe(signal)}; peaks needs a signal of one or two dimensions.`,
      "FILE_WRONG_TYPE",
    );
  const [length = 0, width = 1] = values.shape;
  const names = signal instanceof TsdFrame ? signal.columns : positions(width);
  const chosen =
    column === undefined
      ? positions(width)
      : [names.map(String).indexOf(checkChoice("--column", column, names.map(String)))];
  const ranges = series ? samplingOf(series).stretches : Int32Array.of(0, length);

  const properties = Object.keys(findWithRules(new Float64Array(0), rules, 0)).filter((field) => field !== "peaks");
  const fields = ["column", "index", ...(series ? ["time"] : []), "value", ...properties];
  const rows = await withProgress("Searching", (report) =>
    chosen.flatMap((position, done) => {
      report({ done, total: chosen.length });
      const x = toSignal("The signal", gather(values.data, [length], [width], position));
      applyNanPolicy("The signal", x, conditions.nanPolicy);
      return positions(ranges.length / 2).flatMap((epoch) => {
        const [begin = 0, end = 0] = ranges.subarray(2 * epoch);
        const found = shiftPositions(findWithRules(x.subarray(begin, end), rules, begin), begin);
        return Array.from(found.peaks!, (row, i) => [
          names[position],
          row,
          ...(series ? [series.t[row]] : []),
          x[row],
          ...properties.map((field) => found[field]![i]),
        ]);
      });
    }),
  );
  if (json) return printJson(rows.map((row) => Object.fromEntries(fields.map((field, i) => [field, row[i]]))));
  const data = rows.map(([name, ...numbers]) => [typeof name === "string" ? plainText(name) : name, ...numbers]);
  console.log(Papa.unparse([fields, ...data], { newline: "\n", escapeFormulae: true }));
}

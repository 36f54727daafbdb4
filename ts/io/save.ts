import { files } from "#files";
import { type ArrayInput, toDense } from "../array/input.js";
import { checkChoice, checkOptions, invalid } from "../base/check.js";
import { ArgumentError } from "../base/errors.js";
import { TsdTensor } from "../series/index.js";
import { checkDialect } from "./csv/table.js";
import { writeCsv } from "./csv/write.js";
import { npyOfNumbers } from "./numpy/npy-write.js";
import { kindOf, type Saved } from "./pynapple/read.js";
import { writePynapple } from "./pynapple/write.js";
import { writeCsvResult } from "./results/csv.js";
import { writeMatResult } from "./results/mat.js";
import { writeNpzResult } from "./results/npz.js";
import { sidecarBytes, sidecarPath } from "./sidecar.js";
import { blaming, extensionOf } from "./source/source.js";
import { checkLocalPath, writeFile } from "./source/target.js";

const MEDIA_TYPES = {
  npz: "application/zip",
  npy: "application/octet-stream",
  mat: "application/x-matlab-data",
  csv: "text/csv",
  tsv: "text/tab-separated-values",
};

/** NPZ and MAT keep all of a value. CSV and TSV are one table, and NPY is one array of numbers. */
export type Format = keyof typeof MEDIA_TYPES;

export interface SaveOptions {
  /** Goes in a JSON file beside this one, where `Folder.doc` and pynapple find it. */
  description?: string;
  /** Between the cells of a CSV or TSV file. Default: a tab for TSV; for CSV a comma, or a semicolon with decimal commas. */
  delimiter?: string;
  /** The decimal mark of a CSV or TSV file. Default: ".". */
  decimal?: "." | ",";
}

const FORMATS = Object.keys(MEDIA_TYPES) as Format[];

export const isSavable = (name: string): boolean => Object.hasOwn(MEDIA_TYPES, extensionOf(name));

function encode(value: object, format: Format, dialect: Omit<SaveOptions, "description">): Uint8Array[] {
  checkDialect(dialect);
  const { decimal = ".", delimiter = format === "tsv" ? "\t" : decimal === "," ? ";" : "," } = dialect;
  if (format !== "csv" && format !== "tsv" && (dialect.decimal ?? dialect.delimiter) !== undefined)
    throw new ArgumentError(`delimiter and decimal are for CSV and TSV, and this is ${format.toUpperCase()}.`);
  if (delimiter === decimal || /[\w+-]/.test(delimiter))
    throw invalid("delimiter", "a character that no number has", delimiter);
  if (format === "npy") {
    if (kindOf(value))
      throw new ArgumentError("NPY would lose the times. Save a series as NPZ, or pass its { data, shape }.");
    return npyOfNumbers(toDense("value", value as ArrayInput));
  }
  if (typeof value !== "object" || value === null)
    throw invalid("value", "a series, an array, a table or an object of results", value);
  if (format === "mat") return writeMatResult(value);
  if (format === "npz") return kindOf(value) ? writePynapple(value as Saved) : writeNpzResult(value);
  return kindOf(value) && !(value instanceof TsdTensor)
    ? writeCsv(value as Exclude<Saved, TsdTensor>, delimiter, decimal)
    : writeCsvResult(value, delimiter, decimal);
}

/**
 * The bytes that `save` would write, for a download or an upload.
 *
 * @param value A series, group or interval set, any array, a table, or an object of these, of numbers and of text.
 *   NPY takes only an array of numbers, without times.
 * @param format "npz", "mat", "npy", "csv" or "tsv".
 * @returns The file's content, with the format's media type.
 */
export function toBlob(value: Saved | ArrayInput | object, format: Format): Blob {
  return new Blob(encode(value, checkChoice("format", format, FORMATS), {}) as Uint8Array<ArrayBuffer>[], {
    type: MEDIA_TYPES[format],
  });
}

/**
 * Saves to a path, in the format of its extension: .npz, .mat, .npy, .csv or .tsv. A result is in long form as
 * CSV, and `loadFile` gives it back whole from NPZ and MAT. If anything fails, a file that was there before is left whole.
 *
 * @param path A local path, as text or a `URL` object. A file that is there is replaced.
 * @param value A series, group or interval set, any array, a table, or an object of these, of numbers and of text.
 *   NPY takes only an array of numbers, without times.
 */
export async function save(
  path: string | URL,
  value: Saved | ArrayInput | object,
  options: SaveOptions = {},
): Promise<void> {
  checkOptions("save", options, ["description", "delimiter", "decimal"]);
  checkLocalPath(path);
  const { description, ...dialect } = options;
  if (description !== undefined && typeof description !== "string") throw invalid("description", "text", description);
  const parts = encode(value, checkChoice("The extension of path", extensionOf(String(path)), FORMATS), dialect);
  const target = files.resolve(path);
  await writeFile(path, parts);
  if (description === undefined) return;
  await blaming(
    sidecarPath(String(path)),
    async () => files.write(sidecarPath(target), [await sidecarBytes(target, description)]),
    "write",
  );
}

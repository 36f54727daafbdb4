import { checkBoolean, checkOptions, invalid, suggest } from "../../base/check.js";
import { FileError } from "../../base/errors.js";
import { describe, formatList } from "../../base/format.js";
import { warn } from "../../base/warnings.js";
import { Hdf5 } from "../hdf5/hdf5.js";
import { checkSize } from "../limits.js";
import { Fields } from "../source/fields.js";
import { type OpenFile, type Source, withSource } from "../source/source.js";
import { HEADER_BYTES, listLevel5 } from "./level5.js";
import { Builder, type MatValue } from "./values.js";
import { Version73 } from "./version73.js";

export interface MatOptions {
  /** The variables to load. The others are not read. Default: all. */
  variables?: readonly string[];
  /** Drops axes of length 1, so that a scalar is a number and a vector a typed array. Default: false. */
  squeeze?: boolean;
}

export type MatVariables = Record<string, MatValue>;

export const VERSION_AT = 124;
export const VERSIONS = { level5: 0x100, hdf5: 0x200 };

/** Chosen: Node inflates on four threads. */
const VARIABLES_AT_ONCE = 4;

/** The header ends in a version, and in two letters whose order is that of the bytes. */
function versionOf(head: Uint8Array): { version: number; bigEndian: boolean } | undefined {
  const mark = String.fromCharCode(...head.subarray(VERSION_AT + 2, HEADER_BYTES));
  if (mark !== "IM" && mark !== "MI") return undefined;
  const version = new Fields(head, mark === "MI").u16(VERSION_AT);
  return Object.values(VERSIONS).includes(version) ? { version, bigEndian: mark === "MI" } : undefined;
}

export const isMat = (head: Uint8Array): boolean => versionOf(head) !== undefined;

/** `choose` picks among the names that the file has. */
export async function readMat(
  file: OpenFile,
  squeeze = false,
  choose = (names: string[]): readonly string[] => names,
): Promise<MatVariables> {
  const found = versionOf(await file.head(HEADER_BYTES));
  if (!found)
    throw new FileError("it is not a MAT-file of version 5 to 7.3. MATLAB and Octave write one with save -v7.");
  checkSize("The file", file.size, "archive");
  const [build, variables] = [new Builder(squeeze), [] as [string, MatValue][]];
  if (found.version === VERSIONS.hdf5) {
    await Hdf5.with(file, async (h5) => {
      const reader = new Version73(h5, build);
      for (const name of choose(await reader.names())) variables.push([name, await reader.value(`/${name}`, name)]);
    });
  } else {
    const readers = await listLevel5(file, found.bigEndian, build);
    const pending = choose([...readers.keys()]).entries();
    const readSome = async (): Promise<void> => {
      for (const [i, name] of pending) variables[i] = [name, await readers.get(name)!()];
    };
    await Promise.all(Array.from({ length: VARIABLES_AT_ONCE }, readSome));
  }
  if (build.leftOut.size > 0) {
    const classes = [...build.leftOut].map(([className, place]) => `${className} in ${place}`);
    warn(
      "VALUES_LEFT_OUT",
      `${file.name} holds MATLAB objects, which load as null: ${formatList(classes)}. Save them as arrays, cells or structs.`,
    );
  }
  return Object.fromEntries(variables);
}

/**
 * Loads a MAT-file of version 5 to 7.3. The caller can name the type: `loadMat<{ lfp: NDArray }>(path)`.
 *
 * @param source The file's path or URL, a `Blob`, or its bytes.
 * @returns The variables by name. Numbers and logicals are `NDArray`s of MATLAB's shape, in row-major order; characters
 *   are text; cells are lists; and structs are plain objects, or lists of them.
 */
export async function loadMat<T extends object = MatVariables>(source: Source, options: MatOptions = {}): Promise<T> {
  checkOptions("loadMat", options, ["variables", "squeeze"]);
  const [{ variables }, squeeze] = [options, checkBoolean("squeeze", options.squeeze ?? false)];
  if (variables !== undefined && !Array.isArray(variables)) throw invalid("variables", "a list of names", variables);
  const choose = (names: string[]): readonly string[] => {
    for (const name of variables ?? []) {
      if (!names.includes(name))
        throw new FileError(`it has no variable ${describe(name)}. ${suggest(String(name), names)}`);
    }
    return variables ?? names;
  };
  return withSource(source, (file) => readMat(file, squeeze, choose)) as Promise<T>;
}

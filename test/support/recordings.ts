import { join, resolve } from "node:path";
import { describe } from "vitest";

const folder = process.env.TETRODE_DATA;

export const recording = (path) => join(resolve(folder), path);

/** A suite on the real recordings, which are not in the repository. */
export function describeRecordings(name, suite) {
  if (!folder) console.log(`Skipping "${name}": set TETRODE_DATA to the folder of real recordings.`);
  (folder ? describe : describe.skip)(name, suite);
}

// The part of the benchmark that runs in a page; chromium.ts drives it.
import { backend } from "tetrode";
import { loadInputs } from "./inputs.js";
import type { Measurement } from "./row.js";
import { PORTABLE_ROWS } from "./suites/portable.js";
import { checkAgreement, medianSeconds } from "./timing.js";

export async function measure(id: string, folder: string, files: readonly string[]): Promise<Measurement> {
  const row = PORTABLE_ROWS.find((candidate) => candidate.id === id)!;
  const inputs = await loadInputs(id, folder, files, 1);
  const task = await row.prepare(inputs);
  const checkedRun = async (): Promise<number> => {
    const start = performance.now();
    const answer = await task();
    const seconds = (performance.now() - start) / 1000;
    checkAgreement(answer(), inputs, row);
    return seconds;
  };
  const { simd, threads } = backend();
  return { seconds: await medianSeconds(task, await checkedRun()), addedBytes: null, simd, threads };
}

// Runs the tests of the kernels, of files and of pools on the installed addon.
import { startTests } from "@vitest/runner";
import fc from "fast-check";
import { backend, configure } from "tetrode";
import { failOnWarning } from "../support/expect.js";

const kernels = import.meta.glob([
  "../{analysis,array,awkward,backend,basis,glm,models,series,signal}/*.test.ts",
  "!**/*.{node,process}.test.ts",
  "!../models/estimators.test.ts",
]);
const others = import.meta.glob(["../{io,parallel}/*.test.ts", "!**/*.{node,process}.test.ts"]);

const NO_LIMIT = 0;
const everyTask = (task) => [task, ...(task.tasks ?? []).flatMap(everyTask)];

async function run(modules) {
  const files = await startTests(Object.keys(modules), {
    config: {
      root: "",
      setupFiles: [],
      sequence: { hooks: "stack", setupFiles: "list" },
      maxConcurrency: 1,
      testTimeout: NO_LIMIT,
      hookTimeout: NO_LIMIT,
      tags: [],
    },
    importFile: (name) => modules[name](),
    onBeforeRunTask: () => configure({ onWarning: failOnWarning }),
  });
  const tasks = files.flatMap(everyTask);
  const failed = tasks.filter(({ result }) => result?.errors);
  const passed = tasks.filter(({ type, result }) => type === "test" && result?.state === "pass");
  for (const { file, name, result } of failed) console.log(`FAILED ${file.name}: ${name}\n${result.errors[0].stack}`);
  console.log(`${passed.length} tests passed and ${failed.length} failed, on ${backend().name} ${backend().simd}.`);
  return passed.length > 0 && failed.length === 0;
}

fc.configureGlobal({ seed: 20, numRuns: 60 });
configure({ backend: "native" });
// One of the tests checks the backend against these.
Object.assign(process.env, { TETRODE_BACKEND: "native", TETRODE_SIMD: backend().simd });
process.exit((await run({ ...kernels, ...others })) ? 0 : 1);

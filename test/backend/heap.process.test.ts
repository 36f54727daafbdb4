import { expect, it } from "vitest";
import { runNode } from "../support/process.js";

/** Runs `body` on WASM with `memories`, a weak reference to the memory of each instance, and `growths`, their count. */
function onWatchedWasm(body, threads = 2) {
  const script = `
    const memories = [];
    let growths = 0;
    WebAssembly.Instance = class extends WebAssembly.Instance {
      constructor(module, imports) {
        const { grew } = imports.tetrode;
        super(module, { ...imports, tetrode: { ...imports.tetrode, grew: () => (growths++, grew()) } });
        memories.push(new WeakRef(imports.env.memory));
      }
    };
    const { findPeaks } = await import("tetrode");
    ${body}`;
  const env = { TETRODE_BACKEND: "wasm", TETRODE_THREADS: String(threads) };
  const { stdout, stderr } = runNode(["--expose-gc", "--input-type=module", "-e", script], env);
  expect(stderr).toBe("");
  return JSON.parse(stdout);
}

it("grows the heap in few steps for many small blocks", () => {
  // 2 million peaks are measured in about 1,000 blocks. Steps of an eighth reach 1 GiB from 2 MiB in 53.
  const [peaks, growths] = onWatchedWasm(
    `
    const x = new Float64Array(4e6 + 1).map((_, i) => i % 2);
    console.log(JSON.stringify([findPeaks(x, { width: 0 }).peaks.length, growths]));`,
    1,
  );
  expect(peaks).toBe(2e6);
  expect(growths).toBeLessThanOrEqual(53);
});

it("uses a heap of over 1 GiB again at once, and lets it and its helpers go when the program yields", () => {
  const result = onWatchedWasm(`
    const x = new Float64Array(2 ** 27 + 2 ** 20);
    x[7] = 1;
    const peaks = [...findPeaks(x).peaks, ...findPeaks([0, 1, 0]).peaks];
    const instances = memories.length;
    const helpers = () => process.report.getReport().workers.length;
    const hired = helpers();
    await new Promise((resolve) => setTimeout(resolve));
    gc();
    const held = memories.filter((memory) => memory.deref()).length;
    while (helpers() > 0) await new Promise((resolve) => setTimeout(resolve, 10));
    console.log(JSON.stringify({ instances, hired, held, peaks: [...peaks, ...findPeaks([0, 0, 1, 0]).peaks] }));`);
  expect(result).toEqual({ instances: 1, hired: 1, held: 0, peaks: [7, 1, 2] });
});

// Each output is 64 MB. The heap may hold the input, and a few megabytes to work in.
it.each([
  ["splines", "new T.BSplineEval(40, { bounds: [0, 1] }).computeFeatures(x)", 8],
  ["a history", "new T.RaisedCosineLogConv(40, 50).computeFeatures(x)", 16],
  ["counts", "new T.TsGroup(Array(80).fill([0, 0.5, 1])).count(5e-6)", 8],
  ["a broadcast product", "new T.NDArray(x, [2e5, 1]).multiply(T.arange(40))", 8],
  ["a filter of as long an input", "T.sosfiltfilt(T.butter(2, 0.2), new Float64Array(8e6))", 80],
])("never holds a second copy of %s", (_, call, megabytes) => {
  const [output, heap] = onWatchedWasm(`
    const T = await import("tetrode");
    const x = T.arange(2e5).map((i) => i / 2e5);
    const result = ${call};
    console.log(JSON.stringify([(result.data ?? result).byteLength, memories[0].deref().buffer.byteLength]));`);
  expect(output).toBe(64e6);
  expect(heap).toBeLessThan(megabytes * 1e6);
});

import {
  applyLowpassFilter,
  CustomBasis,
  computeTuningCurves,
  DataError,
  decodeBayes,
  detectSynapses,
  findPeaks,
  GLM,
  GridSearchCV,
  GroupKFold,
  GroupLasso,
  IntervalSet,
  Pipeline,
  PopulationGLM,
  TsdTensor,
  TsGroup,
} from "tetrode";
import { toBlob } from "tetrode/io";
import { createPool, fileData } from "tetrode/parallel";
import { afterAll, describe, expect, it, onTestFinished } from "vitest";
import { ANALYSIS_NAMES } from "../../ts/parallel/analyses.js";
import { matrix, noise } from "../support/draw.js";
import { expectClose, expectRejection, quietly, warningsOf } from "../support/expect.js";
import { simulateWiring } from "../support/network.js";
import { library } from "../support/specs.js";
import { endless, expectSameSearch, network, underway } from "./problems.js";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());
const { counts, pipeline, search } = network();

describe("a pool", () => {
  it("can run every exported function but those that set things up", () => {
    const functions = Object.keys(library).filter((name) => /^[a-z]/.test(name) && !ANALYSIS_NAMES.includes(name));
    expect(functions.sort()).toEqual(["backend", "clone", "configure", "designChunks", "rowChunks"]);
  });

  it("works on its arguments as they were at the call, and leaves them usable", async () => {
    const x = noise(1000);
    const expected = findPeaks(x, { prominence: 1 });
    const calls = [1, 2, 3].map(() =>
      pool.run("findPeaks", x, { prominence: 1, signal: new AbortController().signal }),
    );
    x.fill(0);
    expect(await Promise.all(calls)).toEqual([expected, expected, expected]);
    expect(x).toHaveLength(1000);
    expectClose((await pool.run("findPeaks", BigInt64Array.of(0n, 5n, 0n))).peaks, [1]);
  });

  it("passes on an analysis's progress", async () => {
    const { spikes } = simulateWiring({ units: 3, seconds: 60, seed: 1 });
    const seen = [];
    const { efficacy } = await pool.run("detectSynapses", spikes, { onProgress: (progress) => seen.push(progress) });
    expectClose(efficacy, detectSynapses(spikes).efficacy);
    expect(seen.at(-1)).toEqual({ done: 1, total: 1 });
  });

  it("carries series, groups, labelled arrays and metadata whole, both ways", async () => {
    const spikes = new TsGroup(
      { 3: [5, 9, 1500], 8: [7, 2000] },
      { timeSupport: counts.timeSupport, metadata: { when: [new Date(5), null] } },
    );
    const feature = counts.column("a");
    const curves = await pool.run("computeTuningCurves", spikes, feature, { bins: 2 });
    expect(curves).toStrictEqual(computeTuningCurves(spikes, feature, { bins: 2 }));
    const epochs = new IntervalSet(0, 900, { metadata: { side: ["left"] } });
    expect(await pool.run("decodeBayes", curves, spikes, epochs, 100)).toStrictEqual(
      decodeBayes(curves, spikes, epochs, 100),
    );
    expect(await pool.run("applyLowpassFilter", counts, 0.1)).toStrictEqual(applyLowpassFilter(counts, 0.1));
    const tensor = new TsdTensor([0, 1], { data: Int8Array.of(1, 2, 3, 4), shape: [2, 1, 2] });
    expect(await pool.run("concatenate", [tensor])).toStrictEqual(tensor);
    expect((await pool.run("shiftTimestamps", spikes, { seed: 1 })).getInfo("when")).toEqual([new Date(5), null]);
  });

  it("gives a population the bits and warnings of its own fit, and leaves the original alone", async () => {
    const X = pipeline.clone().namedSteps.basis.fitTransform(counts);
    const y = matrix(3000, 4, (t, n) => (n === 3 ? 0 : t === 50 && n === 0 ? Number.NaN : counts.at(t, n)));
    const spanning = new GroupLasso({ mask: { data: new Uint8Array(36).fill(1, 0, 2), shape: [1, 9, 4] } });
    for (const options of [{ observationModel: "Gaussian" }, { regularizer: spanning, regularizerStrength: 1e-3 }]) {
      const model = new PopulationGLM(options);
      const [pooled, inline] = [
        await warningsOf(() => pool.fit(model, X, y)),
        await warningsOf(async () => model.clone().fit(X, y)),
      ];
      expect([pooled.warnings, pooled.result.fitInfo, pooled.result.scale]).toEqual([
        inline.warnings,
        inline.result.fitInfo,
        inline.result.scale,
      ]);
      expectClose(pooled.result.coef, inline.result.coef);
      expect(String(model)).toMatch(/not fitted/);
    }
  });

  it("gives a search the bits of its own fit, with progress", async () => {
    const seen = [];
    const found = await pool.fit(search(), counts, counts, { onProgress: (progress) => seen.push(progress) });
    expectSameSearch(found, search().fit(counts, counts), counts);
    expect(found.predict(counts).getInfo("depth")).toEqual([1, 2, 3]);
    // A task's last news can arrive after its reply, so a step may be skipped.
    const steps = seen.map(({ done }) => done);
    expect([[...new Set(steps)].sort((a, b) => a - b), seen.at(-1)]).toEqual([steps, { done: 12, total: 12 }]);
    expect(steps.length).toBeGreaterThanOrEqual(6);
  });

  it("takes groups, failing candidates, warm starts and files", async () => {
    const grouped = () =>
      new GridSearchCV(pipeline, { "glm.observationModel": ["Gamma", "Poisson"] }, { cv: new GroupKFold(2) });
    const file = fileData(new Uint8Array(await toBlob(counts, "npz").arrayBuffer()));
    const { result, warnings } = await warningsOf(() =>
      pool.fit(grouped(), file, file, { groups: counts.timeSupport }),
    );
    expectSameSearch(
      result,
      quietly(() => grouped().fit(counts, counts)),
      counts,
    );
    expect(warnings).toEqual([{ code: "CANDIDATE_FAILED", message: expect.stringMatching(/above 0/) }]);
    const warm = result.bestEstimator.setParams({ "glm.warmStart": true });
    expect((await pool.fit(warm, counts, counts)).model.fitInfo.iterations).toBe(0);
  });

  it("keeps an error's class and code, and refuses code", async () => {
    const failure = await pool.fit(new GLM(), [[0], [1]], [1, -1]).catch((error) => error);
    expect([failure instanceof DataError, failure.code, failure.message]).toEqual([
      true,
      "INVALID_DATA",
      expect.stringMatching(/y is -1/),
    ]);
    await expectRejection(pool.run("findPeeks", [1]), "INVALID_ARGUMENT", /Did you mean "findPeaks"/);
    await expectRejection(pool.run("constructor"), "INVALID_ARGUMENT", /no analysis/);
    await expectRejection(pool.run("findPeaks", [1], { hieght: 1 }), "UNKNOWN_OPTION", /"height"/);
    await expectRejection(
      pool.run("argrelextrema", [1], (a, b) => a > b),
      "INVALID_ARGUMENT",
      /sent to a worker, never code.*a function/,
    );
    const custom = new Pipeline([
      ["own", new CustomBasis([(x) => x]).toTransformer()],
      ["glm", new GLM()],
    ]);
    await expectRejection(pool.fit(custom, [[1]], [1]), "INVALID_ARGUMENT", /never code.*CustomBasis/);
    const throwing = () => {
      throw new DataError("from the listener");
    };
    await expectRejection(
      pool.fit(new GLM(), [[0], [1]], [1, 2], { onProgress: throwing }),
      "INVALID_DATA",
      /from the listener/,
    );
  });

  it("refuses when full, stops what runs or waits, and goes on", async () => {
    const small = createPool({ workers: 1, maxQueue: 1 });
    onTestFinished(() => small.close({ force: true }));
    const { outcome, controller } = await underway((control) => small.fit(...endless(), control));
    const second = new AbortController();
    const waiting = small.run("arange", 3, { signal: second.signal });
    await expectRejection(small.run("arange", 3), "QUEUE_FULL", /2 calls pending.*maxQueue/);
    second.abort("no longer needed");
    await expect(waiting).rejects.toBe("no longer needed");
    const next = small.run("arange", 3);
    controller.abort();
    await expect(outcome).rejects.toMatchObject({ name: "AbortError" });
    expectClose(await next, [0, 1, 2]);
    await expect(small.run("arange", 3, { signal: AbortSignal.abort() })).rejects.toMatchObject({ name: "AbortError" });

    expect(() => small.close({ force: "false" })).toThrow(/force .*"false"/);
    const cut = expectRejection(small.fit(...endless()), "EXECUTOR_CLOSED", /before this call had finished/);
    await Promise.all([small.close({ force: true }), cut]);
    await expectRejection(small.run("arange", 3), "EXECUTOR_CLOSED", /is closed/);
  });
});

// test/workbench/direct-models.ts holds the fits, scores and search to plain Newton's method.
import { BSplineEval, fitCoupling, HistoryConv, IntervalSet, RaisedCosineLogConv, Random, TsGroup } from "tetrode";
import { describe, expect, it } from "vitest";
import { expectClose, expectError, expectWarning, expectWithin, quietly } from "../support/expect.js";

const random = new Random(1);
const train = (length) => Float64Array.from({ length }, () => 100 * random.uniform()).sort();
const sender = train(1000);
const receiver = Float64Array.from([...train(500), ...sender.filter((_, i) => i % 2).map((t) => t + 0.04)]).sort();
const timeSupport = new IntervalSet(0, 100);
const counts = new TsGroup({ 4: train(800), 7: receiver, 9: sender }, { timeSupport }).countSparse(0.02);
const basis = new HistoryConv(3);

describe("fitCoupling", () => {
  const fit = fitCoupling(counts, basis, { strengths: [10, 1e-4] });

  it("finds the pair and the lag that were planted, by the units' keys", () => {
    const { pValues, qValues } = fit.pairs;
    expect(qValues.coords).toEqual({ sender: [4, 7, 9], receiver: [4, 7, 9] });
    expect(Array.from(qValues.data, (q) => Number(q < 0.05))).toEqual([0, 0, 0, 0, 0, 0, 0, 1, 0]);
    expect(Array.from(pValues.data, Number.isNaN).flatMap((nan, i) => (nan ? [i] : []))).toEqual([0, 4, 8]);
    // The least of six tests.
    expectClose(qValues.at(2, 1), 6 * pValues.at(2, 1), 1e-12);
    expect([0, 1, 2].map((lag) => fit.filters.at(2, lag, 1) > 0.5)).toEqual([false, true, false]);
    expect([fit.strength, fit.cvResults.params.length]).toEqual([1e-4, 2]);
  });

  it("keeps the last fifth from the search and from the model that it scores", () => {
    const frame = counts.toFrame();
    frame.data.fill(1, 3 * 4000);
    const other = quietly(() => fitCoupling(frame, basis, { strengths: [10, 1e-4], testPairs: false }));
    expect([other.heldOut.start, other.pairs]).toEqual([4000, undefined]);
    expectClose(other.cvResults.meanTestScore, fit.cvResults.meanTestScore, 1e-9);
    expectWithin(other.heldOut.model.model.coef.data, fit.heldOut.model.model.coef.data, 1e-6);
    expect([fit.heldOut.model, fit.model].map(({ model }) => model.fitInfo.rowsUsed)).toEqual([3997, 4997]);
  });

  it("scores a lone strength only if it is given folds, and has no pairs for a lone neuron", () => {
    const lone = new TsGroup([sender], { timeSupport }).countSparse(0.02);
    const [plain, scored] = [{}, { cv: 2 }].map((more) => fitCoupling(lone, basis, { strengths: [0.1], ...more }));
    expect([plain.cvResults, plain.pairs, plain.filters.shape]).toEqual([undefined, undefined, [1, 3, 1]]);
    expect(scored.cvResults.meanTestScore).toHaveLength(1);
  });

  it("names a sender by its key in a warning", () => {
    const rare = new TsGroup({ 4: sender, 17: [20, 50, 90] }, { timeSupport }).countSparse(0.02);
    expectWarning(() => fitCoupling(rare, basis, { strengths: [0.1] }), "TOO_FEW_SPIKES", /"history\[17\]"/);
  });

  it("reports progress that rises to its total, and stops at a signal", () => {
    const shares = [];
    fitCoupling(counts, basis, { strengths: [1, 2], onProgress: ({ done, total }) => shares.push(done / total) });
    expect([shares.toSorted((a, b) => a - b), shares.at(-1)]).toEqual([shares, 1]);
    const control = new AbortController();
    const onProgress = () => control.abort(new Error("Enough."));
    expect(() => fitCoupling(counts, basis, { signal: control.signal, onProgress })).toThrow("Enough.");
  });

  it("refuses a basis that is no history, odd strengths, and bins too few for a history", () => {
    const own = [new BSplineEval(5), new HistoryConv(3, { shift: false })];
    for (const other of [...own, new RaisedCosineLogConv(3, 9, { predictorCausality: "anti-causal" })])
      expectError(() => fitCoupling(counts, other), "INVALID_ARGUMENT", /bins before each row/);
    for (const strengths of [[], [-1], [0.1, Number.NaN]])
      expectError(() => fitCoupling(counts, basis, { strengths }), "INVALID_ARGUMENT", /strength/i);
    expect(() => fitCoupling(counts.slice(0, 15), basis)).toThrow(/last fifth.*history of 3 bins/);
  });
});

// The nulls and effects by which the block test was accepted. `npm run bench:levels` has many more.
import { BSplineEval, CyclicBSplineEval, IntervalSet, PopulationGAM, Tsd, TsdFrame, TsGroup } from "tetrode";
import { loadFile } from "tetrode/io";
import { beforeAll, expect, it } from "vitest";
import { warningsOf } from "../support/expect.js";
import { describeRecordings, recording } from "../support/recordings.js";
import { shareBelow } from "./drift.js";

describeRecordings("a GAM of place cells", () => {
  const epochs = new IntervalSet(4424, 5024);
  let counts: TsdFrame;
  beforeAll(async () => {
    const all = (await loadFile(recording("linear-track/spikes.npz"), TsGroup)).count(0.05, { epochs });
    const totals = all.sum({ axis: 0 });
    counts = all.filter((_, unit) => totals[unit] >= 50);
  });

  it("finds no tuning to another animal's heading, where mgcv's test does", async () => {
    const { data } = await loadFile(recording("head-direction/angle.npz"), Tsd);
    const basis = new CyclicBSplineEval(10, { label: "x", bounds: [0, 2 * Math.PI] });
    const tests = [0, 30_000, 60_000, 90_000, 120_000, 150_000].map((first) => {
      const angle = counts.t.map((_, row) => data[first + 5 * row]);
      return new PopulationGAM(basis).fit(angle, counts).terms.x;
    });
    const [pValues, modelPValues] = ["pValue", "modelPValue"].map((name) => tests.flatMap((test) => [...test[name]]));
    expect(shareBelow(pValues, 0.05)).toBeLessThan(0.08);
    expect(shareBelow(pValues, 0.001)).toBe(0);
    expect(shareBelow(modelPValues, 0.05)).toBeGreaterThan(0.5);
  });

  it("finds their place fields", async () => {
    const { result: xy } = await warningsOf(() => loadFile(recording("linear-track/position.csv"), TsdFrame));
    const place = xy.restrict(epochs).binAverage(0.05).matmul([0.8, 0.6]);
    const { pValue } = new PopulationGAM(new BSplineEval(10, { label: "x" })).fit(place.data, counts).terms.x;
    expect(pValue).toHaveLength(20);
    expect(shareBelow(pValue, 0.05)).toBeGreaterThanOrEqual(16 / 20);
  });
});

import { PopulationGLM, RaisedCosineLogConv, TsdFrame } from "tetrode";
import { loadFile } from "tetrode/io";
import { expect, it } from "vitest";
import { describeRecordings, recording } from "../support/recordings.js";

describeRecordings("the head-direction network", () => {
  it("reaches the optima of a plain Newton fit", async () => {
    const counts = await loadFile(recording("head-direction/wake-counts.npz"), TsdFrame);
    const X = new RaisedCosineLogConv(8, 80).computeFeatures(counts);
    expect(X.shape).toEqual([212078, 152]);
    expect(X.data.findLastIndex(Number.isNaN)).toBe(80 * 152 - 1);

    const model = new PopulationGLM({ regularizer: "Ridge", regularizerStrength: 0.1 }).fit(X, counts);
    expect(model.coef.shape).toEqual([152, 19]);
    expect(model.fitInfo).toMatchObject({ converged: true, rowsUsed: 212078 - 80 });

    const rates = model.predict(X).data;
    for (const [neuron, optimum] of [
      [0, 0.0216336779],
      [7, 0.2593717006],
      [16, 0.2437853175],
    ]) {
      let loss = 0;
      for (let i = 80 * 19 + neuron; i < rates.length; i += 19) loss += rates[i] - counts.data[i] * Math.log(rates[i]);
      const penalty = model.coef.toArray().reduce((total, row) => total + 0.05 * row[neuron] ** 2, 0);
      expect(loss / (212078 - 80) + penalty).toBeCloseTo(optimum, 10);
      expect(model.fitInfo.neurons[neuron].objective).toBeCloseTo(optimum, 10);
    }
  });
});

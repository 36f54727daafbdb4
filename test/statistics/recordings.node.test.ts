import { corrcoef, NDArray, PCA } from "tetrode";
import { loadMat } from "tetrode/io";
import { expect, it } from "vitest";
import { expectClose, expectWithin } from "../support/expect.js";
import { oracle } from "../support/oracle.js";
import { describeRecordings, recording } from "../support/recordings.js";

describeRecordings("the counts of 171 units of motor cortex", () => {
  it("have scikit-learn's components, and NumPy's correlations and quartiles", async () => {
    const [{ ratios, scores, r, quartiles }] = (await oracle("everyday")).reaching;
    const { spikes } = await loadMat(recording("../samples/reaching/m1-stevenson-2011.mat"));
    const counts = NDArray.from(spikes).transpose();
    const pca = new PCA(3).fit(counts);
    expectClose(pca.explainedVarianceRatio, ratios, 1e-11);
    expectWithin(pca.transform(counts).data.subarray(0, 9), scores.data, 1e-10);
    expectWithin(corrcoef(counts).data.subarray(0, 20), r, 1e-12);
    expect(
      counts
        .quantile([0.25, 0.75], { axis: 0 })
        .toArray()
        .map((row) => row.slice(0, 20)),
    ).toEqual(quartiles.toArray());
  });
});

import { detectSynapses, TsGroup } from "tetrode";
import { loadFile, loadNeurosuite, loadNpz, NWBFile } from "tetrode/io";
import { expect, it } from "vitest";
import { pValuesOf, rotateApart, scoreWiring, toNetwork } from "../support/network.js";
import { describeRecordings, recording } from "../support/recordings.js";

describeRecordings("detectSynapses on recordings", () => {
  it("recovers a published network, without a warning", async () => {
    const { spikes, synapses } = toNetwork(await loadNpz(recording("../samples/synapses/network-20.npz")));
    const { found, spurious, averagePrecision } = scoreWiring(detectSynapses(spikes), synapses);
    expect(averagePrecision).toBeGreaterThanOrEqual(0.95);
    expect(found).toBeGreaterThanOrEqual(17);
    expect(spurious).toBeLessThanOrEqual(2);
  });

  it.each([
    ["hippocampal", () => loadFile(recording("linear-track/spikes.npz"), TsGroup)],
    ["mouse", () => loadNeurosuite(recording("neurosuite/A2929-200711"))],
    ["human", async () => (await loadFile(recording("nwb/zheng-2022-sub-4.nwb"), NWBFile)).get("units", TsGroup)],
  ])("holds its level on %s units that are rotated apart", async (_, load) => {
    const spikes = await load();
    const pValues = [1, 2, 3].flatMap((seed) => pValuesOf(detectSynapses(rotateApart(spikes, seed)), [], false));
    const share = (threshold) => pValues.filter((p) => p < threshold).length / pValues.length;
    expect(share(0.05)).toBeLessThanOrEqual(0.05);
    expect(share(0.001)).toBeLessThanOrEqual(0.003);
  });
});

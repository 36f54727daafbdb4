import { IntervalSet, simulateHeadDirection } from "tetrode";
import { describe, expect, it } from "vitest";
import { coupling } from "../../workbench/analyses/coupling.js";
import { encoding } from "../../workbench/analyses/encoding.js";
import { describe as inWords } from "../../workbench/analyses/used.js";
import { quietly, withWarnings } from "../support/expect.js";
import { drawRecording, expectCoupling, expectEncoding, RARE, SILENT } from "./direct-models.js";

const asShown = ({ notes, used, tables }) => ({ notes: notes.join(" "), used: used.map(inWords), ...tables });
const inputOf = ({ spikes, units, epochs, binSize }) => ({ spikes, units, epochs, binSize });
const sent = (features) => features.map(({ series, name, isAngle }) => ({ values: series, name, isAngle }));

const usual = simulateHeadDirection({ neurons: 3, seconds: 200, seed: 1 });

describe("the coupled GLM", () => {
  it.each([
    [1, { window: 7, functions: 3, strengths: [0.001] }],
    [2, { window: 3, functions: 0, strengths: [0.02] }],
    [3, { window: 5, functions: 2, strengths: [10, 0.001] }],
  ])("agrees with a direct fit on odd recording %i, with %j", (seed, settings) => {
    const recording = drawRecording(seed);
    const result = quietly(() => coupling({ ...inputOf(recording), ...settings, testsPairs: true }));
    expectCoupling(asShown(result), recording, settings);
  });

  const settings = { binSize: 0.01, window: 80, functions: 8, strengths: [0.001], testsPairs: true };

  it("gives no warning on its usual settings, in one epoch or several", () => {
    for (const epochs of [undefined, new IntervalSet([0, 70.003, 140], [60.007, 130, 300])])
      expect(withWarnings(() => coupling({ ...settings, ...usual, units: [2, 0], epochs })).warnings).toEqual([]);
  });

  it("says what to change if the epochs are shorter than the history", () => {
    const epochs = new IntervalSet(0, 3);
    expect(() => coupling({ ...settings, ...usual, units: [0, 1, 2], epochs })).toThrow(/history of 80 bins. Use a/);
  });
});

describe("what units encode", () => {
  it.each([
    [4, 2, 0],
    [5, 1, 6],
    [6, 1, 1],
  ])("agrees with direct rows on odd recording %i, with %i features and a history of %i", (seed, count, history) => {
    const recording = drawRecording(seed);
    const settings = { features: recording.features.slice(0, count), functions: 6, history };
    const result = quietly(() => encoding({ ...inputOf(recording), ...settings, features: sent(settings.features) }));
    expectEncoding(asShown(result), recording, settings);
  });

  it("gives no warning of an angle, with or without a history", () => {
    const features = [{ values: usual.angle, name: "heading (rad)", isAngle: true }];
    const input = { spikes: usual.spikes, units: [1], features, binSize: 0.05, functions: 8 };
    for (const history of [0, 4]) {
      const { warnings } = withWarnings(() => encoding({ ...input, history }));
      expect(warnings.filter(({ code }) => code !== "SLOW_FEATURE")).toEqual([]);
    }
  });

  it("says what to change if no unit or no bin is left", () => {
    const recording = drawRecording(1);
    const input = { ...inputOf(recording), features: sent(recording.features), functions: 6, history: 0 };
    expect(() => encoding({ ...input, units: [SILENT, RARE] })).toThrow(/No unit has 50 spikes.*Choose other units/);
    expect(() => encoding({ ...input, binSize: 100 })).toThrow(/A bin takes 100 s.*Choose a shorter bin/);
    expect(() => encoding({ ...input, history: 5000 })).toThrow(/Choose a shorter bin or history/);
  });
});

import {
  applyBandpassFilter,
  applyHilbertTransform,
  applyLowpassFilter,
  arange,
  computeFft,
  computeHilbertEnvelope,
  computeMeanPowerSpectralDensity,
  computePowerSpectralDensity,
  computeWaveletTransform,
  detectOscillatoryEvents,
  IntervalSet,
  magnitude,
  phase,
  Tsd,
  TsdFrame,
} from "tetrode";
import { expect, it } from "vitest";
import { noise } from "../support/draw.js";
import { expectClose, expectError, expectWarning } from "../support/expect.js";
import { ARRAY_TYPES } from "../support/oracle.js";

const t = arange(400).map((i) => i / 100);
const timeSupport = new IntervalSet([0, 2], [1.995, 4]);
const step = (Type = Float64Array) =>
  new Tsd(
    t,
    Type.from(t, (time) => (time < 2 ? 1 : 100)),
    { timeSupport },
  );

const ANALYSES = [
  (x) => applyLowpassFilter(x, 10),
  (x) => applyLowpassFilter(x, 10, { mode: "sinc", transitionBandwidth: 0.1 }),
  (x) => computeHilbertEnvelope(x),
  (x) => computeMeanPowerSpectralDensity(x, 1),
  (x) => computeWaveletTransform(x, [20]).imag,
];

it("lets nothing leak from one epoch to the next", () => {
  expectClose(applyLowpassFilter(step(), 10), step(), 1e-12);
  expectClose(computeHilbertEnvelope(step()), step(), 1e-12);
});

it("gives the same for every dtype", () => {
  for (const analyze of ANALYSES) {
    for (const Type of Object.values(ARRAY_TYPES)) expectClose(analyze(step(Type)), analyze(step()));
  }
});

it("refuses a NaN, and says when it is", () => {
  const broken = step();
  broken.data[250] = Number.NaN;
  for (const analyze of ANALYSES) expectError(() => analyze(broken), "INVALID_DATA", /NaN at 2.5 s/);
});

it("takes empty series and short epochs", () => {
  expect(applyLowpassFilter(step().slice(0, 0), 10, { fs: 100 }).length).toBe(0);
  expect(applyHilbertTransform(step().slice(0, 0)).imag.length).toBe(0);
  const short = expectWarning(() => applyLowpassFilter(step().slice(0, 201), 10, { fs: 100 }), "EPOCH_TOO_SHORT");
  expectClose(short.at(200), 100, 1e-12);
});

it("names a band or an epoch that cannot be used", () => {
  expectError(() => applyBandpassFilter(step(), [10, 60]), "INVALID_ARGUMENT", /Nyquist/);
  expectError(() => computeFft(step()), "INVALID_ARGUMENT", /one epoch, and there are 2/);
  expectError(() => computeMeanPowerSpectralDensity(step(), 3), "INVALID_ARGUMENT", /No epoch is longer/);
  expectError(() => computeWaveletTransform(step(), [0]), "INVALID_ARGUMENT", /freqs/);
});

it("keeps a signal's power in its spectrum, and its columns' labels", () => {
  const frame = new TsdFrame(t.slice(1), { data: noise(798), shape: [399, 2] }, { columns: ["a", "b"] });
  const density = computePowerSpectralDensity(frame, { fs: 100 });
  expectClose((density.sel({ column: "b" }).sum() * 100) / 399, frame.column("b").power(2).mean(), 1e-12);
  expect(magnitude(computeFft(frame)).coords.column).toEqual(["a", "b"]);
});

it("takes magnitudes that squaring would lose, and phases below 2π", () => {
  expectClose(magnitude({ real: [3e200, 0], imag: [4e200, 0] }), [5e200, 0], 1e-15);
  expectClose(phase({ real: [1], imag: [-1e-300] }), [0]);
});

it("finds no oscillation across a gap, and leaves the epochs as they were", () => {
  const wave = new Tsd(
    t,
    t.map((time) => Math.sin(40 * Math.PI * time) * (Math.abs(time - 2) < 0.5 ? 1 : 0.01)),
  );
  const epochs = new IntervalSet([0, 2.05], [1.95, 3.99], { metadata: { state: ["a", "b"] } });
  const options = { frequencyBand: [15, 25], durationBand: [0.1, Infinity], minInterval: 0.5, slidingWindowSize: 5 };
  const events = detectOscillatoryEvents(wave, epochs, { ...options, thresholdBand: [0.5, Infinity] });
  expect([events.length, events.setDiff(epochs).length]).toEqual([2, 0]);
  expect(epochs.metadataColumns).toEqual(["state"]);
  expect(detectOscillatoryEvents(wave, epochs, { ...options, thresholdBand: [8, 9] }).length).toBe(0);
});

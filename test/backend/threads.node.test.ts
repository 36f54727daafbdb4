// Each input is long enough that its kernel cuts it into several tasks.
import { readFileSync } from "node:fs";
import * as T from "tetrode";
import { afterAll, describe, expect, it, vi } from "vitest";
import { activeEngine } from "../../ts/backend/select.js";
import { wasmEngine } from "../../ts/backend/wasm.js";
import { matrix, noise, vector } from "../support/draw.js";
import { quietly } from "../support/expect.js";

const { name, threads } = T.backend();
const compact =
  name === "wasm" && wasmEngine({ module: new WebAssembly.Module(readFileSync("binaries/tetrode.wasm")) });

function onCompactModule(work) {
  const spy = vi.spyOn(activeEngine(), "call").mockImplementation(compact.call);
  try {
    return work();
  } finally {
    spy.mockRestore();
  }
}

describe("one thread, two, and the compact WASM module give identical bits", () => {
  afterAll(() => T.configure({ threads }));

  const x = noise(600_000);
  const short = x.subarray(0, 140_000);
  const columns = new T.NDArray(x.subarray(0, 200_000), [10_000, 20]);
  const { spikes, angle } = T.simulateHeadDirection({ neurons: 6, seconds: 600, seed: 1 });
  const frame = new T.TsdFrame(T.arange(0, 600, 0.06), columns);
  const epochs = new T.IntervalSet(T.arange(0, 600, 4), T.arange(2, 600, 4));
  const curves = T.computeTuningCurves(spikes, angle, { bins: 20 });
  const X = new T.NDArray(x.subarray(0, 36_000), [3000, 12]);
  const Y = matrix(3000, 3, (i, n) => Math.floor(Math.exp(0.5 * X.data[12 * i + n]) + (i % 2)));
  const fitted = (options) => {
    const model = new T.PopulationGLM(options).fit(X, Y);
    return [model.coef, model.predict(X), model.score(X, Y, { perNeuron: true })];
  };
  const sos = T.butter(4, 0.2);

  it.each(
    Object.entries({
      "peaks of every kind": () => T.findPeaks(short, { height: -1, distance: 3, prominence: 1, width: 1, wlen: 99 }),
      "peaks' shapes": () => T.peakWidths(short, T.findPeaks(short).peaks),
      "relative extrema": () => T.argrelmax(columns, { axis: 0, order: 3 }),
      "the analytic envelope": () => T.envelope(short),
      "the RMS envelope": () => T.envelope(short, { method: "rms", window: 150 }),
      "the peak envelope": () => T.envelope(short, { method: "peak", distance: 20 }),
      transforms: () => [T.irfft(T.rfft(short)), T.fft(x.subarray(0, 20_011)), T.hilbert(columns, { axis: 0 })],
      convolution: () => [9, 300].map((taps) => T.convolve(short, x.subarray(0, taps))),
      filters: () => [T.sosfilt(sos, columns, { axis: 0 }), T.sosfiltfilt(sos, columns, { axis: 0 })],
      arithmetic: () => [
        columns.multiply(columns),
        columns.std({ axis: 0 }),
        columns.sum(),
        columns.matmul(matrix(20, 9, (i, j) => i - j)),
      ],
      powers: () => columns.abs().power(1.7),
      "seeded draws": () => T.simulateHeadDirection({ neurons: 6, seconds: 60, seed: 2 }).spikes.toTsd().t,
      times: () => new T.Ts(vector(x.length, (i) => i / 30_000)).t,
      "counts and means": () => [
        spikes.count(0.005),
        frame.binAverage(0.1),
        frame.interpolate(angle),
        frame.derivative(),
      ],
      restriction: () => [spikes.restrict(epochs).toTsd(), spikes.valueFrom(angle).values()],
      tuning: () => [
        T.computeTuningCurves(spikes, angle, { bins: 20 }),
        T.computeTuningCurves(frame, angle, { bins: 9 }),
      ],
      shuffles: () => T.shuffleTest(spikes, angle, { shuffles: 4, seed: 1 }).nullDistribution,
      "shuffles on awkward clocks": () =>
        [0, 1.7e9].map((origin) => {
          // Rounding makes the clock uneven, and repeats some of its times.
          const t = vector(3000, (i) => origin + Math.round(i + x[i] / 4) / 50).sort();
          const values = vector(3000, (i) => (i % 400 === 9 ? Number.NaN : Math.sin(i / 40)));
          const trains = [1, 2].map((unit) => vector(4000, (i) => origin + 60 * (Math.abs(x[unit * i]) % 1)).sort());
          const laps = new T.IntervalSet(origin, origin + 60).split(7);
          return [undefined, laps].map((within) =>
            quietly(() =>
              T.shuffleTest(new T.TsGroup(trains), new T.Tsd(t, values), { shuffles: 50, seed: 1, within }),
            ),
          );
        }),
      "smoothed maps": () => [
        T.computeTuningCurves(frame, angle, { bins: 30, smooth: 0.3, period: 2 * Math.PI }),
        T.shuffleTest(spikes, angle, { smooth: 0.3, shuffles: 8, seed: 1 }).nullDistribution,
      ],
      replay: () => T.replayTest(curves, spikes, epochs, { binSize: 0.5, shuffles: 9, minUnits: 2, seed: 1 }),
      decoding: () => [T.decodeBayes, T.decodeTemplate].map((decode) => decode(curves, spikes, epochs, 0.1)),
      correlograms: () => T.computeCrosscorrelogram(spikes, 0.01, 0.1),
      "jitter-corrected correlograms": () => T.computeCrosscorrelogram(spikes, 0.01, 0.1, { jitter: 0.05, epochs }),
      synapses: () => T.detectSynapses(T.simulateHeadDirection({ neurons: 12, seconds: 100, seed: 1 }).spikes),
      "triggered averages": () => T.computeEventTriggeredAverage(frame, spikes, 0.06, { window: 0.2 }),
      bases: () =>
        new T.BSplineEval(5)
          .multiply(new T.FourierEval(2))
          .add(new T.RaisedCosineLogConv(8, 99))
          .computeFeatures(...[0, 1, 2].map(() => x.subarray(0, 30_000))),
      "a ridge fit": () => fitted({ regularizer: "Ridge", regularizerStrength: 0.01 }),
      "a lasso fit": () => fitted({ regularizer: "Lasso", regularizerStrength: 0.01 }),
      "the block test": () => T.termTest(new T.PopulationGLM().fit(X, Y), X, Y),
      // So many neurons and features have their Hessians made together, but not in the compact module.
      "the block test of a history": () => {
        const counts = T.simulateHeadDirection({ neurons: 13, seconds: 250, seed: 1 }).spikes.countSparse(0.01);
        const basis = new T.RaisedCosineLogConv(5, 12).setInputShape(13);
        const [design, coef] = [basis.design(counts), matrix(65, 13, () => 0)];
        const model = new T.PopulationGLM().withWeights({ coef, intercept: new Float64Array(13) });
        return T.termTest(model, design, counts, { basis, blocks: 6 });
      },
      "standard errors and updates": () => [
        new T.PopulationGLM().fit(X, Y).standardErrors(X, Y),
        new T.PopulationGLM().update(X, Y).coef,
      ],
    }),
  )("in %s", (_, work) => {
    const arraysIn = (value) => {
      if (typeof value === "number") return [Float64Array.of(value)];
      return ArrayBuffer.isView(value) ? [value] : value.data ? [value.data] : Object.values(value).flatMap(arraysIn);
    };
    const bytesOn = (count) => {
      T.configure({ threads: count, onWarning() {} });
      return Buffer.concat(
        arraysIn(work()).map((array) => new Uint8Array(array.buffer, array.byteOffset, array.byteLength)),
      );
    };
    const one = bytesOn(1);
    expect([one.length > 0, one.equals(bytesOn(2))]).toEqual([true, true]);
    if (compact) expect(one.equals(onCompactModule(() => bytesOn(1)))).toBe(true);
  });
});

import {
  applyBandpassFilter,
  applyHighpassFilter,
  applyLowpassFilter,
  computePerievent,
  computeTuningCurves,
  IntervalSet,
  Ts,
  TsGroup,
} from "tetrode";
import { loadFile, loadNpySeries, toBlob } from "tetrode/io";
import { describe, expect, it } from "vitest";
import { noise } from "../support/draw.js";
import { expectClose, expectRejection } from "../support/expect.js";

/** A lazy series whose chunks are short, and the same in memory. */
async function both(values, columns?) {
  const lazy = await loadNpySeries(toBlob(values, "npy"), { fs: 100, columns });
  const chunks = lazy.chunks.bind(lazy);
  lazy.chunks = (options) => chunks({ ...options, size: 777 });
  return [lazy, await lazy.load()];
}

const [frame, loadedFrame] = await both(
  { data: Int16Array.from(noise(20_000), (value) => 5 * value), shape: [10_000, 2] },
  ["a", "b"],
);
const [trace, loadedTrace] = await both(noise(10_000, 2));
const epochs = new IntervalSet([1, 40, 41.001, 60], [30, 40.001, 41.002, 99]);

describe("a lazy series gives what the loaded one does", () => {
  it.each([{}, { epochs }])("in tuning curves", async (options) => {
    const expected = computeTuningCurves(loadedFrame, loadedTrace, options);
    expect(await computeTuningCurves(frame, loadedTrace, options)).toStrictEqual(expected);
    expect(await computeTuningCurves(frame, trace, options)).toStrictEqual(expected);
    const spikes = new TsGroup([[2, 3.5, 70]]);
    expect(await computeTuningCurves(spikes, trace, options)).toStrictEqual(
      computeTuningCurves(spikes, loadedTrace, options),
    );
  });

  it.each([
    [applyLowpassFilter, 10, {}],
    [applyHighpassFilter, 0.5, { order: 5 }],
    [applyBandpassFilter, [6, 8], { order: 8 }],
    [applyBandpassFilter, [6, 10], { mode: "sinc" }],
  ])("under filter %#, wherever it is read", async (filter, cutoff, options) => {
    const [lazy, whole] = [filter(frame, cutoff, options), filter(loadedFrame, cutoff, options)];
    for (const rows of [
      [0, 1],
      [5000, 5100],
      [9990, 10_000],
    ])
      expectClose(await lazy.slice(...rows), whole.slice(...rows), 1e-10);
    expect([lazy.dtype, (await lazy.load()).columns]).toEqual(["float64", ["a", "b"]]);
  });

  it.each([
    {},
    { height: 1, distance: 30 },
    { distance: 9, prominence: 2, width: 1, wlen: 41, plateauSize: 1, epochs },
    { height: 99 },
  ])("in peaks, with %j", async (options) => {
    for (const [lazy, loaded] of [
      [trace, loadedTrace],
      [frame, loadedFrame],
    ]) {
      expect(await lazy.findPeaks(options)).toStrictEqual(loaded.findPeaks(options));
      const [found, expected] = [
        await lazy.findPeaks({ ...options, returnProp: true }),
        loaded.findPeaks({ ...options, returnProp: true }),
      ].map((peaks) => peaks.unit?.(1) ?? peaks);
      expect(found.columns).toEqual(expected.columns);
      expectClose(found, expected, 1e-11);
    }
  });

  it("in peaks of a filtered series, and refuses a prominence without a window", async () => {
    expectClose((await applyLowpassFilter(trace, 5).findPeaks()).t, applyLowpassFilter(loadedTrace, 5).findPeaks().t);
    await expectRejection(trace.findPeaks({ prominence: 1 }), "INVALID_ARGUMENT", /without wlen/);
  });
});

describe("a lazy series with a hole", () => {
  const t = noise(10_000).map((_, i) => (i < 7 * 777 ? i : i < 8000 ? i + 500 : i + 3000) / 100);
  const open = () => loadNpySeries(toBlob(noise(10_000, 3), "npy"), { t });

  it("is filtered at its own rate, and on each side alone", async () => {
    const lazy = await open();
    expectClose(await applyBandpassFilter(lazy, [6, 8]).load(), applyBandpassFilter(await lazy.load(), [6, 8]), 1e-12);
  });

  it("has no peak across it, whether or not a chunk ends there", async () => {
    const lazy = await open();
    const chunks = lazy.chunks.bind(lazy);
    lazy.chunks = (options) => chunks({ ...options, size: 777 });
    const conditions = { prominence: 1, distance: 5, wlen: 41, returnProp: true };
    expect(await lazy.findPeaks(conditions)).toEqual((await lazy.load()).findPeaks(conditions));
  });
});

it("a saved train whose support nobody set still keeps every trial", async () => {
  const events = new Ts([1, 5, 13]);
  const spikes = await loadFile(toBlob(new Ts([1.1, 5.1]), "npz"));
  const group = await loadFile(
    toBlob(
      new TsGroup([
        [1.1, 5.1],
        [2, 3],
      ]),
      "npz",
    ),
  );
  expect([spikes, group.unit(1)].map((data) => computePerievent(data, events, 0.5).length)).toEqual([3, 3]);
});

import { arange, computeTuningCurves, findFields, IntervalSet, LabeledArray, Random, Tsd, TsdFrame } from "tetrode";
import { expect, it } from "vitest";
import { vector } from "../support/draw.js";
import { expectClose, expectError, expectWithin } from "../support/expect.js";
import { oracle } from "../support/oracle.js";

const { fields } = await oracle("places");

/** Bin i runs from i to i + 1. */
const line = (...curves) => new LabeledArray(curves, ["unit", "x"], { coords: { x: arange(0.5, curves[0].length) } });

it.each(fields)("finds the regions that scipy.ndimage labels, in $curves.shape", ({ curves, rows }) => {
  const dims = ["x", "y"].slice(0, curves.shape.length - 1);
  const coords = Object.fromEntries(dims.map((dim, f) => [dim, arange(1, 2 * curves.shape[f + 1], 2)]));
  const found = findFields(new LabeledArray(curves, ["unit", ...dims], { coords }), { minPeak: 0 });
  expect(Object.keys(found).sort()).toEqual(Object.keys(rows[0]).sort());
  // Equal centres may round either way.
  const byPeak = (peaks) => [...peaks.keys()].sort((a, b) => peaks[a] - peaks[b]);
  const [ours, theirs] = [byPeak(found.peakRate), byPeak(rows.map((row) => row.peakRate))];
  for (const name in found)
    expectClose(
      ours.map((i) => found[name][i]),
      theirs.map((i) => rows[i][name]),
      1e-12,
    );
  expect(found.center).toEqual(found.center.toSorted());
});

it("gives silent, weak and unvisited units no field, and keeps the columns", () => {
  const found = findFields(line([0, 0, 0], [0, 0.9, 0], Array(3).fill(Number.NaN)));
  expect(Object.values(found).map(({ length }) => length)).toEqual(Array(6).fill(0));
  expect(findFields(line([0, 0, 0]), { minPeak: 0, threshold: 0 }).unit).toEqual([]);
});

it("sorts the curves by the centre of each unit's strongest field", () => {
  const curves = line([3, 3, 0, 0, 9], [0, 0, 0, 0, 0], [0, 5, 0, 0, 0]);
  expect(findFields(curves).unit).toEqual([0, 2, 0]);
  expect(curves.sel({ unit: findFields(curves, { strongest: true }).unit }).idxmax("x")).toEqual([1.5, 4.5]);
  expect([...findFields(curves, { minSize: 2, strongest: true }).center]).toEqual([1]);
  expect(findFields(curves, { threshold: 1 / 3 }).unit).toEqual([2, 0]);
});

it("joins a field across the seam of a circle, and only of a circle", () => {
  const curves = line([8, 4, 0, 0, 0, 0, 0, 4]);
  expect(findFields(curves).unit).toEqual([0, 0]);
  const { center, start, end, width } = findFields(curves, { period: 8 });
  expectWithin([...center, ...start, ...end, ...width], [0.5, 7, 2, 3], 1e-12);
  const whole = findFields(line([4, 5, 4, 3]), { period: 4 });
  expectWithin([...whole.center, ...whole.start, ...whole.end, ...whole.width], [1.5, 0, 4, 4], 1e-12);
});

it("turns the fields with the curve", () => {
  const random = new Random(1);
  const curve = [...vector(30, () => (random.uniform() < 0.4 ? 0 : 3 + 5 * random.uniform()))];
  const before = findFields(line(curve), { period: 30, strongest: true });
  for (let by = 1; by < 30; by++) {
    const after = findFields(line([...curve.slice(-by), ...curve.slice(0, -by)]), { period: 30, strongest: true });
    expectWithin(
      [...after.center, ...after.start, ...after.width],
      [(before.center[0] + by) % 30, (before.start[0] + by) % 30, ...before.width],
      1e-9,
    );
  }
});

it("takes the edges and the period from the curves, and from a slice of them", () => {
  const t = arange(12);
  const timeSupport = new IntervalSet(-0.5, 11.5);
  const features = new TsdFrame(
    t,
    Array.from(t, (i) => [[0.5, 2, 7][i >> 2], 45 + 90 * (i % 4)]),
    { columns: ["x", "angle"], timeSupport },
  );
  const values = new Tsd(
    t,
    t.map((i) => (i < 8 && [0, 3].includes(i % 4) ? 5 : 0)),
    { timeSupport },
  );
  const curves = computeTuningCurves(values, features, { bins: [[0, 1, 4, 10], 4], period: [0, 360] });
  const { center, width, centerY, startY, endY, widthY, area } = findFields(curves);
  expectWithin(
    [center, width, startY, endY, widthY, area].map(([value]) => value),
    [2, 4, 270, 90, 180, 720],
    1e-9,
  );
  expectWithin([Math.cos((centerY[0] * Math.PI) / 180)], [1], 1e-12);
  expect([...findFields(curves.isel({ x: 0 })).width]).toEqual([180]);
});

it("refuses what has no fields to find", () => {
  const curves = line([1, 2, 3]);
  const cube = new LabeledArray([[[[1]]]], ["unit", "x", "y", "z"]);
  expectError(() => findFields(cube), "INVALID_ARGUMENT", /one or two features/);
  expectError(() => findFields(curves, { threshold: 20 }), "INVALID_ARGUMENT", /a share of the peak/);
  expectError(() => findFields(curves, { period: 360 }), "INVALID_ARGUMENT", /the bins' span, 3/);
  expectError(() => findFields(curves.isel({ x: [2, 0, 1] })), "INVALID_ARGUMENT", /labels of x/);
  expectError(() => findFields(line([1])), "INVALID_ARGUMENT", /two or more/);
});

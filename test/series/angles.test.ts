import { IntervalSet, Ts, Tsd, TsdFrame } from "tetrode";
import { describe, expect, it } from "vitest";
import { matrix, Random, vector } from "../support/draw.js";
import { expectClose, expectError } from "../support/expect.js";
import { oracle } from "../support/oracle.js";

const peer = await oracle("densities");
const steps = (x, options) =>
  new Tsd(
    vector(x.length, (i) => i),
    x,
    options,
  );
const period = 360;

describe("angles", () => {
  it.each(peer.angles)("are NumPy's and SciPy's with a period of $period", ({ x, period, ...expected }) => {
    const angle = steps(x, { timeSupport: new IntervalSet(0, 24) });
    expectClose(angle.unwrap({ period }), expected.unwrapped, 1e-12);
    expectClose(angle.derivative({ period }), expected.derivative, 1e-12);
    expectClose(angle.interpolate(new Ts(vector(23, (i) => i + 0.25)), { period }), expected.interpolated, 1e-12);
    expectClose(angle.binAverage(4, { period }), expected.means, 1e-12);
    expectClose(angle.smooth(2, { period, windowSize: 40 }), expected.smoothed, 1e-12);
  });

  it("unwraps each epoch and column alone, over NaN, by 2π unless told", () => {
    const values = [
      [350, 0],
      [Number.NaN, 180],
      [10, 0],
      [350, 340],
      [10, 20],
    ];
    const frame = new TsdFrame([0, 1, 2, 5, 6], values, { timeSupport: new IntervalSet([0, 5], [2, 6]) });
    expect(frame.unwrap({ period }).toArray()).toEqual([
      [350, 0],
      [Number.NaN, 180],
      [370, 0],
      [350, 340],
      [370, 380],
    ]);
    expectClose(steps(Uint8Array.of(6, 0)).unwrap(), [6, 2 * Math.PI]);
  });

  it("stays in the input's range, and gives left and right as they are", () => {
    const at = new Ts([-1, 0.5, 2]);
    const options = { period, epochs: new IntervalSet(-1, 2) };
    expectClose(steps([350, 10]).interpolate(at, { ...options, left: -1, right: 999 }), [-1, 0, 999]);
    expectClose(steps([170, -170]).interpolate(at, options), [170, -180, -170]);
    expectClose(steps([350, 10]).binAverage(2, { period }), [0], 1e-12);
  });

  it("has no mean for opposite angles or an empty bin", () => {
    const angle = new Tsd([0, 0.5, 2], [10, 190, 40], { timeSupport: new IntervalSet(0, 3) });
    expectClose(angle.binAverage(1, { period }), [Number.NaN, Number.NaN, 40], 1e-13);
  });

  it.each([1, 2, 3])("turns with the input, with dropped frames and NaN, for seed %i", (seed) => {
    const random = new Random(seed);
    let heading = 0;
    const t = vector(500, (i) => i / 50).filter((_, i) => i % 97 !== 5);
    const walk = t.map((_, i) => {
      heading += 20 * random.normal();
      return i === 200 ? Number.NaN : heading;
    });
    const turn = (x, by) => x.map((v) => (((v + by) % period) + period) % period);
    for (const call of [
      (s) => s.smooth(0.05, { period, edges: "renormalize" }),
      (s) => s.binAverage(0.1, { period }),
      (s) => s.interpolate(new Ts(t.map((time) => time + 0.007)), { period }),
    ]) {
      expectClose(call(new Tsd(t, turn(walk, 123))).data, turn(call(new Tsd(t, turn(walk, 0))).data, 123), 1e-10);
    }
  });

  it("refuses a period that is not positive, and a sum of angles", () => {
    expectError(() => steps([1, 2]).unwrap({ period: 0 }), "INVALID_ARGUMENT", /period/);
    expectError(() => steps([1, 2]).smooth(1, { period, norm: false }), "INVALID_ARGUMENT", /norm: true/);
  });
});

describe('smooth with edges: "renormalize"', () => {
  const edges = "renormalize";

  it.each(peer.renormalized)("is SciPy's filter of the samples over its filter of their marks", ({ x, smoothed }) => {
    expectClose(steps(x).smooth(2, { edges, windowSize: 40 }), smoothed, 1e-13);
  });

  it.each([0, 1.7e9])("keeps levels at ends, holes, dropped frames and NaN, from %d s", (start) => {
    const t = vector(3000, (i) => start + i / 100).filter((_, i) => i !== 50 && (i < 1000 || i > 1500));
    const values = matrix(t.length, 2, (i, c) => (c === 0 && i % 400 > 300 ? Number.NaN : c + (i < 999 ? 5 : -3)));
    expectClose(new TsdFrame(t, values).smooth(0.2, { edges }), values, 1e-12);
  });

  it("passes over infinities, and keeps the gain of a kernel whose peak is 1", () => {
    const gain = 1 + 2 * Math.exp(-0.5);
    expectClose(
      steps([2, Infinity, 2, 2]).smooth(1, { edges, norm: false, windowSize: 2 }),
      [2 * gain, Number.NaN, 2 * gain, 2 * gain],
      1e-14,
    );
  });
});

import fc from "fast-check";
import {
  computePerievent,
  couplingFilters,
  findPeaks,
  IntervalSet,
  RaisedCosineLogConv,
  simulateHeadDirection,
  Ts,
  Tsd,
  TsdFrame,
  TsGroup,
} from "tetrode";
import {
  plotConnectivity,
  plotCoupling,
  plotLines,
  plotPerievent,
  plotRaster,
  plotTrace,
  toHtml,
  toSvg,
} from "tetrode/plot";
import { describe, expect, it } from "vitest";
import { reduceLine } from "../../ts/plot/reduce.js";
import { matrix, noise, vector } from "../support/draw.js";
import { expectClose, expectError } from "../support/expect.js";
import { bitmapOf } from "./reading.js";
import { FIGURES } from "./samples.js";

const { spikes } = simulateHeadDirection({ neurons: 3, seconds: 30, seed: 1 });
const x = noise(300);
const pointsOf = (figure, selector) =>
  [
    ...figure
      .querySelector(selector)
      .getAttribute("d")
      .matchAll(/(-?[\d.]+)[, ](-?[\d.]+)/g),
  ].map((match) => match.slice(1).map(Number));
const lineOf = (figure) => pointsOf(figure, '[aria-label="line"] path');

describe("a figure", () => {
  it.each(Object.entries(FIGURES))(
    "of %s names its axes, has finite shapes, and keeps a label as text",
    (_, [draw, label]) => {
      expect(draw({}).textContent).toContain(label);
      expect(toSvg(draw({ width: 300 }))).not.toMatch(/NaN|Infinity|undefined/);
      const hostile = '</svg><script>"&';
      const figure = draw({ title: hostile, xLabel: hostile, yLabel: `${hostile}\0` });
      expect(figure.textContent).toContain(hostile);
      expect(toHtml(hostile, [figure, hostile, { heading: hostile }, { table: [[hostile], [hostile]] }])).not.toMatch(
        /<script|\0/,
      );
    },
  );

  it("keeps names from a file as text", () => {
    const name = "<img src=x>";
    const figures = [
      plotTrace(
        new TsdFrame(
          [0, 1],
          [
            [1, 2],
            [3, 4],
          ],
          { columns: [name, "b"] },
        ),
      ),
      plotRaster(new TsGroup([[0, 1]], { metadata: { [name]: [name] } }), { colorBy: name }),
    ];
    for (const figure of figures)
      expect([figure.textContent.includes(name), toSvg(figure).includes("<img")]).toEqual([true, false]);
  });

  it("shows one spike in a million samples, in a few points for each pixel", () => {
    const points = lineOf(plotTrace(new Float64Array(1e6).fill(1, 654_321, 654_322)));
    expect(points.length).toBeLessThan(2 * 720 + 2);
    const top = points.filter(([, y]) => y < 20);
    expect(top).toHaveLength(1);
    expect((top[0][0] - points[0][0]) / (points.at(-1)[0] - points[0][0])).toBeCloseTo(0.654, 2);
  });

  it("keeps each pixel column's extremes", () => {
    const property = fc.property(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: 30 }), (pixels, each) => {
      const y = noise(pixels * each, each);
      const kept = reduceLine(
        y.map((_, i) => i),
        y,
        [0, y.length],
        pixels,
      ).map(([, value]) => value);
      for (let first = 0; first < y.length; first += each) {
        expect(kept).toEqual(
          expect.arrayContaining([Math.min, Math.max].map((pick) => pick(...y.subarray(first, first + each)))),
        );
      }
    });
    fc.assert(property, { numRuns: 30 });
  });

  it("lifts the pen between epochs and at NaN, and copes with nothing", () => {
    const gappy = new Tsd([0, 1, 2, 3, 4, 7, 8], [0, 1, Number.NaN, 1, 0, 1, 0], {
      timeSupport: new IntervalSet([0, 7], [4, 8]),
    });
    expect(plotTrace(gappy).querySelector('[aria-label="line"] path').getAttribute("d").match(/M/g)).toHaveLength(3);
    for (const figure of [plotTrace([]), plotTrace([5]), plotTrace([Number.NaN]), plotRaster(spikes.select([]))])
      expect(toSvg(figure)).not.toMatch(/NaN/);
    expectError(() => plotTrace([[1, 2]], { peaks: findPeaks([1]) }), "SHAPE_MISMATCH", /one unstacked column/);
    expectError(() => plotRaster(spikes, { colour: 1 }), "UNKNOWN_OPTION", /colour/);
  });

  it("draws the mean rate with its standard error", () => {
    // Trials at 1 and 3 Hz: the mean is 2 and its standard error 1, so the band runs from 1 to 3.
    const trials = new TsGroup(
      [
        [0.5, 1.5],
        [0.1, 0.2, 0.3, 1.1, 1.2, 1.3],
      ],
      { timeSupport: new IntervalSet(0, 2) },
    );
    const figure = plotPerievent(trials, { binSize: 1 });
    const zero = Number(figure.querySelector('[aria-label="rule"] line').getAttribute("y1"));
    const rate = ([, y]) => (2 * (zero - y)) / (zero - lineOf(figure)[0][1]);
    expectClose(pointsOf(figure, '[aria-label="area"] path').map(rate).sort(), [1, 1, 3, 3], 0.01);
  });

  it("gives no rate for a last bin that is short, and marks no event outside the window", () => {
    const steady = Array.from({ length: 26 }, (_, i) => 1.05 + i / 10);
    const figure = plotPerievent(new TsGroup([steady, steady], { timeSupport: new IntervalSet(1, 3.6) }), {
      binSize: 1,
    });
    const [[, height]] = lineOf(figure);
    expect(lineOf(figure).map(([, y]) => y)).toEqual([height, height]);
    expect(figure.querySelectorAll('[aria-label="rule"] line')).toHaveLength(1);
  });
});

it("coupling filters are the basis's functions under their weights, from a whole or a split coef", () => {
  const basis = new RaisedCosineLogConv(3, 6, { label: "past" }).setInputShape(2);
  const coef = matrix(6, 4, (k, n) => x[4 * k + n]);
  const expected = vector(48, (i) =>
    [0, 1, 2].reduce(
      (sum, f) => sum + basis.kernel.at((i >> 2) % 6, f) * coef.at(3 * Math.floor(i / 24) + f, i % 4),
      0,
    ),
  );
  for (const weights of [coef, basis.splitByFeature(coef, { axis: 0 }).past])
    expectClose(couplingFilters(basis, weights), expected, 1e-14);
  expect(couplingFilters(basis, basis.splitByFeature(x.subarray(0, 6)).past).shape).toEqual([2, 6, 1]);
});

describe("a line", () => {
  it("joins its points in the order given", () => {
    const points = lineOf(plotLines([4, 3, 2, 1], { a: [1, 4, 2, 3] }));
    const ranks = (axis) => points.map((own) => points.filter((other) => other[axis] >= own[axis]).length);
    expect([ranks(0), ranks(1)]).toEqual([
      [1, 2, 3, 4],
      [1, 4, 2, 3],
    ]);
    const turns = vector(100, (i) => (2 * Math.PI * i) / 100);
    expect(lineOf(plotLines(turns.map(Math.cos), { circle: turns.map(Math.sin) }))).toHaveLength(100);
  });

  it("goes on after a position that is NaN, and through positions that repeat", () => {
    expect(lineOf(plotLines([0, 1, Number.NaN, 3, 3, 3, 4], { a: [1, 2, 3, 0, 5, 2, 1] }))).toHaveLength(6);
  });

  it("keeps one spike in a long line that runs backward", () => {
    const points = lineOf(
      plotLines(
        vector(1e5, (i) => -i),
        { a: vector(1e5, (i) => Number(i === 54_321)) },
      ),
    );
    expect(points.length).toBeLessThan(4 * 720);
    expect(points.filter(([, y]) => y < points[0][1])).toHaveLength(1);
  });
});

describe("a heat map of more cells than pixels", () => {
  const side = 831;

  it("is no larger than a bitmap of its panel", () => {
    expect(toSvg(plotConnectivity({ data: vector(side ** 2, Math.sin), shape: [side, side] })).length).toBeLessThan(
      2e6,
    );
  });

  it("stands in for coupling filters that are too many to draw", () => {
    const figure = plotCoupling({ data: vector(3 * 300 ** 2, Math.sin), shape: [300, 3, 300] });
    expect(figure.textContent).toContain("strongest weight in 3 bins");
    expect(toSvg(figure).length).toBeLessThan(2e6);
  });

  it("shows a lone strong weight of either sign in its place", () => {
    const weights = vector(side ** 2, (i) => 0.2 * Math.sin(i));
    [weights[side - 1], weights[(side - 1) * side]] = [1, -1];
    const figure = plotConnectivity({ data: weights, shape: [side, side] }, { width: 200 });
    const { at, width, height } = bitmapOf(figure.querySelector("image"));
    expect(width).toBeLessThan(side);
    const colorAt = (column, row) => at(column, row).slice(0, 3);
    // The ends of ColorBrewer's RdBu.
    expect([colorAt(0, height - 1), colorAt(width - 1, 0)]).toEqual([
      [103, 0, 31],
      [5, 48, 97],
    ]);
  });
});

describe("an axis", () => {
  const trials = (count) => computePerievent(spikes.unit(0), new Ts(vector(count, (i) => 5 + 3 * i)), 1);
  const lastTicks = (figure) =>
    Array.from(
      [...figure.querySelectorAll('[aria-label="y-axis tick label"]')].at(-1).children,
      (tick) => tick.textContent,
    );

  it.each([[["0"]], [["0", "1"]], [["0", "1", "2"]]])("counts the trials or neurons %j once each", (ticks) => {
    expect(lastTicks(plotPerievent(trials(ticks.length)))).toEqual(ticks);
    expect(lastTicks(plotConnectivity(matrix(ticks.length, ticks.length, () => 1)))).toEqual(ticks);
  });

  it.each([60, 80, 100, 200])("has a whole label that fits a panel of height %d", (height) => {
    const label = plotPerievent(trials(2), { height }).querySelector('[aria-label="y-axis label"]');
    const parts = [...label.querySelectorAll("tspan")];
    const lines = (parts.length > 0 ? parts : [label]).map(({ textContent }) => textContent);
    expect(lines.join(" ")).toBe("Rate (Hz), mean ± SEM");
    const size = Number(label.getAttribute("font-size") ?? 11);
    for (const { length } of lines) expect(0.56 * size * length).toBeLessThan(height);
  });
});

import fc from "fast-check";
import { IntervalSet, LabeledArray, NDArray, Tsd, TsdFrame, TsGroup } from "tetrode";
import { panels, plotHeatmap, plotHistogram, plotLines, plotRaster, plotScatter, plotTrace, toSvg } from "tetrode/plot";
import { describe, expect, it } from "vitest";
import { vector } from "../support/draw.js";
import { expectError } from "../support/expect.js";
import { all, bitmapOf, cellsOf, numbersIn, pointsOf, readerOf, textsIn, valuesOf } from "./reading.js";

const { NaN: nan } = Number;
const [BLUE, RED] = ["#0072b2", "#d55e00"];
const labelsOf = (figure) => ["x", "y"].flatMap((axis) => textsIn(figure, `${axis}-axis label`));
const shapesIn = (figure, mark) =>
  all(figure, `[aria-label="${mark}"] path`).map((path) => valuesOf(figure, pointsOf(path)));

describe("a scatter plot", () => {
  const circles = (figure) => all(figure, '[aria-label="dot"] circle');
  const dotsIn = (figure) =>
    valuesOf(
      figure,
      circles(figure).map((dot) => ["cx", "cy"].map((name) => Number(dot.getAttribute(name)))),
    );

  it("puts each finite pair at its values, whatever holds them", () => {
    const [x, y] = [
      [1, 2, nan, 4],
      [5, -1, 0, 3],
    ];
    for (const hold of [
      (own) => own,
      (own) => Float32Array.from(own),
      (own) => new Tsd([0, 1, 2, 3], own),
      (own) => new LabeledArray(own, ["unit"]),
    ])
      expect(dotsIn(plotScatter(hold(x), hold(y)))).toEqual([
        [1, 5],
        [2, -1],
        [4, 3],
      ]);
  });

  it("colours groups, and fills the significant points", () => {
    const figure = plotScatter([1, 2, 3], [1, 2, 3], { groups: [7, 2, 7], qValues: [0.05, 0.051, nan] });
    expect(circles(figure).map((dot) => [dot.getAttribute("fill"), dot.getAttribute("stroke")])).toEqual([
      [RED, null],
      ["none", BLUE],
      ["none", RED],
    ]);
    expect(figure.textContent).toContain("27q ≤ 0.05not significant");
  });

  it("draws the identity on equal axes, and lines of reference", () => {
    const figure = plotScatter([0, 1], [5, 10], { identity: true, yLines: 2 });
    expect(shapesIn(figure, "line")).toEqual([
      [
        [-0.4, -0.4],
        [10.4, 10.4],
      ],
    ]);
    expect(readerOf(figure, "y")(Number(figure.querySelector('[aria-label="rule"] line').getAttribute("y1")))).toBe(2);
  });

  it("is a bitmap of print resolution when dense, in which a lone point shows", () => {
    const x = vector(6001, (i) => (i === 0 ? 7.5 : 1));
    const figure = plotScatter(x, x, { xRange: [0, 10], yRange: [0, 10], width: 200, height: 150 });
    const bitmap = bitmapOf(figure.querySelector("image"));
    const pixel = (axis, value) =>
      (value - readerOf(figure, axis)(0)) / ((readerOf(figure, axis)(1000) - readerOf(figure, axis)(0)) / 1000);
    const under = (value) => bitmap.under(pixel("x", value), pixel("y", value));
    expect([under(7.5), under(1), under(4)]).toEqual([
      [0, 114, 178, 0.4 * 255],
      [0, 114, 178, 255],
      [0, 0, 0, 0],
    ]);
    expect(bitmap.dotsPerInch).toBeGreaterThanOrEqual(384);
    expect(bitmapOf(panels([figure], { width: "40mm" }).querySelector("image")).dotsPerInch).toBeGreaterThanOrEqual(
      600,
    );
  });

  it("refuses values that are not pairs", () => {
    expectError(() => plotScatter([1, 2], [1]), "SHAPE_MISMATCH", /y has 1 values, and x has 2/);
    expectError(
      () => plotScatter(new Tsd([0, 1], [1, 2]), new Tsd([0, 2], [1, 2])),
      "SHAPE_MISMATCH",
      /at 1 their times differ/,
    );
    const of = (unit) => new LabeledArray([1, 2], ["unit"], { coords: { unit } });
    expectError(() => plotScatter(of([3, 8]), of([8, 3])), "SHAPE_MISMATCH", /labels differ/);
    expectError(() => plotScatter([1], [1], { pValues: [2] }), "INVALID_ARGUMENT", /from 0 to 1/);
    expectError(() => plotScatter([-1e308, 1e308], [0, 1]), "INVALID_DATA", /x axis runs from/);
    const many = vector(15, (i) => i);
    expectError(() => plotScatter(many, many, { groups: many }), "INVALID_ARGUMENT", /15 different values/);
  });
});

describe("a histogram", () => {
  /** For each sample, the left edge and the height of each bar. */
  const barsIn = (figure) =>
    shapesIn(figure, "area").map((points) => points.slice(0, points.length / 2 - 2).filter((_, i) => i % 2));

  it("counts what lies in each bin, with the last edge in the last", () => {
    const property = fc.property(fc.array(fc.integer({ min: -2, max: 10 })), (values) => {
      const count = (left) => values.filter((value) => value >= left && value < (left === 6 ? 9 : left + 2)).length;
      expect(barsIn(plotHistogram([...values, nan, Infinity], { bins: 4, range: [0, 8] }))).toEqual([
        [0, 2, 4, 6].map((left) => [left, count(left)]),
      ]);
    });
    fc.assert(property, { numRuns: 8, seed: 1 });
  });

  it("gives each sample an area of 1 over uneven bins", () => {
    expect(barsIn(plotHistogram({ a: [0, 1, 2, 9], b: [0.5] }, { bins: [0, 1, 5], density: true }))).toEqual([
      [
        [0, 0.333],
        [1, 0.167],
      ],
      [
        [0, 1],
        [1, 0],
      ],
    ]);
  });

  it("centres bins on whole numbers", () => {
    expect(barsIn(plotHistogram(Int8Array.of(0, 2, 2)))).toEqual([
      [
        [-0.5, 1],
        [0.5, 0],
        [1.5, 2],
      ],
    ]);
  });

  it("takes samples from a frame's columns, or from a dimension", () => {
    const values = [
      [0, 1],
      [0, 0],
    ];
    const expected = [
      [
        [-0.5, 2],
        [0.5, 0],
      ],
      [
        [-0.5, 1],
        [0.5, 1],
      ],
    ];
    const terms = ["speed", "history"];
    for (const figure of [
      plotHistogram(new TsdFrame([0, 1], values, { columns: terms })),
      plotHistogram(new LabeledArray(values, ["fold", "term"], { coords: { term: terms } }), { by: "term" }),
    ])
      expect([barsIn(figure), figure.textContent.startsWith("speedhistory")]).toEqual([expected, true]);
  });
});

describe("a heat map", () => {
  // The ends and the middles of viridis and of ColorBrewer's RdBu.
  const [LOW, MIDDLE, HIGH] = ["#440154", "#21918c", "#fde725"];
  const [COLD, PALE, HOT] = ["rgb(5, 48, 97)", "rgb(242, 239, 238)", "rgb(103, 0, 31)"];

  it("has the first row at the top, and NaN in grey", () => {
    const matrix = [
      [0, 1, 2],
      [nan, Infinity, 0],
    ];
    const colors = [
      [LOW, MIDDLE, HIGH],
      ["#b0b0b0", HIGH, LOW],
    ];
    expect(cellsOf(plotHeatmap(matrix), 2, 3)).toEqual(colors);
    expect(cellsOf(plotHeatmap(matrix, { upward: true }), 2, 3)).toEqual(colors.toReversed());
  });

  it("keeps the centre of diverging colours pale, in any range", () => {
    expect(cellsOf(plotHeatmap([[-2, 0, 2]], { diverging: true }), 1, 3)).toEqual([[COLD, PALE, HOT]]);
    expect(cellsOf(plotHeatmap([[1, 9]], { diverging: 1, colorRange: [1, 3] }), 1, 2)).toEqual([[PALE, HOT]]);
  });

  it("has a bar whose ticks are at their values", () => {
    const bar = plotHeatmap([[-1, 7]], { colorLabel: "Hz" }).querySelector('[aria-label="colour bar"]');
    const [top, height] = ["y", "height"].map((name) => Number(bar.querySelector("rect").getAttribute(name)));
    expect(
      all(bar, "line").map(
        (tick) => Math.round(100 * (7 - (8 * (Number(tick.getAttribute("y1")) - top)) / height)) + 0,
      ),
    ).toEqual([0, 200, 400, 600]);
    expect(bar.textContent).toBe("0246Hz");
  });

  it("scales and sorts rows, which keep their names", () => {
    const rates = new LabeledArray(
      [
        [0, 0, 0],
        [0, 5, 10],
        [2, 1, 0],
      ],
      ["unit", "place"],
      { coords: { unit: [4, 9, 30], place: [0.5, 1.5, 2.5] } },
    );
    const figure = plotHeatmap(rates, { normalize: "max", sortBy: "peak" });
    expect(cellsOf(figure, 3, 3)).toEqual([
      [HIGH, MIDDLE, LOW],
      [LOW, MIDDLE, HIGH],
      [LOW, LOW, LOW],
    ]);
    expect([textsIn(figure, "y-axis tick label"), labelsOf(figure)]).toEqual([
      ["30", "9", "4"],
      ["place", "unit"],
    ]);
    expect(textsIn(plotHeatmap(rates, { sortBy: [nan, 2, 3] }), "y-axis tick label")).toEqual(["9", "30", "4"]);
    expect(textsIn(plotHeatmap(rates, { order: [2, 0] }), "y-axis tick label")).toEqual(["30", "4"]);
    // 1 and 3 have a mean of 2 and an SD of 1.
    expect(
      cellsOf(
        plotHeatmap(
          [
            [1, 3],
            [5, 5],
          ],
          { normalize: "zscore", colorRange: [-1, 1] },
        ),
        2,
        2,
      ),
    ).toEqual([
      [LOW, HIGH],
      [MIDDLE, MIDDLE],
    ]);
  });

  it("draws a frame over time, and leaves its gaps empty", () => {
    const figure = plotHeatmap(new TsdFrame([0, 1, 4, 5], [[0], [2], [2], [0]]));
    expect(cellsOf(figure, 1, 6)).toEqual([[LOW, HIGH, undefined, undefined, HIGH, LOW]]);
    expect(labelsOf(figure)[0]).toBe("Time (s)");
  });

  it("draws only the cells within its limits", () => {
    const fine = new NDArray(
      vector(90_000, (i) => i % 3),
      [300, 300],
    );
    expect(cellsOf(plotHeatmap(fine, { xRange: [0.5, 3.5], yRange: [-0.5, 0.5] }), 1, 3)).toEqual([
      [MIDDLE, HIGH, LOW],
    ]);
  });
});

describe("lines", () => {
  const scores = new LabeledArray(
    [
      [1, 2, 3],
      [6, 5, 4],
    ],
    ["unit", "time"],
    { coords: { unit: [3, 8], time: [0, 0.5, 1] } },
  );
  const expected = [
    [
      [0, 1],
      [0.5, 2],
      [1, 3],
    ],
    [
      [0, 6],
      [0.5, 5],
      [1, 4],
    ],
  ];

  it("come from a labelled array along either axis, or from a frame", () => {
    const frame = new TsdFrame(
      [0, 0.5, 1],
      [
        [1, 6],
        [2, 5],
        [3, 4],
      ],
      { columns: ["unit 3", "unit 8"] },
    );
    for (const [figure, label] of [
      [plotLines("time", scores), "time"],
      [plotLines(scores.coords.time, scores), "time"],
      [plotLines(frame.t, frame), "Time (s)"],
    ])
      expect([shapesIn(figure, "line"), labelsOf(figure)[0], figure.textContent.startsWith("unit 3unit 8")]).toEqual([
        expected,
        label,
        true,
      ]);
  });

  it("have bands in each form, in their curve's colour or in grey", () => {
    const [lower, upper] = [
      [0, 1],
      [2, 4],
    ];
    const draw = (bands) => plotLines([0, 1], { a: [1, 2], b: [1, 3] }, { bands });
    for (const [bands, fill] of [
      [{ b: { lower, upper } }, RED],
      [{ b: [lower, upper] }, RED],
      [{ lower: { a: lower }, upper: { a: upper } }, BLUE],
      [{ shuffled: new NDArray([...lower, ...upper], [2, 2]) }, "#808080"],
    ]) {
      const figure = draw(bands);
      expect(shapesIn(figure, "area")).toEqual([
        [
          [0, 2],
          [1, 4],
          [1, 1],
          [0, 0],
        ],
      ]);
      expect(figure.querySelector('[aria-label="area"]').getAttribute("fill")).toBe(fill);
    }
    expectError(() => draw({ a: [lower, [1]] }), "SHAPE_MISMATCH", /bands.a has 1 values/);
    expectError(() => draw({ a: lower }), "INVALID_ARGUMENT", /bands.a must be/);
  });

  it("keep the widest reach of a long band", () => {
    const x = vector(1e5, (i) => i);
    const [points] = shapesIn(
      plotLines(x, {}, { bands: { a: [x.map(() => 0), x.map((i) => (i === 54_321 ? 9 : 1))] } }),
      "area",
    );
    expect([points.length < 4 * 720, Math.max(...points.map(([, y]) => y))]).toEqual([true, 9]);
  });

  it("mark each run of significant positions", () => {
    const figure = plotLines([0, 1, 2, 3, 4], [1, 2, 3, 2, 1], { pValues: [0.01, 0.5, 0.01, 0.01, nan], alpha: 0.01 });
    const ends = numbersIn(figure.querySelector('[aria-label="significant"]').getAttribute("d")).filter(
      (_, i) => i % 3 !== 1,
    );
    expect(ends.map(readerOf(figure, "x"))).toEqual([0, 0.5, 1.5, 3.5]);
  });

  it("run on to the limits, but not across a gap", () => {
    expect(shapesIn(plotLines([0, 10], [0, 20], { xRange: [2, 3] }), "line")).toEqual([
      [
        [2, 4],
        [3, 6],
      ],
    ]);
    const gappy = new Tsd([0, 1, 8, 9], [0, 1, 0, 1], { timeSupport: new IntervalSet([0, 8], [1, 9]) });
    expect(shapesIn(plotTrace(gappy, { xRange: [0.5, 5] }), "line")).toEqual([
      [
        [0.5, 0.5],
        [1, 1],
      ],
    ]);
  });
});

it("draws a large raster as a bitmap, with each row's spikes in their place", () => {
  const trains = Array.from({ length: 100 }, (_, row) => (row === 99 ? [7.5] : vector(500, (i) => i / 100)));
  const figure = plotRaster(new TsGroup(trains, { timeSupport: new IntervalSet(0, 10) }));
  const { at, width, height } = bitmapOf(figure.querySelector("image"));
  const isInked = (time, row) => at(Math.floor((width * time) / 10), Math.floor((height * (row + 0.5)) / 100))[3] > 0;
  expect([isInked(2, 0), isInked(7.5, 0), isInked(2, 99), isInked(7.5, 99)]).toEqual([true, false, false, true]);
});

it("draws nothing, one value and NaN alone without a fault", () => {
  for (const values of [[], [5], [nan]])
    for (const figure of [
      plotScatter(values, values),
      plotHistogram(values),
      plotLines(values, values),
      plotHeatmap([[...values, nan]]),
    ])
      expect(toSvg(figure)).not.toMatch(/NaN|Infinity|undefined/);
});

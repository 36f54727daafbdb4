import * as Plot from "@observablehq/plot";
import * as tetrode from "tetrode";
import { panels, plotMarks, toSvg } from "tetrode/plot";
import { expect, it } from "vitest";
import manual from "../../docs/figures.md?raw";
import { runBlock } from "../../site/examples/run.js";
import { vector } from "../support/draw.js";
import { expectError } from "../support/expect.js";
import { all, bitmapOf, textsIn, valuesOf } from "./reading.js";

const rows = [
  { speed: 1, rate: 4, area: "CA1" },
  { speed: 3, rate: 2, area: "CA3" },
];
const dots = (options) => Plot.dot(rows, { x: "speed", y: "rate", ...options });
const fills = (nodes) => nodes.map((node) => node.getAttribute("fill"));

it("draws Plot's marks at their values, and names the axes by their fields", () => {
  const figure = plotMarks({ marks: [dots()] });
  const centers = all(figure, "circle").map((dot) => ["cx", "cy"].map((name) => Number(dot.getAttribute(name))));
  expect(valuesOf(figure, centers)).toEqual([
    [1, 4],
    [3, 2],
  ]);
  expect(["x", "y"].flatMap((axis) => textsIn(figure, `${axis}-axis label`))).toEqual(["speed", "rate"]);
});

it("draws the title, the legend and the caption within one plain SVG", () => {
  const figure = plotMarks({
    title: "A",
    subtitle: "B",
    caption: "C",
    color: { legend: true },
    marks: [dots({ fill: "area", tip: true })],
  });
  expect(figure.textContent).toMatch(/^ABCA1CA3C/);
  expect(fills(all(figure, "circle"))).toEqual(["#0072b2", "#d55e00"]);
  expect(fills(all(figure, "g > g > g > g > rect").map(({ parentElement }) => parentElement))).toEqual([
    "#0072b2",
    "#d55e00",
  ]);
  expect(toSvg(figure)).not.toMatch(/<(style|div|span|figure)|var\(/);
});

it("draws the legend of symbols, of thresholds and of a ramp", () => {
  expect(
    all(plotMarks({ symbol: { legend: true }, axis: null, marks: [dots({ symbol: "area" })] }), "path"),
  ).toHaveLength(4);
  const barOf = (color) =>
    plotMarks({ color: { ...color, legend: true }, marks: [dots({ fill: "rate" })] }).querySelector(
      '[aria-label="colour bar"]',
    );
  const steps = barOf({ type: "threshold", domain: [3], range: ["red", "blue"] });
  expect([fills(all(steps, "rect")), steps.textContent]).toEqual([["red", "blue"], "3rate"]);
  const shades = fills(all(barOf({}), "rect"));
  // The ends of viridis.
  expect([shades[0], shades.at(-1)]).toEqual(["rgb(68, 1, 84)", "rgb(253, 231, 37)"]);
});

it("paints a raster without a browser's canvas", () => {
  const figure = plotMarks({
    color: { range: ["red", "blue"] },
    marks: [Plot.raster([0, 1], { width: 2, height: 1 })],
  });
  const { at } = bitmapOf(figure.querySelector("image"));
  expect([at(0, 0), at(1, 0)]).toEqual([
    [255, 0, 0, 255],
    [0, 0, 255, 255],
  ]);
  expect(toSvg(figure)).not.toContain("xlink");
});

it("draws very many dots as a bitmap", () => {
  const x = vector(5001, (i) => i);
  const figure = plotMarks({ width: 200, height: 120, marks: [Plot.dot(x, { x, y: x, fill: "red" })] });
  const { at, width, height } = bitmapOf(figure.querySelector("image"));
  expect([all(figure, "circle"), at(width >> 1, height >> 1), at(0, 0)]).toEqual([[], [255, 0, 0, 255], [0, 0, 0, 0]]);
});

it("draws the same marks again in panels, with their transforms", () => {
  const figure = plotMarks({ marks: [Plot.barY(rows, Plot.groupX({ y: "sum" }, { x: "area", y: "rate" }))] });
  const heights = all(panels([figure]), '[aria-label="bar"] rect').map((bar) => Number(bar.getAttribute("height")));
  expect(heights[0] / heights[1]).toBeCloseTo(2, 6);
});

it("takes the font from Plot's style", () => {
  for (const style of [{ fontSize: "14px", fontFamily: "Georgia" }, "font-size: 14px; font-family: Georgia;"])
    expect(toSvg(plotMarks({ style, marks: [dots()] }))).toBe(
      toSvg(plotMarks({ fontSize: 14, fontFamily: "Georgia", marks: [dots()] })),
    );
});

// The manual's other blocks must compile without D3's types, which Plot's need. So this one is JavaScript.
it("runs the manual's example", async () => {
  const [, code] = /```js\n(.*?)```/s.exec(manual);
  const figures = [];
  await runBlock(
    { before: "", code },
    { tetrode, "tetrode/plot": { plotMarks }, "@observablehq/plot": Plot },
    ({ svg }) => figures.push(svg),
  );
  expect(figures).toEqual([expect.stringMatching(/>front<.*>unit 5<.*<rect/)]);
});

it("names what it cannot draw", () => {
  expectError(() => plotMarks({ mark: [] }), "UNKNOWN_OPTION", /"marks"/);
  expectError(() => plotMarks({ marks: [1] }), "INVALID_ARGUMENT", /Observable Plot cannot draw.*invalid mark/);
  expectError(() => plotMarks({ marks: [dots({ x: "area" })], xRange: [0, 1] }), "INVALID_ARGUMENT", /x.domain/);
});

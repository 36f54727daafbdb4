import { LabeledArray } from "tetrode";
import { plotConnectivity, plotLines, plotTuningCurves } from "tetrode/plot";
import { expect, it, onTestFinished } from "vitest";
import { expectError } from "../support/expect.js";
import { supplyHelvetica } from "./reading.js";

const textsIn = (figure, part) => Array.from(figure.querySelectorAll(`[aria-label="${part}"] text`));

it.runIf(globalThis.document).each([1, 1e-4, 1e-7, -1e7])(
  "keeps an axis's label clear of ticks near %d",
  async (scale) => {
    await supplyHelvetica();
    const figure = plotLines([0, 1], { a: [-0.31 * scale, -0.3104 * scale] }, { yLabel: "Log-likelihood per bin" });
    document.body.append(figure);
    onTestFinished(() => figure.remove());
    const [label] = textsIn(figure, "y-axis label");
    for (const tick of textsIn(figure, "y-axis tick label"))
      expect(tick.getBoundingClientRect().left).toBeGreaterThanOrEqual(label.getBoundingClientRect().right);
  },
);

it("names the neurons of a matrix", () => {
  const weights = [
    [1, 0],
    [0, -1],
  ];
  const figure = plotConnectivity(weights, { labels: [17, "CA1"] });
  for (const axis of ["x", "y"])
    expect(textsIn(figure, `${axis}-axis tick label`).map(({ textContent }) => textContent)).toEqual(["17", "CA1"]);
  expectError(() => plotConnectivity(weights, { labels: [1] }), "SHAPE_MISMATCH", /1 labels for 2 neurons/);
});

it("shades a band around tuning curves, and does not let a vast one flatten them", () => {
  const curves = (values) => new LabeledArray([values], ["unit", "x"], { coords: { unit: [0], x: [0, 1] } });
  const band = { lower: curves([0, 1]), upper: curves([2, 1e9]) };
  const figure = plotTuningCurves(curves([1, 2]), { band });
  expect(figure.querySelectorAll('[aria-label="area"] path')).toHaveLength(1);
  expect(textsIn(figure, "y-axis tick label").at(-1).textContent).toBe("4");
  expectError(() => plotTuningCurves(curves([1, 2]), { band, polar: true }), "SHAPE_MISMATCH", /not polar/);
});

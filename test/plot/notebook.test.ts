import { CubicSpline, GLM, IntervalSet, TsdFrame, TsGroup } from "tetrode";
import { plotRaster, toSvg } from "tetrode/plot";
import { expect, it } from "vitest";

const shown = (value) => value[Symbol.for("Jupyter.display")]();

it("shows a frame in a notebook as a table, with its labels as text", () => {
  const frame = new TsdFrame([0.5], [[1, 2]], { columns: ["<b>", "y"], timeSupport: new IntervalSet(0, 1) });
  expect(shown(frame)).toEqual({
    "text/plain": String(frame),
    "text/html":
      "<table><caption>TsdFrame [1, 2] float64</caption><tr><th>t (s)</th><th>&#60;b&#62;</th><th>y</th></tr>\n" +
      "<tr><td>0.5</td><td>1</td><td>2</td></tr></table>",
  });
});

it("cuts a long group in the middle", () => {
  expect(shown(new TsGroup(Array(50).fill([0, 1])))["text/html"].match(/<tr>/g)).toHaveLength(12);
});

it("shows what has no table as text", () => {
  for (const value of [new GLM(), new CubicSpline([0, 1], [0, 1])])
    expect(shown(value)).toEqual({ "text/plain": String(value) });
});

it("shows a figure as its SVG", () => {
  const figure = plotRaster(new TsGroup([[0, 1]]));
  expect(shown(figure)).toEqual({ "image/svg+xml": toSvg(figure) });
});

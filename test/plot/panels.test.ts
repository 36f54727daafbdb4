import { panels, plotHistogram, plotLines, plotScatter, toSvg } from "tetrode/plot";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { fontOf } from "../../ts/plot/text.js";
import { expectError } from "../support/expect.js";
import { all, supplyHelvetica, textsIn } from "./reading.js";
import { FIGURES } from "./samples.js";

const drawAll = (options) => Object.values(FIGURES).map(([draw]) => draw(options));

const line = plotLines([0, 1], [1, 2]);
const cellsIn = (figure) =>
  all(figure, '[aria-label^="panel "]').filter(({ parentElement }) => parentElement === figure);

describe("panels", () => {
  it.each([
    ["180mm", 180],
    ["3.5in", 88.9],
    ["8.5 cm", 85],
    [96, 25.4],
  ])("of the width %s have text of 7 points, and letters of 8", (width, mm) => {
    const figure = panels([line, line], { width, columns: 1, height: "100mm" });
    expect([figure.getAttribute("width"), figure.getAttribute("height")]).toEqual([`${mm}mm`, "100mm"]);
    const points = (72 / 25.4) * (mm / Number(figure.getAttribute("viewBox").split(" ")[2]));
    const sizes = [figure, ...all(figure, "[font-size]")].map((node) =>
      (points * node.getAttribute("font-size")).toFixed(2),
    );
    expect(new Set(sizes)).toEqual(new Set(["7.00", "8.00"]));
    expect(toSvg(figure)).not.toContain("scale(");
  });

  it("are lettered in order, unless there is one", () => {
    const lettersOf = (figure) =>
      cellsIn(figure).map((cell) => (cell.firstChild.localName === "text" ? cell.firstChild.textContent : ""));
    expect([panels([line, line]), panels([line, line], { letters: "lower" }), panels([line])].map(lettersOf)).toEqual([
      ["A", "B"],
      ["a", "b"],
      [""],
    ]);
  });

  it("share limits with the figures that have none", () => {
    const cells = cellsIn(panels([line, plotLines([0, 1], [1, 2], { yRange: [0, 3] })], { yRange: [0, 100] }));
    expect(cells.map((cell) => Number(textsIn(cell, "y-axis tick label").at(-1)))).toEqual([100, 3]);
  });

  it("show the values that a figure was given, and leave it as it is", () => {
    const values = Float64Array.of(1, 2);
    const own = [plotScatter(values, values), plotHistogram(values), plotLines(values, values)];
    const before = [panels(own), ...own].map(toSvg);
    values.fill(9);
    expect([panels(own), ...own].map(toSvg)).toEqual(before);
  });

  it("name what is wrong", () => {
    expectError(() => panels([]), "SHAPE_MISMATCH", /none to draw/);
    expectError(
      () => panels([line, panels([line])]),
      "INVALID_ARGUMENT",
      /figures\[1\] must be what a plot function gave/,
    );
    expectError(() => panels([line], { width: "180" }), "INVALID_ARGUMENT", /such as "180mm"/);
    expectError(
      () => panels([line, line], { spans: [1, 3] }),
      "INVALID_ARGUMENT",
      /spans must be a whole number from 1 to 2/,
    );
    expectError(() => panels([line, line], { width: "20mm" }), "INVALID_ARGUMENT", /no room for data/);
  });
});

describe.each(Object.entries(FIGURES))("a figure of %s", (name, [draw]) => {
  it("takes limits and a font", () => {
    const figure = draw({ xRange: [0.5, 2], yRange: [0.25, 1.5], fontSize: 15, fontFamily: "Georgia" });
    expect(figure.getAttribute("font-family")).toBe("Georgia");
    expect(figure.querySelector('[text-anchor="middle"][transform]').getAttribute("font-size")).toBe("15");
    expect(toSvg(figure)).not.toMatch(/NaN|Infinity|undefined/);

    const marks = all(
      figure,
      ["line", "area", "dot", "cells", "spikes", "rule"].map((mark) => `[aria-label="${mark}"]`).join(),
    );
    expect(figure.querySelectorAll("[clip-path]").length).toBeGreaterThan(0);
    expect(marks.filter((mark) => !mark.closest("[clip-path]"))).toEqual([]);
    if (name === "polar") return;
    for (const [axis, low, high] of [
      ["x", 0.5, 2],
      ["y", 0.25, 1.5],
    ]) {
      const ticks = all(figure.querySelector(`[aria-label="${axis}-axis tick label"]`), "text").filter(
        ({ textContent }) => textContent,
      );
      expect(ticks.length).toBeGreaterThan(0);
      expect(
        ticks.filter(({ textContent }) => Number(textContent.replace("−", "-")) < low || Number(textContent) > high),
      ).toEqual([]);
    }
  });
});

describe.runIf(globalThis.document)("in a browser", () => {
  beforeAll(supplyHelvetica);

  function shown(figure) {
    figure.style.maxWidth = "none";
    document.body.append(figure);
    onTestFinished(() => figure.remove());
    return figure;
  }

  /** A browser rounds a line's box to whole pixels. */
  const ROUNDING = 0.5;
  const meet = (a, b) => Math.min(a.right - b.left, b.right - a.left, a.bottom - b.top, b.bottom - a.top) > ROUNDING;

  function faultsOf(figure) {
    const page = shown(figure).getBoundingClientRect();
    const texts = all(figure, "text").map((text) => [text.textContent, text.getBoundingClientRect()]);
    const data = all(figure, '[aria-label="cells"], [aria-label="line"], [aria-label="area"]').map((mark) => [
      "the data",
      mark.getBoundingClientRect(),
    ]);
    return texts.flatMap(([text, box], i) => [
      ...(Math.min(box.left - page.left, box.top - page.top, page.right - box.right, page.bottom - box.bottom) <
      -ROUNDING
        ? [`${text} is clipped`]
        : []),
      ...[...texts.slice(0, i), ...data].flatMap(([other, own]) => (meet(box, own) ? [`${text} meets ${other}`] : [])),
    ]);
  }

  it("text is no longer than it is taken to be", () => {
    const { family, lengthOf } = fontOf(1000);
    const context = document.createElement("canvas").getContext("2d");
    context.font = `1000px ${family}`;
    for (const character of [...Array.from({ length: 95 }, (_, i) => String.fromCharCode(32 + i)), ..."−±×…é°"])
      expect(context.measureText(character).width, character).toBeLessThan(lengthOf(character) + 1);
  });

  it("a wider font that stands in for Helvetica is scaled to its digits", () => {
    const figure = shown(plotLines([0, 1], [1, 2], { xLabel: "0123456789", fontSize: 20 }));
    figure.setAttribute("font-family", "monospace");
    const [label] = all(figure, '[aria-label="x-axis label"] text');
    expect(label.getComputedTextLength() / (10 * 20 * 0.556)).toBeCloseTo(1, 1);
  });

  it("the check finds text that meets, and text that is clipped", () => {
    const figure = plotLines([0, 1], [1, 2]);
    figure.setAttribute("viewBox", "10 0 720 240");
    figure.querySelector('[aria-label="x-axis tick label"]').setAttribute("font-size", "80");
    expect(faultsOf(figure)).toEqual(expect.arrayContaining(["Value is clipped", expect.stringContaining("meets")]));
  });

  const wordy = {
    title: "Every unit of the second session, in the order of its depth",
    xLabel: "Distance from the reward site (cm)",
    yLabel: "Held-out log-likelihood (bits per spike)",
  };

  it.each([
    { columns: 3 },
    { columns: 3, title: "A title" },
    { columns: 4, fontSize: 6, title: "A title" },
    { columns: 1, width: "85mm", fontSize: 10, fontFamily: "DejaVu Sans" },
  ])("no label of panels with %j is clipped, or meets another", (options) => {
    expect(faultsOf(panels(drawAll(options.title ? wordy : {}), options))).toEqual([]);
  });

  it.each([{}, { width: 300, ...wordy }, { fontSize: 18, ...wordy }])("nor is any of a figure with %j", (options) => {
    expect(drawAll(options).flatMap(faultsOf)).toEqual([]);
  });

  it("axes line up along rows and columns, and the figure has its width", () => {
    const own = ["bands", "heatmap", "scatter", "perievent", "tuning", "raster", "trace"].map((name) =>
      FIGURES[name][0]({}),
    );
    const figure = shown(panels(own, { columns: 2, spans: [1, 1, 1, 1, 1, 1, 2] }));
    expect(figure.getBoundingClientRect().width).toBeCloseTo((180 * 96) / 25.4, 1);
    const bodies = cellsIn(figure).map((cell) => {
      const axes = all(cell, '[aria-label="frame"]').map((axis) => axis.getBoundingClientRect());
      const edge = (side, pick) => pick(...axes.map((box) => box[side]));
      return {
        left: edge("left", Math.min),
        top: edge("top", Math.min),
        right: edge("right", Math.max),
        bottom: edge("bottom", Math.max),
      };
    });
    const expectLevel = (side, members) => {
      for (const i of members) expect(bodies[i][side]).toBeCloseTo(bodies[members[0]][side], 1);
    };
    expectLevel("left", [0, 2, 4, 6]);
    expectLevel("left", [1, 3, 5]);
    expectLevel("right", [0, 2]);
    expectLevel("right", [1, 3, 5, 6]);
    for (const side of ["top", "bottom"]) for (const first of [0, 2, 4]) expectLevel(side, [first, first + 1]);
  });
});

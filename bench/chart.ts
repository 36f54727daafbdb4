import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";

export interface Ratio {
  row: string;
  backend: "native" | "WASM";
  ratio: number;
}

/** Okabe and Ito's blue and orange, which colour-blind readers can tell apart. */
const COLOURS = { native: "#0072b2", WASM: "#e69f00" };
const ROW_HEIGHT = 17;
const TICKS = [0.1, 1, 10, 100];

/** Each row's speed over its fastest peer's, as an SVG with a white ground, so that it reads on a dark page too. */
export function chartOf(ratios: readonly Ratio[], caption: string): string {
  const order = ratios.filter(({ backend }) => backend === "native").sort((a, b) => b.ratio - a.ratio);
  const key = Object.entries(COLOURS).map(([backend, fill], i) =>
    Plot.text([`● ${backend}`], { frameAnchor: "bottom-right", fill, dx: -10, dy: -30 + 18 * i, fontSize: 13 }),
  );
  const figure = Plot.plot({
    document: parseHTML("<html></html>").document,
    width: 720,
    height: ROW_HEIGHT * order.length + 70,
    marginLeft: 160,
    marginBottom: 45,
    style: { background: "white", color: "#222", fontSize: "12px" },
    x: {
      type: "log",
      ticks: TICKS,
      tickFormat: (tick: number) => `${tick}×`,
      grid: true,
      inset: 12,
      label: caption,
      labelAnchor: "center",
      labelArrow: "none",
    },
    y: { domain: order.map(({ row }) => row), label: null, grid: true, tickSize: 0 },
    color: { domain: Object.keys(COLOURS), range: Object.values(COLOURS) },
    marks: [Plot.ruleX([1]), Plot.dot(ratios, { x: "ratio", y: "row", fill: "backend", r: 4.5 }), ...key],
  });
  figure.setAttribute("xmlns", "http://www.w3.org/2000/svg");
  // Plot's style sheet only serves a figure inside a page.
  const title = Object.assign(figure.ownerDocument.createElement("title"), { textContent: caption });
  figure.querySelector("style")!.replaceWith(title);
  return `${figure.outerHTML}\n`;
}

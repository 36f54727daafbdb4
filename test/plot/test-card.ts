// A figure of 50 × 25 mm whose colours at some points follow from its markup.
import { document } from "#document";

export function svgOf(content, size = 'width="50mm" height="25mm" viewBox="0 0 200 100"') {
  const markup = `<svg xmlns="http://www.w3.org/2000/svg" ${size}>${content}</svg>`;
  return new document.defaultView.DOMParser().parseFromString(markup, "image/svg+xml").documentElement;
}

export const LABEL = "−1.5 ± 2 × 10⁻³ µm² Δθ";

/** Red and blue, above clear and red, from a palette. */
const cells =
  "data:image/png;base64,iVBORw0KGgoAAAANSUhEUgAAAAIAAAACCAMAAABFaP0WAAAACVBMVEX/AAAAAP8AAAAUKeN6AAAAA3RSTlP//wDXyg1BAAAADklEQVR4nGNgYGRgYgAAAA4ABMaIfPgAAAAASUVORK5CYII=";

export const testCard = () =>
  svgOf(`<clipPath id="left"><rect width="10" height="20" transform="translate(5)"/></clipPath>
  <rect width="30" height="20" fill="#00ff00" clip-path="url(#left)"/>
  <g opacity="0.2"><rect x="30" width="20" height="20"/><rect x="40" width="20" height="20"/></g>
  <g fill-opacity="0.2"><rect x="70" width="20" height="20"/><rect x="80" width="20" height="20"/></g>
  <image x="110" width="40" height="20" preserveAspectRatio="none" style="image-rendering:pixelated" href="${cells}"/>
  <rect x="160" width="20" height="20" fill="#ffff00"/><rect x="170" width="20" height="20" fill="#00ffff" style="mix-blend-mode:multiply"/>
  <svg x="0" y="22" width="100" height="10" viewBox="0 0 10 1" style="color:#0000ff">
    <path d="M0 .5H20" stroke="currentColor" stroke-dasharray="1"/></svg>
  <g font-family="Helvetica, sans-serif" font-size="10" text-anchor="middle">
    <text x="100" y="50">${LABEL}</text>
    <text transform="translate(20,70) rotate(-90)" font-weight="bold">Rate (Hz)</text>
    <text x="190" y="90" font-size="20" text-anchor="end" fill="#ff0000"><tspan x="190" dy="-1em">██</tspan><tspan x="190" dy="1em">█</tspan></text>
  </g>`);

const WHITE = [255, 255, 255];
const [RED, BLUE] = [
  [255, 0, 0],
  [0, 0, 255],
];

/** In the units of the view box. A full block is 0.708 em wide. */
export const PROBES = {
  "inside a clip": [10, 10, [0, 255, 0]],
  "left of it": [2, 10, WHITE],
  "right of it": [20, 10, WHITE],
  "overlap in one layer": [45, 10, [204, 204, 204]],
  "overlap of two layers": [85, 10, [163, 163, 163]],
  "a bitmap's cell, at its edge": [128, 8, RED],
  "the next cell": [132, 8, BLUE],
  "a clear cell": [120, 15, WHITE],
  multiplied: [175, 10, [0, 255, 0]],
  "a dash": [5, 27, BLUE],
  "a gap": [15, 27, WHITE],
  "the middle of a gap": [15, 26.6, WHITE],
  "beyond an inner figure": [105, 27, WHITE],
  "a line of text that ends at its point": [164, 65, RED],
  "before it": [159, 65, WHITE],
  "after it": [192, 65, WHITE],
  "the shorter line below": [178, 85, RED],
  "before that": [173, 85, WHITE],
};

/** The probes that differ by more than rounding, in pixels of `channels` bytes each. */
export function wrongProbes(pixels, width, channels) {
  return Object.entries(PROBES).flatMap(([name, [x, y, color]]) => {
    const at = channels * (Math.round((y * width) / 200) * width + Math.round((x * width) / 200));
    const found = [...pixels.subarray(at, at + 3)];
    return color.every((value, i) => Math.abs(value - found[i]) <= 1) ? [] : [`${name}: ${found}`];
  });
}

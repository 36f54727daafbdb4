// Where the text that Plot has drawn lies. Plot does not measure it, and a script has no page to ask.
import { bySide, type Sides } from "./svg.js";
import { ASCENT, type Font, LINE_HEIGHT } from "./text.js";

/** An element, and those around it below the drawing's root. */
function lineage(node: Element): Element[] {
  const parent = node.parentElement;
  return parent && parent.localName !== "svg" ? [node, ...lineage(parent)] : [node];
}

/** Plot places text with these two alone. */
const STEP = /(translate|rotate)\(([^,)]+),?([^)]*)\)/g;

/** The box around a `text` element, in the pixels of its drawing. */
export function boxOf(text: Element, font: Font): Sides {
  const nodes = lineage(text);
  const inherited = (name: string): string => nodes.find((node) => node.hasAttribute(name))?.getAttribute(name) ?? "";
  const size = Number.parseFloat(inherited("font-size")) || font.size;
  const offset = (node: Element, name: string): number => {
    const value = node.getAttribute(name) ?? "0";
    return Number.parseFloat(value) * (value.endsWith("em") ? size : 1);
  };
  const spans = Array.from(text.querySelectorAll("tspan"));
  const lines = spans.length > 0 ? spans : [text];
  const bold = /bold|[6-9]00/.test(inherited("font-weight"));
  const length = Math.max(...lines.map((line) => font.lengthOf(line.textContent ?? "", size, bold)));
  const left = offset(text, "x") - length * ({ start: 0, end: 1 }[inherited("text-anchor")] ?? 0.5);
  const top = offset(lines[0]!, "y") - ASCENT * size;
  const bottom = top + LINE_HEIGHT * size + lines.reduce((sum, line) => sum + offset(line, "dy"), 0);

  let corners = [left, left + length].flatMap((x) => [top, bottom].map((y) => ({ x, y })));
  for (const node of nodes) {
    for (const [, kind, a, b] of Array.from((node.getAttribute("transform") ?? "").matchAll(STEP)).reverse()) {
      const angle = (Number(a) * Math.PI) / 180;
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      corners = corners.map(({ x, y }) =>
        kind === "rotate" ? { x: x * cos - y * sin, y: x * sin + y * cos } : { x: x + Number(a), y: y + Number(b) },
      );
    }
  }
  const [xs, ys] = [corners.map(({ x }) => x), corners.map(({ y }) => y)];
  return { left: Math.min(...xs), right: Math.max(...xs), top: Math.min(...ys), bottom: Math.max(...ys) };
}

/** How far boxes reach beyond each side of a frame. */
export const overhang = (boxes: readonly Sides[], frame: Sides): Sides =>
  bySide((side) => {
    const sign = side === "left" || side === "top" ? -1 : 1;
    return boxes.reduce((most, box) => Math.max(most, sign * (box[side] - frame[side]) || 0), 0);
  });

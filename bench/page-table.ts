import { readFileSync, writeFileSync } from "node:fs";

/** Replaces what stands between the page's two markers. */
export function fillMeasured(path: string, lines: readonly string[]): void {
  const [start, end] = ["<!-- measured -->", "<!-- /measured -->"];
  const page = readFileSync(path, "utf8");
  if (!page.includes(start) || !page.includes(end)) throw new Error(`${path} lacks ${start} or ${end}.`);
  const [before, after] = [page.slice(0, page.indexOf(start)), page.slice(page.indexOf(end))];
  writeFileSync(path, `${before}${start}\n\n${lines.join("\n")}\n\n${after}`);
}

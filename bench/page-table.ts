import { readFileSync, writeFileSync } from "node:fs";

/** Replaces what stands between the page's two markers of that name. */
export function fillMeasured(path: string, lines: readonly string[], name = "measured"): void {
  const [start, end] = [`<!-- ${name} -->`, `<!-- /${name} -->`];
  const page = readFileSync(path, "utf8");
  if (!page.includes(start) || !page.includes(end)) throw new Error(`${path} lacks ${start} or ${end}.`);
  const [before, after] = [page.slice(0, page.indexOf(start)), page.slice(page.indexOf(end))];
  writeFileSync(path, `${before}${start}\n\n${lines.join("\n")}\n\n${after}`);
}

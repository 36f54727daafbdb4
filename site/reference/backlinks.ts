// Links each name in the reference to the sections of the guide that link to it.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { sectionsOf } from "../sections.js";
import { pathsLinkedIn } from "./names.js";

/** Nearly every example simulates its data, and a list of them all would help nobody. */
const MOST_LINKS = 6;
/** A section of the manual that has an example teaches a name, where a table or a whole program only mentions it. */
const TAUGHT = 10;

/**
 * @param pages The guide's, by their paths from `root`, with slashes.
 * @param base The path at which `root` will be served.
 */
export function linkReferenceToGuide(root: string, pages: readonly string[], base = "/"): void {
  // For each path in the reference, the weight of each section's links to it.
  const mentions = new Map<string, Map<string, number>>();
  for (const page of pages) {
    for (const { anchor, titles, html } of sectionsOf(readFileSync(join(root, page), "utf8"))) {
      const link = `<a href="${base}${page}#${anchor}">${titles.join(" › ")}</a>`;
      const weight = page.startsWith("docs/") && html.includes('<div class="example"') ? TAUGHT : 1;
      for (const path of pathsLinkedIn(html)) {
        const counts = mentions.get(path) ?? new Map<string, number>();
        mentions.set(path, counts.set(link, (counts.get(link) ?? 0) + weight));
      }
    }
  }
  for (const [path, counts] of mentions) {
    const links = [...counts].sort(([, one], [, other]) => other - one).slice(0, MOST_LINKS);
    const [page = "", anchor] = path.split("#");
    const file = join(root, "reference", page);
    const html = readFileSync(file, "utf8");
    const heading = anchor ? new RegExp(`<h3 [^>]*id="${anchor}".*?</h3>`) : /<h1>.*?<\/h1>/;
    if (!heading.test(html)) throw new Error(`The reference has no heading for ${path}.`);
    const line = `<p class="guide">In the guide: ${links.map(([link]) => link).join(" · ")}</p>`;
    writeFileSync(
      file,
      html.replace(heading, (found) => found + line),
    );
  }
}

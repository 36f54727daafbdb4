import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";

/**
 * The links and images of some pages that lead nowhere, or to no heading. Links to other sites are not followed.
 * @param pages Their paths from `root`, with slashes.
 * @param base The path at which `root` will be served.
 */
export function brokenLinks(root: string, pages: readonly string[], base = "/"): string[] {
  const origin = "http://site.invalid";
  function leadsSomewhere(link: string, page: string): boolean {
    const url = new URL(link, origin + base + page);
    if (url.origin !== origin) return true;
    const file = join(root, decodeURIComponent(url.pathname.replace(/\/$/, "/index.html").slice(base.length)));
    if (!url.pathname.startsWith(base) || !existsSync(file)) return false;
    return url.hash === "" || readFileSync(file, "utf8").includes(` id="${decodeURIComponent(url.hash.slice(1))}"`);
  }
  return pages.flatMap((page) =>
    [...readFileSync(join(root, page), "utf8").matchAll(/<(?:a|img)\b[^>]* (?:href|src)="([^"]*)"/g)].flatMap(
      ([, link = ""]) => (leadsSomewhere(link, page) ? [] : [`${page}: ${link}`]),
    ),
  );
}

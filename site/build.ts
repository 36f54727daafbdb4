// npm run docs [-- --check]
// Builds the site into build/site, and writes docs/pictures anew. With --check, a picture that would change is an error.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { configure } from "tetrode";
import { FEWER_COLLECTIONS, filesUnder, run, stop } from "../scripts/workspace.js";
import { ISOLATION_HEADERS } from "../ts/cli/isolation.js";
import { brokenLinks } from "./links.js";
import { makePictures } from "./pictures.js";
import { linkReferenceToGuide } from "./reference/backlinks.js";
import { NAMES_FILE } from "./reference/names.js";
import { SYNONYMS_PAGE } from "./search.js";

const [PICTURES, STAGED, SITE] = ["docs/pictures", "build/site-pages", "build/site"];
/** The reference waits here, since VitePress needs its names first, and empties the site's folder. */
const REFERENCE = "build/site-reference";

/** In pixels. Another JavaScript engine's last bit can tip a coordinate's rounding. */
const SAME_PLACE = 0.11;
const COORDINATE = /(?<!>[−\d.,]*)-?\d+(?:\.\d+)?/g;

function isSamePicture(one: string, other: string): boolean {
  const [these = [], those = []] = [one, other].map((svg) => svg.match(COORDINATE)?.map(Number) ?? []);
  const isSameText = one.replace(COORDINATE, " ") === other.replace(COORDINATE, " ");
  return isSameText && these.every((value, i) => Math.abs(value - those[i]!) <= SAME_PLACE);
}

async function updatePictures(): Promise<void> {
  // WASM gives the same bits on every machine.
  configure({ backend: "wasm" });
  const pictures = await makePictures();
  mkdirSync(PICTURES, { recursive: true });
  const unused = readdirSync(PICTURES)
    .map((name) => join(PICTURES, name))
    .filter((path) => !pictures.has(path));
  const changed = [...pictures].filter(
    ([path, svg]) => !existsSync(path) || !isSamePicture(svg, readFileSync(path, "utf8")),
  );
  const stale = [...unused, ...changed.map(([path]) => path)];
  if (process.argv.includes("--check") && stale.length > 0)
    stop(`These are out of date. Run: npm run docs\n${stale.join("\n")}`);
  for (const path of unused) rmSync(path);
  for (const [path, svg] of changed) writeFileSync(path, svg);
}

/** The pages keep their places from the repository's root, so that their links hold there and on the site. */
function stage(): void {
  rmSync(STAGED, { recursive: true, force: true });
  for (const [from, to] of [
    ["docs", "docs"],
    ["README.md", "index.md"],
    ["CONTRIBUTING.md", "CONTRIBUTING.md"],
    [SYNONYMS_PAGE, SYNONYMS_PAGE],
  ] as const)
    cpSync(from, join(STAGED, to), { recursive: true });
  const pageOf = (path: string, language: string): string =>
    `# ${path}\n\n~~~${language}\n${readFileSync(path, "utf8")}~~~\n`;
  const examples = readdirSync("examples").map((name) => name.replace(/\.ts$/, ""));
  mkdirSync(join(STAGED, "examples"));
  for (const name of examples) writeFileSync(join(STAGED, `examples/${name}.md`), pageOf(`examples/${name}.ts`, "ts"));
  writeFileSync(
    join(STAGED, "examples/index.md"),
    `# Examples\n\n${examples.map((name) => `- [${name}](${name}.md)\n`).join("")}`,
  );
  writeFileSync(join(STAGED, "LICENSE.md"), pageOf("LICENSE", "text"));
}

await updatePictures();
stage();
run(process.execPath, [FEWER_COLLECTIONS, "site/reference/build.js", REFERENCE, NAMES_FILE]);
run("vite", ["build", "site/examples"]);
run("vitepress", ["build", "site"]);
const pages = filesUnder(SITE).flatMap((path) => (path.endsWith(".html") ? [path.slice(SITE.length + 1)] : []));
renameSync(REFERENCE, `${SITE}/reference`);
const guide = pages.filter((page) => /^(docs|examples)\//.test(page));
linkReferenceToGuide(SITE, guide, process.env.TETRODE_SITE_BASE);
cpSync("binaries/workbench", `${SITE}/workbench`, { recursive: true });
// Netlify and Cloudflare Pages read this file.
const headers = Object.entries(ISOLATION_HEADERS).map(([name, value]) => `  ${name}: ${value}\n`);
writeFileSync(`${SITE}/_headers`, `/*\n${headers.join("")}`);
const broken = brokenLinks(SITE, pages, process.env.TETRODE_SITE_BASE);
if (broken.length > 0) stop(`These links are broken:\n${broken.join("\n")}`);
console.error(`The site is in ${SITE}. To read it: npm run docs:serve`);

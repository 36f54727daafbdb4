// Runs every @example in the source and every `ts` block in the docs, and checks each line of the form
// `expression; // => value`. Those of files.md and recordings.md need a disk, and run in io/disk.node.test.ts.
import { it } from "vitest";
import { blocksIn, runExample } from "./support/examples.js";

const sources = import.meta.glob("../ts/**/*.ts", { query: "?raw", import: "default", eager: true });
const pages = import.meta.glob(["../README.md", "../docs/*.md", "!../docs/{files,recordings}.md"], {
  query: "?raw",
  import: "default",
  eager: true,
});

for (const [file, source] of Object.entries(sources)) {
  for (const [, comment] of source.matchAll(/@example\n([\s\S]*?)\*\//g)) {
    const code = comment.replace(/^\s*\* ?/gm, "");
    it(`${file.slice(3)}: ${code.split("\n")[0]}`, () => runExample(code));
  }
}

for (const [file, page] of Object.entries(pages)) {
  for (const [i, code] of blocksIn(page).entries()) it(`${file.slice(3)}: block ${i + 1}`, () => runExample(code));
}

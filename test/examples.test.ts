// Runs every @example in the source and every `ts` block in the docs, and checks each line of the form
// `expression; // => value`. Blocks that use files need a disk, and run in io/disk.node.test.ts.
import { it } from "vitest";
import { expectBlockHolds, MANUAL, runExample } from "./support/examples.js";

const sources = import.meta.glob("../ts/**/*.ts", { query: "?raw", import: "default", eager: true });

for (const [file, source] of Object.entries(sources)) {
  for (const [, comment] of source.matchAll(/@example\n([\s\S]*?)\*\//g)) {
    const code = comment.replace(/^\s*\* ?/gm, "");
    it(`${file.slice(3)}: ${code.split("\n")[0]}`, () => runExample(code));
  }
}

for (const block of MANUAL) if (!block.usesFiles) it(block.name, () => expectBlockHolds(block));

import * as tetrode from "tetrode";
import * as parallel from "tetrode/parallel";
import * as plot from "tetrode/plot";
import { expect, onTestFinished } from "vitest";
import { blocksIn } from "../../site/examples/blocks.js";
import { runBlock } from "../../site/examples/run.js";

const AsyncFunction = (async () => {}).constructor;

const check = (actual, expected) => expect(ArrayBuffer.isView(actual) ? [...actual] : actual).toEqual(expected);

/** Runs an `@example`, with the library's exports in scope. It must check at least one value. */
export async function runExample(code) {
  const { threads } = tetrode.backend();
  onTestFinished(() => tetrode.configure({ threads }));
  expect.hasAssertions();
  const body = code.replace(/^import .*$/gm, "").replace(/^(.*);\s*\/\/ => (.*)$/gm, "check($1, $2);");
  const names = { check, ...tetrode, ...parallel, ...plot };
  await new AsyncFunction(...Object.keys(names), `{${body}\n}`)(...Object.values(names));
}

// The tutorial is followed in an installed package, by product/packages.process.test.ts.
const pages = import.meta.glob(["../../README.md", "../../docs/*.md", "!../../docs/tutorial.md"], {
  query: "?raw",
  import: "default",
  eager: true,
});

export const MANUAL = Object.entries(pages).flatMap(([file, page]) =>
  blocksIn(page).map((block, i) => ({
    ...block,
    name: `${file.slice(6)}: block ${i + 1}`,
    usesFiles: /tetrode\/io|saveFigure/.test(block.code),
  })),
);

/** Runs a block of the manual, with only what it imports. Each `// =>` must hold, and it must draw its picture. */
export async function expectBlockHolds(block, more = {}) {
  const outputs = [];
  await runBlock(block, { tetrode, "tetrode/parallel": parallel, "tetrode/plot": plot, ...more }, (output) =>
    outputs.push(output),
  );
  const checked = outputs.filter(({ expected }) => expected !== undefined);
  for (const { value, expected } of checked) check(value, new Function(`return ${expected}`)());
  expect(checked).toHaveLength(block.code.split("// => ").length - 1);
  const figures = outputs.flatMap(({ svg }) => svg ?? []);
  expect(figures).toEqual(block.picture ? [expect.not.stringMatching(/NaN|undefined/)] : []);
  expect(checked.length + figures.length).toBeGreaterThan(0);
}

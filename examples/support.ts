// What the examples share. Each runs as `npm run example examples/NAME.ts [PATH]`: on a simulation, or on the
// recording at PATH. It writes NAME.html to the working folder.
import { writeFile } from "node:fs/promises";
import { parse } from "node:path";
import { type Block, toHtml } from "tetrode/plot";

export const [, script = "", path] = process.argv;

/** Prints the paragraphs, and writes them with the figures. */
export async function report(title: string, blocks: Block[]): Promise<void> {
  const file = `${parse(script).name}.html`;
  await writeFile(file, toHtml(`${title}${path ? "" : " (simulated)"}`, blocks));
  console.log([...blocks.filter((block) => typeof block === "string"), `The figures are in ${file}.`].join("\n"));
}

export const rounded = (values: ArrayLike<number>, digits = 3): string =>
  Array.from(values, (value) => Number(value.toFixed(digits))).join(", ");

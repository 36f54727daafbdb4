// What the examples share. Each runs as `npm run example examples/NAME.ts [PATH]`: on a simulation, or on the
// recording at PATH. It writes NAME.html to the working folder, or else a figure for a paper and its table.
import { writeFile } from "node:fs/promises";
import { parse } from "node:path";
import { save } from "tetrode/io";
import { type Block, type Figure, saveFigure, toHtml } from "tetrode/plot";

export const [, script = "", path] = process.argv;

const { name } = parse(script);

/** Prints the paragraphs, and writes them with the figures. */
export async function report(title: string, blocks: Block[]): Promise<void> {
  const file = `${name}.html`;
  await writeFile(file, toHtml(`${title}${path ? "" : " (simulated)"}`, blocks));
  console.log([...blocks.filter((block) => typeof block === "string"), `The figures are in ${file}.`].join("\n"));
}

/** Writes a figure as NAME.pdf and NAME.svg, and the table behind it as NAME.csv. */
export async function publish(figure: Figure, table: object): Promise<void> {
  await saveFigure(`${name}.pdf`, figure);
  await saveFigure(`${name}.svg`, figure);
  await save(`${name}.csv`, table);
  console.log(`The figure is in ${name}.pdf and ${name}.svg, and its table in ${name}.csv.`);
}

export const rounded = (values: ArrayLike<number>, digits = 3): string =>
  Array.from(values, (value) => Number(value.toFixed(digits))).join(", ");

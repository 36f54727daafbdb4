// Makes the manual's pictures from the code above each.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import * as tetrode from "tetrode";
import * as io from "tetrode/io";
import * as parallel from "tetrode/parallel";
import * as plot from "tetrode/plot";
import { type Block, blocksIn } from "./examples/blocks.js";
import { runBlock } from "./examples/run.js";

export const PAGES = [
  "README.md",
  ...readdirSync("docs").flatMap((name) => (name.endsWith(".md") ? [`docs/${name}`] : [])),
];

const MODULES = { tetrode, "tetrode/io": io, "tetrode/parallel": parallel, "tetrode/plot": plot };

/** A tenth of a pixel is as much as shows. */
const rounded = (svg: string): string =>
  svg.replace(/ (d|x|y|cx|cy|x1|x2|y1|y2|width|height|transform)="[^"]*"/g, (field) =>
    field.replace(/\d+\.\d{2,}(?!\d*e)/g, (number) => String(Number(Number(number).toFixed(1)))),
  );

/** In a folder of its own, as it may save files. */
async function figureOf(block: Block): Promise<string | undefined> {
  const [home, folder] = [process.cwd(), mkdtempSync(join(tmpdir(), "tetrode-"))];
  const figures: string[] = [];
  process.chdir(folder);
  try {
    await runBlock(block, MODULES, (output) => output.kind === "figure" && figures.push(output.svg));
  } finally {
    process.chdir(home);
    rmSync(folder, { recursive: true });
  }
  return figures.at(-1);
}

/** The text of each picture, by its path. */
export async function makePictures(): Promise<Map<string, string>> {
  const pictures = new Map<string, string>();
  for (const page of PAGES)
    for (const block of blocksIn(readFileSync(page, "utf8"))) {
      if (!block.picture) continue;
      const svg = await figureOf(block);
      if (!svg) throw new Error(`The code above ${block.picture}, in ${page}, draws nothing.`);
      pictures.set(join(dirname(page), block.picture), `${rounded(svg)}\n`);
    }
  return pictures;
}

/// <reference types="vite/client" />
// A result as a program: the analysis's own source, and one call of it.
import * as core from "tetrode";
import * as io from "tetrode/io";

const SOURCES = import.meta.glob<string>("../analyses/*.ts", { query: "?raw", import: "default", eager: true });
const IMPORT = /^import (type )?\{([^}]*)\} from "([^"]+)";\n/gm;
const STRING = /"(?:[^"\\]|\\.)*"/g;

const ENDING = `
for (const line of [...result.notes, ...result.used.map(describe)]) console.log(line);
for (const [name, figure] of Object.entries(result.figures)) await saveFigure(\`\${name}.svg\`, figure);
for (const [name, table] of Object.entries(result.tables)) await save(\`\${name}.csv\`, table);
const plain = (_: string, value: unknown) => (ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value);
await writeFile("tables.json", JSON.stringify(result.tables, plain));
`;

/** The import statements that some sources and a call need, with each name once. */
function importsOf(sources: string[], call: string): string {
  const words = new Set(call.replace(STRING, "").match(/(?<![.\w])\w+\b(?!:)/g));
  const used = (module: object): string[] => Object.keys(module).filter((name) => words.has(name));
  const names: Record<string, string[]> = {
    "node:fs/promises": ["writeFile"],
    tetrode: used(core),
    "tetrode/io": ["save", ...used(io)],
    "tetrode/plot": ["saveFigure"],
  };
  for (const [, onlyTypes = "", list = "", from = ""] of sources.join("").matchAll(IMPORT))
    names[from]?.push(...list.split(",").flatMap((name) => (name.trim() ? [onlyTypes + name.trim()] : [])));
  return Object.entries(names)
    .map(([from, all]) => {
      const kept = [...new Set(all)].filter(
        (name) => !(name.startsWith("type ") && all.includes(name.slice("type ".length))),
      );
      return `import { ${kept.join(", ")} } from "${from}";\n`;
    })
    .join("");
}

const sourceOf = (name: string): string => SOURCES[`../analyses/${name}.ts`]!;

/** A module of analyses/, and those of that folder that it needs. */
const withImported = (name: string): string[] => [
  name,
  ...[...sourceOf(name).matchAll(/ from "\.\/(\w+)\.js";/g)].flatMap(([, other = ""]) => withImported(other)),
];

/** @param argument The code of the analysis's input, in which `path` names the recording. */
export function programOf(analysis: string, argument: string, path: string | undefined): string {
  const modules = [analysis, ...(argument.includes("spikesOf(") ? ["binned"] : [])].flatMap(withImported);
  const sources = [...new Set(modules)].map(sourceOf);
  return [
    `// In a project that has Tetrode: npx tsx ${analysis}.mts${path === undefined ? "" : " [PATH]"}\n`,
    importsOf(sources, argument),
    ...sources.map((source) => source.replace(IMPORT, "").replace(/^export /gm, "")),
    "\n",
    path === undefined ? "" : `const path = process.argv[2] ?? ${JSON.stringify(path)};\n`,
    `const result = ${analysis}(${argument});\n`,
    ENDING,
  ].join("");
}

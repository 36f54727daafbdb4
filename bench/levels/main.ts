// npm run bench:levels -- [TEXT...]
// Measures each test's level and power. With no text it runs every case, and writes the table in docs/conclusions.md;
// with some, it prints the cases whose test or data contain one. It fails if a case misses its bound.
import { configure, type WarningCode } from "tetrode";
import { tableHead, tableLine } from "../format.js";
import { fillMeasured } from "../page-table.js";
import type { Case } from "./case.js";
import { cases as decoding } from "./decoding.js";
import { cases as everyday } from "./everyday.js";
import { cases as replay } from "./replay.js";
import { cases as synapses } from "./synapses.js";
import { cases as terms } from "./terms.js";
import { cases as trials } from "./trials.js";

const CASES = [...terms, ...trials, ...decoding, ...synapses, ...everyday, ...replay];

/** A test holds its level if at most this share of a null's p-values is below each threshold. */
const BOUNDS = [
  { threshold: 0.05, most: 0.08 },
  { threshold: 0.001, most: 0.01 },
] as const;

/** The warnings by which a test says that it may not hold. */
const DOUBTS: readonly WarningCode[] = [
  "DEPENDENT_RESIDUALS",
  "SLOW_FEATURE",
  "TOO_FEW_SPIKES",
  "FAST_SYNCHRONY",
  "LABELS_IN_BLOCKS",
  "TOO_FEW_SHUFFLES",
  "FOLDS_LEAK",
];

async function measure({ test, data, kind, power = 0, run }: Case): Promise<{ line: string; missed: boolean }> {
  const heard = new Set<WarningCode>();
  configure({ onWarning: ({ code }) => heard.add(code) });
  const all = Array.from(await run());
  const given = all.filter((p) => !Number.isNaN(p));
  // A declined test cannot be a false alarm, so it must not dilute a level. It is a miss for the power.
  const total = kind === "effect" ? all.length : given.length;
  const shares = BOUNDS.map(({ threshold }) => given.filter((p) => p < threshold).length / Math.max(total, 1));
  const missed =
    kind === "effect" ? shares[0]! < power : kind === "null" && BOUNDS.some(({ most }, i) => shares[i]! > most);
  const cells = shares.map((share) => `${(100 * share).toFixed(1)}%`).map((cell) => (missed ? `**${cell}**` : cell));
  const doubts = DOUBTS.filter((code) => heard.has(code)).map((code) => `\`${code}\``);
  const counts = [all.length, all.length - given.length || ""].map(String);
  return { line: tableLine([test, data, ...counts, ...cells, doubts.join(", ")]), missed };
}

const TITLES = { null: "No effect", misuse: "No effect, and the wrong test", effect: "A real effect" } as const;
const HEAD = tableHead(["test", "data", "tests", "NaN", "p < 0.05", "p < 0.001", "warns"]);

const asked = process.argv.slice(2);
const chosen = CASES.filter(
  ({ test, data }) => asked.length === 0 || asked.some((text) => `${test} ${data}`.includes(text)),
);
if (chosen.length === 0) throw new Error(`No case contains ${asked.join(" or ")}.`);
const lines: string[] = [];
const put = (line: string): void => {
  lines.push(line);
  console.log(line);
};
for (const [kind, title] of Object.entries(TITLES)) {
  const own = chosen.filter((entry) => entry.kind === kind);
  if (own.length > 0) put(`### ${title}\n\n${HEAD}`);
  for (const entry of own) {
    const { line, missed } = await measure(entry);
    put(line);
    if (missed) process.exitCode = 1;
  }
  if (own.length > 0) put("");
}
if (asked.length === 0) fillMeasured("docs/conclusions.md", lines.slice(0, -1));

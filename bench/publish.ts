// npm run bench:publish
// Writes the latest result of every row to docs/benchmarks.md, the README and the README's chart.
import { writeFileSync } from "node:fs";
import { chartOf, type Ratio } from "./chart.js";
import { tableHead, tableLine, times } from "./format.js";
import { fillMeasured } from "./page-table.js";
import { fastestPeer, loadResult, overUsualCall, speedUp } from "./results.js";
import { ROWS } from "./rows.js";
import { BROWSER, SCALING, SPEED, type Table } from "./tables.js";

const measured = ROWS.map((row) => ({ row, result: loadResult(row.id) }));
const { machine, native, wasm } = measured[0]!.result;
const unfit = measured.find(({ result }) => result.reused || result.machine !== machine);
if (unfit) throw new Error(`${unfit.row.id} was not measured beside its peers on this machine. Run it again.`);

const ratios = measured.flatMap(({ row, result }): Ratio[] => [
  { row: row.id, backend: "native", ratio: speedUp(result, result.native) },
  { row: row.id, backend: "WASM", ratio: speedUp(result, result.wasm) },
]);

function spreadOf(backend: Ratio["backend"]): { median: string; worst: string } {
  const sorted = ratios.filter((entry) => entry.backend === backend).sort((a, b) => a.ratio - b.ratio);
  const middle = (sorted.length - 1) / 2;
  return {
    median: times((sorted[Math.floor(middle)]!.ratio + sorted[Math.ceil(middle)]!.ratio) / 2),
    worst: `${times(sorted[0]!.ratio)} (\`${sorted[0]!.row}\`)`,
  };
}

const headlines = measured.filter(({ row }) => row.headline);
const browser = `Chromium ${headlines[0]!.result.chromium!.version.split(".")[0]}`;
const hardware =
  `Measured on: ${machine}, ${browser}. The peers have every core, the addon ${native.threads} threads with ` +
  `${native.simd.toUpperCase()}, and WASM ${wasm.threads} threads.`;
const [nativeSpread, wasmSpread] = [spreadOf("native"), spreadOf("WASM")];

const linesOf = (table: Table, rows: typeof measured): string[] => [
  table.head,
  ...rows.map(({ row, result }) => table.lineOf(row, result)),
];

fillMeasured("docs/benchmarks.md", [hardware, "", ...linesOf(SPEED, measured)]);
fillMeasured("docs/benchmarks.md", linesOf(BROWSER, headlines), "browser");
fillMeasured("docs/benchmarks.md", linesOf(SCALING, measured), "scaling");
fillMeasured("README.md", [
  tableHead(["task", "fastest way in Python", "native", "WASM", "in an isolated page", "native over the usual call"]),
  ...headlines.map(({ row, result }) =>
    tableLine([
      `${row.headline}${result.simulated ? " (simulated)" : ""}`,
      fastestPeer(result).peer,
      ...[result.native, result.wasm, result.chromium!.isolated].map((ours) => times(speedUp(result, ours))),
      fastestPeer(result) === result.timings[0] ? "" : overUsualCall(result),
    ]),
  ),
  tableLine([`the median of all ${measured.length} rows`, "", nativeSpread.median, wasmSpread.median, "", ""]),
  tableLine(["the worst row", "", nativeSpread.worst, wasmSpread.worst, "", ""]),
  "",
  hardware,
]);
writeFileSync("docs/speed.svg", chartOf(ratios, "Speed over the fastest way in Python"));

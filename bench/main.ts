// npm run bench -- [--reuse-peers] [ROW...]
// Measures the peers and each of our engines on the same inputs, and prints Markdown tables.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { measureInChromium } from "./chromium.js";
import { loadResult, type Peers, type Result, saveResult } from "./results.js";
import { chooseRows, machine, measureOurs } from "./run.js";
import { SCALING, SPEED } from "./tables.js";

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { "reuse-peers": { type: "boolean" } },
});

const PEERS_ENVIRONMENT = {
  TETRODE_DATA: "../shared/data",
  ...process.env,
  // These two hold OpenBLAS back from its best kernels.
  OPENBLAS_CORETYPE: undefined,
  OPENBLAS_L2_SIZE: undefined,
};

function measurePeers(suite: string, id: string): Peers & { reused: boolean } {
  const folder = `build/bench/${id}`;
  const reused = flags["reuse-peers"] === true && existsSync(`${folder}/peers.json`);
  if (!reused) {
    const args = ["bench/peers/run.py", suite, id, folder];
    execFileSync(".venv/peers/bin/python", args, { env: PEERS_ENVIRONMENT, stdio: ["ignore", 2, 2] });
  }
  return { ...JSON.parse(readFileSync(`${folder}/peers.json`, "utf8")), reused };
}

const chosen = chooseRows(positionals);
console.log(machine());
if (flags["reuse-peers"]) console.log("The peers' times are from an earlier run: use these ratios for tuning only.");
console.log(`\n${SPEED.head}`);
for (const row of chosen) {
  const result: Result = {
    machine: machine(),
    ...measurePeers(row.suite, row.id),
    native: measureOurs(row.id, "native")!,
    wasm: measureOurs(row.id, "wasm")!,
    nativeAlone: measureOurs(row.id, "nativeAlone")!,
    wasmAlone: measureOurs(row.id, "wasmAlone")!,
    narrow: measureOurs(row.id, "narrow")!,
    chromium: row.headline ? await measureInChromium(row.id) : undefined,
  };
  saveResult(row.id, result);
  console.log(SPEED.lineOf(row, result));
}
console.log(`\n${SCALING.head}`);
for (const row of chosen) console.log(SCALING.lineOf(row, loadResult(row.id)));

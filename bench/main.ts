// npm run bench -- [--reuse-peers] [ROW...]
// Measures the peers, the addon and WASM on the same inputs, and prints a Markdown table.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { chooseRows, digits, machine, measureOurs, megabytes, TETRODE_DATA, time } from "./run.js";

interface PeerTiming {
  peer: string;
  seconds: number;
  added_bytes: number | null;
  note: string;
}

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { "reuse-peers": { type: "boolean" } },
});

function measurePeers(suite: string, id: string, folder: string): PeerTiming[] {
  if (!flags["reuse-peers"] || !existsSync(`${folder}/timings.json`)) {
    // These two hold OpenBLAS back from its best kernels.
    const env = { ...process.env, TETRODE_DATA, OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };
    execFileSync(".venv/peers/bin/python", ["bench/peers/run.py", suite, id, folder], { env, stdio: ["ignore", 2, 2] });
  }
  const timings: PeerTiming[] = JSON.parse(readFileSync(`${folder}/timings.json`, "utf8"));
  return timings.sort((a, b) => a.seconds - b.seconds);
}

const ratio = (value: number, target: number): string => `${digits(value)}×${value < target ? " **missed**" : ""}`;

const chosen = chooseRows(positionals);
console.log(machine());
if (flags["reuse-peers"]) console.log("The peers' times are from an earlier run: use these ratios for tuning only.");
console.log("\n| row | fastest peer | native | ratio | target | WASM | ratio | MB: peer, native, WASM |");
console.log("| --- | --- | --- | --- | --- | --- | --- | --- |");
const notes = new Set<string>();
for (const { suite, id, target, wasmTarget = 1, needsRecordings } of chosen) {
  if (needsRecordings && !existsSync(TETRODE_DATA)) {
    notes.add(`${id}: skipped; set TETRODE_DATA to the folder of real recordings.`);
    continue;
  }
  const folder = `build/bench/${id}`;
  const peers = measurePeers(suite, id, folder);
  const [peer, native, wasm] = [peers[0]!, measureOurs(id, "native")!, measureOurs(id, "wasm")!];
  const name = ({ peer, seconds, note }: PeerTiming): string => `${peer} ${time(seconds)}${note && ` (${note})`}`;
  const cells = [
    `\`${id}\``,
    name(peer),
    time(native.seconds),
    ratio(peer.seconds / native.seconds, target),
    `${target}×`,
    time(wasm.seconds),
    ratio(peer.seconds / wasm.seconds, wasmTarget),
    [peer.added_bytes, native.addedBytes, wasm.addedBytes].map(megabytes).join(", "),
  ];
  console.log(`| ${cells.join(" | ")} |`);
  notes.add(`The addon used ${native.simd}.`);
  if (peers.length > 1) notes.add(`\`${id}\`, slower peers: ${peers.slice(1).map(name).join("; ")}.`);
}
console.log(["", ...[...notes].map((note) => `- ${note}`)].join("\n"));

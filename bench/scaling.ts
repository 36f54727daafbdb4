// npm run bench:scaling -- [ROW...]
// Times each row at its size and at ten times that, on the inputs that `npm run bench` has left.
import { loadResult, saveResult } from "./results.js";
import { chooseRows, machine, measureOurs } from "./run.js";
import { SCALING } from "./tables.js";

function growthOf(id: string, engine: "native" | "wasm"): number | null {
  const large = measureOurs(id, engine, 10);
  return large && large.seconds / measureOurs(id, engine)!.seconds;
}

console.log(`${machine()}\n\n${SCALING.head}`);
for (const row of chooseRows(process.argv.slice(2)).filter(({ fixed }) => !fixed)) {
  const result = {
    ...loadResult(row.id),
    growth: { native: growthOf(row.id, "native"), wasm: growthOf(row.id, "wasm") },
  };
  saveResult(row.id, result);
  console.log(SCALING.lineOf(row, result));
}

// npm run bench:scaling -- [ROW...]
// Times each row at its size and at ten times that, on the inputs that `npm run bench` has left.
import { existsSync } from "node:fs";
import { chooseRows, digits, machine, measureOurs, megabytes, time } from "./run.js";

const MOST_GROWTH = 13;

function cells(id: string, backend: string): string[] {
  const large = measureOurs(id, backend, 10);
  if (!large) return ["too large", "", ""];
  const small = measureOurs(id, backend)!;
  const growth = large.seconds / small.seconds;
  return [
    time(large.seconds),
    `${digits(growth)}×${growth > MOST_GROWTH ? " **missed**" : ""}`,
    `${megabytes(small.addedBytes)} → ${megabytes(large.addedBytes)}`,
  ];
}

console.log(`${machine()}\n\n| row | native | growth | MB | WASM | growth | MB |\n|${" --- |".repeat(7)}`);
for (const { id } of chooseRows(process.argv.slice(2)).filter(({ fixed }) => !fixed)) {
  const measured = existsSync(`build/bench/${id}`)
    ? ["native", "wasm"].flatMap((backend) => cells(id, backend))
    : [`no inputs: run "npm run bench -- ${id}"`];
  console.log(`| \`${id}\` | ${measured.join(" | ")} |`);
}

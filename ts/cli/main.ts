#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, InvalidArgumentError, Option } from "commander";
import { configure } from "../backend/select.js";
import { messageOf } from "../base/errors.js";
import { plainText } from "../base/format.js";
import { fitCommand } from "./fit.js";
import { infoCommand } from "./info.js";
import { openCommand } from "./open.js";
import { clearProgress } from "./output.js";
import { peaksCommand } from "./peaks.js";
import { workerCommand } from "./worker.js";

function parseNumber(text: string): number {
  if (text.trim() === "" || Number.isNaN(Number(text))) throw new InvalidArgumentError("It is not a number.");
  return Number(text);
}

function parseStrengths(text: string): number[] {
  const strengths = text.split(",").map(parseNumber);
  if (strengths.every((strength) => strength >= 0 && strength < Infinity)) return strengths;
  throw new InvalidArgumentError("Each must be finite, and 0 or more.");
}

function parseLimits(text: string): (number | null)[] {
  const [least = "", most = "", ...extra] = text.split(":");
  if (extra.length > 0 || text === "") throw new InvalidArgumentError("Write MIN, MIN:MAX or :MAX.");
  return [least, most].map((limit) => (limit === "" ? null : parseNumber(limit)));
}

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function complain(message: string): void {
  clearProgress();
  console.error(`tetrode: ${plainText(message.trim())}`);
}

const program = new Command("tetrode")
  .description("Systems-neuroscience analysis of NWB, SpikeGLX, Open Ephys, MATLAB, NumPy, CSV and other files")
  .version(createRequire(import.meta.url)("../../package.json").version)
  .configureOutput({ outputError: (text) => complain(text.replace(/^error: /, "")) });

const KEY = ["--key <name>", "the entry of an NWB file or another recording"] as const;
const SPIKES = ["--spikes", "read a CSV file as a unit and a spike time in each row"] as const;

program
  .command("info")
  .description("say what a file or a recording's folder holds")
  .argument("<file>")
  .option(...KEY)
  .option(...SPIKES)
  .option("--json", "print JSON")
  .action(infoCommand);

program
  .command("peaks")
  .description("list a signal's peaks as CSV. Limits are MIN, MIN:MAX or :MAX; a lone colon only measures")
  .argument("<file>")
  .option(...KEY)
  .option("--column <label>", "one column (default: each in turn)")
  .option("--height <limits>", "of the peak", parseLimits)
  .option("--threshold <limits>", "of the drop to each neighbouring sample", parseLimits)
  .option("--distance <samples>", "the least spacing", parseNumber)
  .option("--prominence <limits>", "of the height above the higher base", parseLimits)
  .option("--width <limits>", "in samples", parseLimits)
  .option("--plateau-size <limits>", "of the samples in a flat top", parseLimits)
  .option("--wlen <samples>", "the window in which bases are sought", parseNumber)
  .option("--rel-height <share>", "how far below the top a width is measured (default: 0.5)", parseNumber)
  .addOption(
    new Option("--nan-policy <policy>", "whether NaN is a gap or an error (default: gap)").choices(["gap", "raise"]),
  )
  .option("--json", "print JSON")
  .action(peaksCommand);

program
  .command("fit")
  .description(
    "fit a coupled Poisson GLM at a cross-validated strength, and test its pairs; save the model and an HTML report",
  )
  .argument("[file]", "spikes or counts (default: a simulation)")
  .option(...KEY)
  .option(...SPIKES)
  .option("--bin-size <seconds>", "for spikes (default: 0.01)", parseNumber)
  .option("--window <bins>", "the length of the history", parseNumber, 80)
  .option("--functions <count>", "raised cosines in the history", parseNumber, 8)
  .option("--strengths <list>", "ridge strengths to try, with commas", parseStrengths, [1e-4, 1e-3, 1e-2, 0.1])
  .option("--folds <count>", "of the cross-validation", parseNumber, 3)
  .option("--no-pairs", "do not test the pairs for coupling and synapses, which is slow for hundreds of neurons")
  .option("--out <folder>", "where model.npz and report.html go, in place of earlier ones (default: NAME-fit)")
  .option("--json", "print JSON")
  .action(fitCommand);

program
  .command("open")
  .description("view and analyse a recording in the browser")
  .argument("[file]", "a file or a folder (default: a simulation)")
  .option("--no-browser", "only print the address")
  .option("--port <number>", "on this machine alone; 0 takes a free one", parseNumber, 0)
  .option("--follow-links", "also serve what the folder's links lead to outside it")
  .action(openCommand);

program
  .command("worker")
  .description("run the tasks of createQueue, from Redis")
  .addOption(new Option("--redis <url>", "the server, such as redis://localhost:6379").env("TETRODE_REDIS"))
  .option("--name <queue>", "the queue's name", "tetrode")
  .option("--workers <count>", "jobs to run at once (default: one for each core)", parseNumber)
  .option("--threads <count>", "threads for each job (default: the cores over the workers)", parseNumber)
  .option("--stall-timeout <seconds>", "how soon a dead worker's job goes to another (default: 10)", parseNumber)
  .option("--root <folder>", "let jobs read below this folder; can be repeated", repeated)
  .option("--allow-url <prefix>", "let jobs read below this URL; can be repeated", repeated)
  .addHelpText(
    "after",
    "\nWith --root or --allow-url, jobs can read nothing else. With neither, they can read whatever this process can.",
  )
  .action(workerCommand);

configure({ onWarning: ({ message }) => complain(`warning: ${message}`) });
// A reader such as `head` may leave before the end.
process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));
try {
  await program.parseAsync();
} catch (error) {
  complain(messageOf(error));
  process.exitCode = 1;
}

#!/usr/bin/env node
import { Command, InvalidArgumentError, Option } from "commander";
import { TetrodeError } from "../base/errors.js";
import { fitCommand } from "./fit.js";
import { workerCommand } from "./worker.js";

function parseNumber(text: string): number {
  if (text.trim() === "" || Number.isNaN(Number(text))) throw new InvalidArgumentError("It is not a number.");
  return Number(text);
}

const program = new Command("tetrode");
program
  .command("fit")
  .description("fit a coupled Poisson GLM, and score it on held-out data")
  .argument("[file]", "pynapple NPZ of counts or spikes (default: a simulation)")
  .option("--bin-size <seconds>", "bin size for spikes (default: 0.01)", parseNumber)
  .option("--strength <number>", "ridge strength", parseNumber, 1e-4)
  .action(fitCommand);

program
  .command("worker")
  .description("run the tasks of createQueue, from Redis")
  .addOption(new Option("--redis <url>", "the server, such as redis://localhost:6379").env("TETRODE_REDIS"))
  .option("--name <queue>", "the queue's name", "tetrode")
  .option("--workers <count>", "jobs to run at once (default: one for each core)", parseNumber)
  .option("--threads <count>", "threads for each job (default: the cores over the workers)", parseNumber)
  .option("--stall-timeout <seconds>", "how soon a dead worker's job goes to another (default: 10)", parseNumber)
  .action(workerCommand);

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof TetrodeError)) throw error;
  console.error(`tetrode: ${error.message}`);
  process.exitCode = 1;
}

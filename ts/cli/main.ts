import { Command, InvalidArgumentError } from "commander";
import { TetrodeError } from "../base/errors.js";
import { fitCommand } from "./fit.js";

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

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof TetrodeError)) throw error;
  console.error(`tetrode: ${error.message}`);
  process.exitCode = 1;
}

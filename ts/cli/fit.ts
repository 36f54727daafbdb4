import { mkdir } from "node:fs/promises";
import { basename, join, parse, resolve } from "node:path";
import { simulateHeadDirection } from "../analysis/index.js";
import { type BackendInfo, backend } from "../backend/select.js";
import { checkInteger, checkPositive } from "../base/check.js";
import { FileError } from "../base/errors.js";
import { describe, formatTable } from "../base/format.js";
import { collectWarnings, type TetrodeWarning, warn } from "../base/warnings.js";
import { RaisedCosineLogConv } from "../basis/index.js";
import { fitCoupling, timeRescalingTest } from "../inference/index.js";
import { saveModel } from "../io/index.js";
import { blaming } from "../io/source/source.js";
import { writeFile } from "../io/source/target.js";
import { type Label, SparseCounts, Ts, Tsd, TsdFrame, TsGroup } from "../series/index.js";
import { samplingRate } from "../series/sampling.js";
import { type InputFlags, loadInput } from "./input.js";
import { print, printJson, withProgress } from "./output.js";
import { findPredictors, findSynapses, type PairTest, type Synapse, skipped, tally } from "./pairs.js";
import { reportOf, scoreText } from "./report.js";

export interface FitFlags extends InputFlags {
  binSize?: number;
  window: number;
  functions: number;
  strengths: number[];
  folds: number;
  pairs: boolean;
  out?: string;
  json?: boolean;
}

/** What --json prints. */
export interface FitSummary {
  data: string;
  backend: BackendInfo;
  bins: number;
  binSize: number;
  heldOutBins: number;
  strength: number;
  candidates: { strength: number; score: number }[];
  /** The last two are of the time-rescaling test, on the held-out bins. */
  neurons: { label: Label; score: number; converged: boolean; ksStatistic: number; ksPValue: number }[];
  /** The pairs in which one neuron's past helps to predict the other, by `termTest`. */
  predictors: PairTest;
  /** By `detectSynapses`. */
  synapses: PairTest<Synapse>;
  warnings: string[];
  seconds: number;
  model: string;
  report: string;
}

const DEFAULT_BIN_SIZE = 0.01;

/** A file of counts has no `spikes`. */
async function load(file: string | undefined, flags: FitFlags): Promise<{ counts: SparseCounts; spikes?: TsGroup }> {
  const binSize = checkPositive("--bin-size", flags.binSize ?? DEFAULT_BIN_SIZE);
  const data =
    file === undefined ? simulateHeadDirection({ seed: 1 }).spikes : await loadInput(file, flags, ["TsGroup"]);
  if (data instanceof TsGroup || data instanceof Ts) {
    const spikes = data instanceof Ts ? new TsGroup([data]) : data;
    return { counts: spikes.countSparse(binSize), spikes };
  }
  if (!(data instanceof TsdFrame || data instanceof Tsd))
    throw new FileError(`${file} holds ${describe(data)}; a fit needs counts or spikes.`, "FILE_WRONG_TYPE");
  if (!data.data.every((count) => Number.isInteger(count) || Number.isNaN(count))) {
    throw new FileError(
      `${file} holds values that are not whole counts. If it is a table of spike times, pass --spikes.`,
      "FILE_WRONG_TYPE",
    );
  }
  if (flags.binSize !== undefined) warn("OPTION_IGNORED", "--bin-size is for spikes; this file is already binned.");
  return { counts: SparseCounts.from(data instanceof Tsd ? TsdFrame.of(data, data.data, [0]) : data) };
}

/** Runs `fitCoupling` and the search for synapses, and saves the model and a report. */
export async function fitCommand(file: string | undefined, flags: FitFlags): Promise<void> {
  const basis = new RaisedCosineLogConv(
    checkInteger("--functions", flags.functions, 2),
    checkInteger("--window", flags.window, 2),
  );
  const cv = checkInteger("--folds", flags.folds, 2);
  const { counts, spikes } = await withProgress("Reading", () => load(file, flags));
  const folder = resolve(flags.out ?? `${file === undefined ? "simulation" : parse(file).name}-fit`);
  await blaming(folder, () => mkdir(folder, { recursive: true }), "write");

  const began = performance.now();
  const heard: TetrodeWarning[] = [];
  const { strengths } = flags;
  const fit = await withProgress("Fitting", (onProgress) =>
    collectWarnings(heard, () => fitCoupling(counts, basis, { strengths, cv, testPairs: false, onProgress })),
  );
  const heldOut = counts.slice(fit.heldOut.start);
  // The scores have already warned of silent neurons.
  const rescaling = collectWarnings([], () =>
    timeRescalingTest(fit.heldOut.model.predict(heldOut), heldOut, { seed: 0 }),
  );
  const seconds = Math.round(performance.now() - began) / 1000;
  // The tests can take longer than the fit, which Ctrl-C should then not lose.
  const model = join(folder, "model.npz");
  await saveModel(model, fit.model);

  const unwanted =
    counts.shape[1] < 2 ? "There is only one neuron." : flags.pairs ? undefined : "--no-pairs was given.";
  const predictors = unwanted
    ? skipped(unwanted)
    : await withProgress("Testing the coupling", (onProgress) =>
        collectWarnings(heard, () => findPredictors(fit.model, counts, { onProgress })),
      );
  const synapses =
    unwanted || !spikes
      ? skipped(unwanted ?? "It needs spike times, and the file holds counts.")
      : await withProgress("Looking for synapses", (onProgress) =>
          collectWarnings(heard, () => findSynapses(spikes, { onProgress })),
        );
  for (const { code, message } of heard) warn(code, message);

  const summary: FitSummary = {
    data: file === undefined ? "Simulated head-direction cells" : basename(file),
    backend: backend(),
    bins: counts.length,
    binSize: Number((1 / samplingRate(counts)).toPrecision(6)),
    heldOutBins: heldOut.length,
    strength: fit.strength,
    candidates: strengths.map((strength, i) => ({ strength, score: fit.cvResults!.meanTestScore[i]! })),
    neurons: counts.columns.map((label, n) => ({
      label,
      score: fit.heldOut.scores[n]!,
      converged: fit.model.model.fitInfo.neurons[n]!.converged,
      ksStatistic: rescaling.statistic[n]!,
      ksPValue: rescaling.pValue[n]!,
    })),
    predictors,
    synapses,
    warnings: heard.map(({ message }) => message),
    seconds,
    model,
    report: join(folder, "report.html"),
  };
  const html = await reportOf(summary, fit, basis, rescaling, spikes);
  await writeFile(summary.report, [new TextEncoder().encode(html)]);
  (flags.json ? printJson : printSummary)(summary);
}

function printSummary({ backend: { name, simd, threads }, neurons, ...fit }: FitSummary): void {
  const table = {
    rows: neurons.length,
    columns: 2,
    header: (column: number) => ["neuron", "pseudo-R²"][column],
    cell: (row: number, column: number) => (column === 0 ? neurons[row]!.label : scoreText(neurons[row]!.score)),
  };
  print(
    formatTable(`McFadden's pseudo-R² on the last ${fit.heldOutBins} bins, held out`, table, Infinity),
    "",
    `Backend  ${name} (${simd}, ${threads} ${threads === 1 ? "thread" : "threads"})`,
    `Data     ${fit.data}: ${neurons.length} neurons, ${fit.bins} bins of ${fit.binSize} s`,
    `Fit      ridge ${fit.strength} by cross-validation, ${neurons.filter(({ converged }) => converged).length} of ${neurons.length} neurons converged, in ${fit.seconds.toFixed(2)} s`,
    `Predicts ${tally(fit.predictors)}`,
    `Synapses ${tally(fit.synapses)}`,
    `Model    ${fit.model}`,
    `Report   ${fit.report}`,
  );
}

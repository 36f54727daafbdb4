import { backend } from "../backend/select.js";
import { checkPositive } from "../base/check.js";
import { FileError } from "../base/errors.js";
import { describe, formatTable } from "../base/format.js";
import { warn } from "../base/warnings.js";
import { RaisedCosineLogConv } from "../basis/index.js";
import { PopulationGLM } from "../glm/population-glm.js";
import { loadFile } from "../io/index.js";
import { Ts, Tsd, TsdFrame, TsGroup } from "../series/index.js";
import { simulateHeadDirection } from "./simulate.js";

export interface FitFlags {
  binSize?: number;
  strength: number;
}

const DEFAULT_BIN_SIZE = 0.01;
const TRAINING_SHARE = 0.8;

async function loadCounts(file: string | undefined, flags: FitFlags): Promise<TsdFrame> {
  const binSize = checkPositive("--bin-size", flags.binSize ?? DEFAULT_BIN_SIZE);
  if (file === undefined) return simulateHeadDirection({ neurons: 16, seconds: 600, binSize, seed: 1 });
  const data = await loadFile(file);
  if (data instanceof TsGroup) return data.count(binSize);
  if (data instanceof Ts) return new TsGroup([data]).count(binSize);
  if (flags.binSize !== undefined) warn("OPTION_IGNORED", "--bin-size is for spikes; this file is already binned.");
  if (data instanceof TsdFrame) return data;
  if (data instanceof Tsd) return TsdFrame.of(data, data.data, [0]);
  throw new FileError(`${file} holds ${describe(data)}; a fit needs counts or spikes.`, "FILE_WRONG_TYPE");
}

function timed<T>(work: () => T): [result: T, seconds: string] {
  const start = performance.now();
  const result = work();
  return [result, `${((performance.now() - start) / 1000).toFixed(2)} s`];
}

/** Fits each neuron on the recent past of all, and reports how well that predicts the recording's end. */
export async function fitCommand(file: string | undefined, flags: FitFlags): Promise<void> {
  const model = new PopulationGLM({ regularizer: "Ridge", regularizerStrength: flags.strength });
  const basis = new RaisedCosineLogConv(8, 80);
  const { name, simd, threads } = backend();
  const counts = await loadCounts(file, flags);
  console.log(`Backend  ${name} (${simd}, ${threads} ${threads === 1 ? "thread" : "threads"})`);
  console.log(`Data     ${file ?? "simulated head-direction cells"}: ${counts.width} neurons, ${counts.length} bins`);

  const [X, designTime] = timed(() => basis.computeFeatures(counts));
  console.log(`Design   ${X.width} features from ${basis.windowSize} bins of history, in ${designTime}`);

  const split = Math.floor(counts.length * TRAINING_SHARE);
  const [{ fitInfo }, fitTime] = timed(() => model.fit(X.slice(0, split), counts.slice(0, split)));
  const converged = fitInfo.neurons.filter((neuron) => neuron.converged).length;
  console.log(`Fit      ridge ${flags.strength}, ${converged} of ${counts.width} neurons converged, in ${fitTime}`);

  const scores = model.score(X.slice(split), counts.slice(split), { scoreType: "pseudo-r2-McFadden", perNeuron: true });
  const table = {
    rows: scores.length,
    columns: 2,
    header: (column: number) => ["neuron", "pseudo-R²"][column],
    cell: (row: number, column: number) =>
      column === 0 ? counts.columns[row] : Number.isNaN(scores[row]) ? "no spikes" : scores[row]!.toFixed(4),
  };
  console.log(
    formatTable(`\nMcFadden's pseudo-R² on the last ${counts.length - split} bins, held out`, table, Infinity),
  );
}

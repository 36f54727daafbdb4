// An animal's strategies in a choice between two tones. PATH is a CSV file with a row for each trial.
import { arange, GLMHMM, GridSearchCV, NDArray, Random } from "tetrode";
import { loadCsv } from "tetrode/io";
import { plotLines, plotScores } from "tetrode/plot";
import { path, report, rounded } from "./support.js";

const PREDICTORS = ["first_tone", "second_tone", "previous_choice", "previous_answer"];

interface Trials {
  X: NDArray;
  y: Float64Array;
  sessionStarts: Float64Array;
}

async function load(file: string): Promise<Trials> {
  const table = await loadCsv(file, { kind: "table" });
  const column = (name: string): Float64Array => Float64Array.from(table[name] as ArrayLike<number>);
  const [day, columns] = [column("day"), PREDICTORS.map(column)];
  const X = NDArray.from(Array.from(day, (_, trial) => columns.map((values) => values[trial]!))) as NDArray;
  return { X, y: column("choice"), sessionStarts: arange(day.length).filter((trial) => day[trial] !== day[trial - 1]) };
}

/** An animal that either attends to the tones or repeats itself. */
function simulate(): Trials {
  const random = new Random(1);
  const X = new NDArray(
    new Float64Array(5000 * 4).map(() => random.normal()),
    [5000, 4],
  );
  const truth = new GLMHMM(2).withWeights({
    coef: [
      [2, 0],
      [-2, 0],
      [0, 1.5],
      [0, 0],
    ],
    intercept: [0, 0.5],
    initialProb: [0.5, 0.5],
    transitionProb: [
      [0.98, 0.02],
      [0.05, 0.95],
    ],
  });
  const sessionStarts = arange(0, 5000, 250);
  return { X, y: truth.simulate(X, { sessionStarts, seed: 1 }).activity, sessionStarts };
}

const { X, y, sessionStarts } = path ? await load(path) : simulate();
const model = new GLMHMM(1, { restarts: 4, seed: 1, maxIter: 5000, tol: 1e-6 });
const search = new GridSearchCV(model, { nStates: [1, 2, 3] }, { cv: 4 }).fit(X, y, { sessionStarts });
const hmm = search.bestEstimator;

const probabilities = hmm.smoothProba(X, y, { sessionStarts });
const middle = Math.floor(sessionStarts.length / 2);
const shown = arange(sessionStarts[middle]!, sessionStarts[middle + 1] ?? y.length);
const byState = (values: (state: number) => Float64Array): Record<string, Float64Array> =>
  Object.fromEntries(Array.from(arange(hmm.nStates), (state) => [`state ${state}`, values(state)]));

await report("Hidden strategies", [
  `${y.length} trials in ${sessionStarts.length} sessions. Held-out sessions prefer ${hmm.nStates} states, which take ${rounded(hmm.fitInfo.occupancy, 2)} of the trials.`,
  plotScores(search, {
    xLabel: "States",
    yLabel: "Log-likelihood, held out",
  }),
  { heading: "Each state's weights" },
  plotLines(
    arange(5),
    byState((state) => Float64Array.of(...PREDICTORS.map((_, k) => hmm.coef.at(k, state)), hmm.intercept[state]!)),
    {
      xLabel: [...PREDICTORS, "bias"].map((name, k) => `${k}: ${name.replace("_", " ")}`).join(", "),
      yLabel: "Weight (log odds)",
    },
  ),
  { heading: "One session" },
  plotLines(
    shown,
    byState((state) => shown.map((trial) => probabilities.at(trial, state))),
    { xLabel: "Trial", yLabel: "Probability" },
  ),
]);

import {
  type Basis,
  BSplineEval,
  CyclicBSplineEval,
  columnStack,
  falseDiscoveryControl,
  HistoryConv,
  type IntervalSet,
  LabeledArray,
  PopulationGAM,
  RaisedCosineLogConv,
  type Tsd,
  TsdFrame,
  type TsGroup,
} from "tetrode";
import { plotTuningCurves } from "tetrode/plot";
import type { OnProgress, Result } from "./result.js";
import { fittedTime } from "./rows.js";
import { firingUnits, usableTime } from "./used.js";

export interface Encoding {
  spikes: TsGroup;
  units: number[];
  epochs?: IntervalSet;
  /** An angle is in radians. */
  features: { values: Tsd; name: string; isAngle: boolean }[];
  binSize: number;
  functions: number;
  /** The bins of a unit's own past that the model has. A feature must then add to what those tell. */
  history: number;
}

const TURN = 2 * Math.PI;
const LEAST_SPIKES = 50;
const HISTORY_FUNCTIONS = 5;
const FALSE_DISCOVERY_RATE = 0.05;

/** Refuses a time in which no bin would have its whole history. `history` is in bins. */
function checkLongEnough(time: IntervalSet, binSize: number, history: number): void {
  const longest = time.end.reduce((most, end, i) => Math.max(most, end - time.start[i]!), 0);
  const needed = (history + 1) * binSize;
  const seconds = (value: number): number => Number(value.toPrecision(9));
  if (seconds(longest) >= seconds(needed)) return;
  const [what, cure] = history > 0 ? ["A bin and its history take", "bin or history"] : ["A bin takes", "bin"];
  throw new Error(
    `${what} ${seconds(needed)} s, and the longest stretch of usable time is ${seconds(longest)} s. Choose a shorter ${cure}, or a longer epoch.`,
  );
}

/** A smooth term for each feature, labelled by its name, and one for the unit's own past. */
function basisOf({ features, functions, history }: Encoding): Basis {
  const terms: Basis[] = features.map(({ name: label, isAngle }) =>
    isAngle ? new CyclicBSplineEval(functions, { label, bounds: [0, TURN] }) : new BSplineEval(functions, { label }),
  );
  const own = { label: "own history" };
  if (history === 1) terms.push(new HistoryConv(1, own));
  else if (history !== 0) terms.push(new RaisedCosineLogConv(Math.min(HISTORY_FUNCTIONS, history), history, own));
  return terms.reduce((sum, term) => sum.add(term));
}

/** A GAM of each unit, with a smooth term for each feature. The counts are a series, so each term gets the block test. */
export function encoding(input: Encoding, onProgress?: OnProgress): Result {
  const { spikes, features, binSize, history } = input;
  const [epochs, seconds] = usableTime(spikes, input.epochs, features);
  const [firing, tally] = firingUnits(spikes, input.units, epochs);
  const countsOf = (units: number[]): TsdFrame => spikes.select(units).count(binSize, { epochs, lastBin: "drop" });
  const counts = countsOf(firing);
  checkLongEnough(epochs, binSize, history);
  const active = firing.filter((unit) => counts.column(unit).sum() >= LEAST_SPIKES);
  if (active.length === 0)
    throw new Error(
      `No unit has ${LEAST_SPIKES} spikes while the features were recorded. Choose other units, or a longer epoch.`,
    );
  // The usable time has no holes, so a bin that bridges one is within half a step of a sample.
  const columns = features.map(({ values, isAngle }) => {
    const known = values.dropna({ updateTimeSupport: false });
    const read = known.interpolate(counts, { holes: "bridge", ...(isAngle && { period: TURN }) });
    return (isAngle ? read.mod(TURN) : read).data;
  });

  // Units share a model's inputs, unless each has its own past among them.
  const groups = history > 0 ? active.map((unit) => [unit]) : [active];
  const fits = groups.flatMap((units, group) => {
    const y = countsOf(units);
    const X = new TsdFrame(y.t, columnStack(history > 0 ? [...columns, y.data] : columns), { timeSupport: epochs });
    const gam = new PopulationGAM(basisOf(input)).fit(X, y, {
      onProgress: ({ done, total }) => onProgress?.({ done: group + done / total, total: groups.length }),
    });
    const curves = features.map(({ name }) => gam.curve(name, { response: true }));
    return units.map((unit) => ({ unit, n: y.columns.indexOf(unit), gam, curves }));
  });

  const tests = fits.flatMap(({ unit, n, gam: { terms } }) =>
    features.map(({ name }) => ({ unit, feature: name, edf: terms[name]!.edf[n]!, p: terms[name]!.pValue[n]! })),
  );
  const q = falseDiscoveryControl(tests.map(({ p }) => p));
  const verdicts = input.units.map((unit) => {
    const found = tests
      .filter((test, i) => test.unit === unit && q[i]! < FALSE_DISCOVERY_RATE)
      .map(({ feature }) => feature);
    const untested = tests.filter((test) => test.unit === unit && Number.isNaN(test.p));
    const parts = [...found, ...untested.map(({ feature }) => `(${feature} not tested)`)];
    return { unit, encodes: active.includes(unit) ? parts.join(", ") || "none" : `under ${LEAST_SPIKES} spikes` };
  });

  const [figures, rates]: [Result["figures"], Record<string, number | string>[]] = [{}, []];
  for (const [i, { name }] of features.entries()) {
    const { points } = fits[0]!.curves[i]!;
    const [fit, lower, upper] = (["values", "lower", "upper"] as const).map((part) => {
      const hertz = fits.map(({ n, curves }) => points.map((_, k) => curves[i]![part].at(k, n) / binSize));
      return new LabeledArray(hertz, ["unit", "x"], { coords: { unit: active, x: points } });
    });
    figures[`feature ${i + 1}`] = plotTuningCurves(fit!, {
      band: { lower: lower!, upper: upper! },
      xLabel: name,
      yLabel: "Rate (Hz), with its 95% band",
      width: 900,
    });
    for (const [n, unit] of active.entries())
      for (const [k, x] of points.entries())
        rates.push({ unit, feature: name, x, rate: fit!.at(n, k), lower: lower!.at(n, k), upper: upper!.at(n, k) });
  }

  const { rowsUsed } = fits[0]!.gam.fitInfo;
  const few = { [`with under ${LEAST_SPIKES} spikes`]: firing.filter((unit) => !active.includes(unit)) };
  return {
    used: [
      { ...tally, used: active.length, leftOut: { ...tally.leftOut, ...few } },
      fittedTime(seconds, counts, binSize, rowsUsed),
    ],
    notes: [
      `${rowsUsed} bins. A unit encodes a feature if its term holds at a false-discovery rate of ${100 * FALSE_DISCOVERY_RATE}%. Each curve has the other terms at their means.`,
      "The test allows for bursts and drift. The bands do not, and are too narrow where those are strong.",
    ],
    figures,
    tables: { units: verdicts, terms: tests.map((test, i) => ({ ...test, q: q[i]! })), rates },
  };
}

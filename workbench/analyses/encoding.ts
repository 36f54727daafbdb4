import {
  type Basis,
  BSplineEval,
  CyclicBSplineEval,
  columnStack,
  falseDiscoveryControl,
  GAM,
  type IntervalSet,
  LabeledArray,
  RaisedCosineLogConv,
  type Tsd,
  type TsGroup,
} from "tetrode";
import { plotTuningCurves } from "tetrode/plot";
import { sampledTime } from "./clock.js";
import type { OnProgress, Result } from "./result.js";

export interface Encoding {
  spikes: TsGroup;
  units: number[];
  epochs?: IntervalSet;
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

/** A GAM of each unit, with a smooth term for each feature. The counts are a series, so each term gets the block test. */
export function encoding(input: Encoding, onProgress?: OnProgress): Result {
  const { spikes, units, features, binSize, functions, history } = input;
  const shared = features.reduce((all, { values }) => all.intersect(sampledTime(values)), spikes.timeSupport);
  const epochs = input.epochs?.intersect(shared) ?? shared;
  const counts = spikes.select(units).count(binSize, { epochs });
  const columns = features.map(({ values, isAngle }) =>
    isAngle ? values.interpolate(counts, { epochs, period: TURN }).mod(TURN) : values.interpolate(counts, { epochs }),
  );
  const terms: Basis[] = features.map(({ isAngle }, i) =>
    isAngle
      ? new CyclicBSplineEval(functions, { label: `x${i}`, bounds: [0, TURN] })
      : new BSplineEval(functions, { label: `x${i}` }),
  );
  if (history > 0)
    terms.push(new RaisedCosineLogConv(Math.min(HISTORY_FUNCTIONS, history), history, { label: "history" }));

  const active = units.filter((unit) => counts.column(unit).sum() >= LEAST_SPIKES);
  if (active.length === 0) throw new Error(`No unit has ${LEAST_SPIKES} spikes while the features were recorded.`);
  const fits = active.map((unit, done) => {
    onProgress?.({ done, total: active.length });
    const y = counts.column(unit);
    return new GAM(terms.reduce((sum, term) => sum.add(term))).fit(
      columnStack(history > 0 ? [...columns, y] : columns),
      y,
    );
  });
  const tests = fits.flatMap((gam, n) =>
    features.map(({ name }, i) => ({
      unit: active[n]!,
      feature: name,
      edf: gam.terms[`x${i}`]!.edf,
      p: gam.terms[`x${i}`]!.pValue,
    })),
  );
  const q = falseDiscoveryControl(tests.map(({ p }) => p));
  const verdicts = units.map((unit) => {
    const found = tests
      .filter((test, i) => test.unit === unit && q[i]! < FALSE_DISCOVERY_RATE)
      .map(({ feature }) => feature);
    const untested = tests.filter((test) => test.unit === unit && Number.isNaN(test.p));
    const parts = [...found, ...untested.map(({ feature }) => `(${feature} not tested)`)];
    return { unit, encodes: active.includes(unit) ? parts.join(", ") || "none" : `under ${LEAST_SPIKES} spikes` };
  });

  const [figures, rates]: [Result["figures"], Result["tables"][string]] = [{}, []];
  for (const [i, { name }] of features.entries()) {
    const curves = fits.map((gam) => gam.curve(`x${i}`, { response: true }));
    const [fit, lower, upper] = (["values", "lower", "upper"] as const).map((part) => {
      const hertz = curves.map((curve) => curve[part].map((count) => count / binSize));
      return new LabeledArray(hertz, ["unit", "x"], { coords: { unit: active, x: curves[0]!.points } });
    });
    figures[`feature ${i + 1}`] = plotTuningCurves(fit!, {
      band: { lower: lower!, upper: upper! },
      xLabel: name,
      yLabel: "Rate (Hz), with its 95% band",
      width: 900,
    });
    for (const [n, unit] of active.entries())
      for (const [k, x] of curves[n]!.points.entries())
        rates.push({ unit, feature: name, x, rate: fit!.at(n, k), lower: lower!.at(n, k), upper: upper!.at(n, k) });
  }
  const notes = [
    `${counts.length} bins. A unit encodes a feature if its term holds at a false-discovery rate of ${100 * FALSE_DISCOVERY_RATE}%. Each curve has the other terms at their means.`,
    "The test allows for bursts and drift. The bands do not, and are too narrow where those are strong.",
  ];
  return { notes, figures, tables: { units: verdicts, terms: tests.map((test, i) => ({ ...test, q: q[i]! })), rates } };
}

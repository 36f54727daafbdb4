// A population whose mask leaves each neuron few of many columns, as when each has its own history. Products with the
// whole design would be nearly all waste, so each neuron is taken alone, on its own columns and the population's rows.
import { gather, toFloat64 } from "../array/input.js";
import { positions, takeAlong } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { reportProgress, withinProgress } from "../backend/progress.js";
import { FIGURES } from "../base/enums.generated.js";
import { denseValues, type Matrix } from "../estimator/data.js";
import { type Share, spanOf, WHOLE } from "../estimator/estimator.js";
import type { Plan } from "../estimator/plan.js";
import { completeRows } from "../estimator/rows.js";
import type { Model } from "./model.js";
import { evidenceOf } from "./term-sets.js";

/** Chosen: a narrower design, or a fuller mask, does not repay the copies. */
const [FEWEST_COLUMNS, MOST_KEPT_SHARE] = [128, 1 / 16];

/** Chosen: a design that is not stored is computed for this only if it has at most so many values. */
const MOST_COMPUTED = 2 ** 25;

/** One neuron's data. `columns` are the positions of its features in the whole design. */
interface Alone {
  neuron: number;
  columns: number[];
  design: Matrix;
  counts: Matrix;
  /** Its entries of a table that is [feature, neuron]. */
  own<T extends Uint8Array | Int32Array | Float64Array>(table: T): T;
}

/** Calls `visit` for each neuron of the share, if that is worth it. Returns whether it was. */
export function eachAlone(
  model: Model,
  design: Matrix,
  counts: Matrix,
  { mask, share }: { mask: Uint8Array; share: Share },
  visit: (alone: Alone) => void,
): boolean {
  const [{ rows, columns: features }, { columns: neurons, offsets }] = [design, counts];
  if (neurons < 2 || features < FEWEST_COLUMNS || !mask.includes(0)) return false;
  if (!ArrayBuffer.isView(design.values) && rows * features > MOST_COMPUTED) return false;
  const kept = positions(neurons).map((n) => positions(features).filter((k) => mask[k * neurons + n]));
  if (kept.some(({ length }) => length > MOST_KEPT_SHARE * features)) return false;

  // A fault is found in the whole, so that its message has the right column.
  evidenceOf(model, design, counts, []);
  const [x, y, width] = [denseValues(design), denseValues(counts), (offsets?.length ?? 0) / rows];
  const flags = [design, counts, { ...counts, values: offsets ?? y, columns: width || neurons }].map(completeRows);
  const dropped = positions(rows).filter((row) => flags.some((complete) => !complete[row]));
  const [begin, end] = spanOf(share, neurons);
  for (let neuron = begin; neuron < end; neuron++) {
    // Kernels need a column, even if it is masked.
    const columns = kept[neuron]!.length > 0 ? kept[neuron]! : [0];
    const observed = new Float64Array(gather(y, [rows], [neurons], neuron));
    for (const row of dropped) observed[row] = Number.NaN;
    const { data } = takeAlong({ data: x, shape: [rows, features] }, 1, columns);
    withinProgress(neuron - begin, end - begin, () =>
      visit({
        neuron,
        columns,
        design: { values: data, rows, columns: columns.length, series: undefined },
        counts: {
          ...counts,
          values: observed,
          columns: 1,
          offsets: width > 1 ? toFloat64(gather(offsets!, [rows], [neurons], neuron)) : offsets,
        },
        own: (table) => table.slice(0, columns.length).map((_, k) => table[columns[k]! * neurons + neuron]!) as never,
      }),
    );
  }
  reportProgress(1);
  return true;
}

type Fit = ReturnType<typeof kernels.glmFit>;

/** What the kernel would give for the whole population, if it is worth fitting each neuron alone. */
export function fitEachAlone(model: Model, design: Matrix, counts: Matrix, plan: Plan, share: Share): Fit | undefined {
  const { features, neurons, mask, ridge, groups, startCoef, startIntercept } = plan;
  if (plan.groupWeights.length > 0) return undefined;
  let whole: Fit | undefined;
  eachAlone(model, design, counts, { mask, share }, ({ neuron, columns, own, ...data }) => {
    const fit = model.run(kernels.glmFit, data.design, data.counts, {
      ...plan,
      ...{ features: columns.length, neurons: 1, mask: own(mask), ridge: own(ridge), groups: own(groups) },
      ...{ startCoef: own(startCoef), startIntercept: startIntercept.subarray(neuron, neuron + 1) },
      ...WHOLE,
    });
    whole ??= {
      ...fit,
      coef: new Float64Array(features * neurons),
      figures: new Float64Array(FIGURES.length * neurons).fill(Number.NaN, 0, neurons),
      runaways: new Uint8Array(neurons * (features + 1)),
    };
    for (const [i, figure] of fit.figures.entries()) whole.figures[i * neurons + neuron] = figure;
    for (const [k, column] of columns.entries()) whole.coef[column * neurons + neuron] = fit.coef[k]!;
    for (const [k, flag] of fit.runaways.entries())
      whole.runaways[neuron * (features + 1) + (columns[k] ?? features)] = flag;
  });
  return whole;
}

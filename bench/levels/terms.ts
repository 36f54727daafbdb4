// Tests of a model's terms. A null pairs spikes with another animal's behaviour, or with other units at another time.
import {
  type ArrayInput,
  type Basis,
  BSplineEval,
  Category,
  CyclicBSplineEval,
  columnStack,
  GAM,
  type GLMOptions,
  IdentityEval,
  IntervalSet,
  type LabeledArray,
  NDArray,
  PopulationGAM,
  PopulationGLM,
  RaisedCosineLogConv,
  Random,
  type RowOptions,
  TsdFrame,
  type TsGroup,
  termTest,
  waldTest,
} from "tetrode";
import type { Case } from "./case.js";
import { calcium, clips, headDirection, linearTrack, reaching, sleepAndWake } from "./recordings.js";

type Family = NonNullable<GLMOptions["observationModel"]>;

const RIDGE: GLMOptions = { regularizer: "Ridge", regularizerStrength: 1e-4 };
const TEN_MINUTES = new IntervalSet(4424, 5024);
const heading = (): Basis => new CyclicBSplineEval(10, { label: "x", bounds: [0, 2 * Math.PI] });
const splines = (): Basis => new BSplineEval(10, { label: "x" });
const range = (count: number): number[] => Array.from({ length: count }, (_, i) => i);

function withSpikes(counts: TsdFrame, least: number): TsdFrame {
  const totals = counts.sum({ axis: 0 });
  return counts.filter((_, unit) => totals[unit]! >= least);
}

const placeCells = async (binSize = 0.01): Promise<TsdFrame> =>
  withSpikes((await linearTrack()).spikes.count(binSize, { epochs: TEN_MINUTES }), 50);

/** Stretches of the mouse's heading, one value in `step`, as long as `counts` and evenly spread over its recording. */
async function headings({ length }: TsdFrame, step: number, stretches: number): Promise<Float64Array[]> {
  const { data } = (await headDirection()).angle;
  const spacing = Math.min(15_000, Math.floor((data.length - length * step) / (stretches - 1)));
  return range(stretches).map((i) => Float64Array.from({ length }, (_, row) => data[i * spacing + row * step]!));
}

/** The rat's place, at the times that `counts` would have if they began with its ten minutes. */
async function placeFor(counts: TsdFrame): Promise<Float64Array> {
  const moved = new TsdFrame(
    counts.t.map((time) => time - counts.t[0]! + 4425),
    counts,
  );
  return Float64Array.from((await linearTrack()).position.interpolate(moved).data);
}

/** The p-values of the term "x", by a GAM on a time series. */
const byGam = (
  basis: Basis,
  inputs: ArrayInput,
  counts: TsdFrame,
  field: "pValue" | "modelPValue" = "pValue",
): number[] => [...new PopulationGAM(basis).fit(inputs, counts).terms.x![field]];

/** Those of the first term, by a GLM. */
function byGlm(
  basis: Basis,
  inputs: ArrayInput[],
  y: TsdFrame,
  options: GLMOptions = {},
  rows: RowOptions = {},
): number[] {
  const X = basis.computeFeatures(...inputs);
  const model = new PopulationGLM({ ...RIDGE, ...options }).fit(X, y, rows);
  return [...termTest(model, X, y, { basis, by: "term", ...rows }).pValues.isel({ term: 0 }).data];
}

/** Counts as a family can take them. */
function observedAs(family: Family, counts: TsdFrame): TsdFrame {
  if (family === "Bernoulli") return counts.minimum(1);
  return family === "Gamma" ? counts.add(0.1) : counts;
}

const settingsOf = (observationModel: Family): GLMOptions => ({
  observationModel,
  ...(observationModel === "Gamma" && { inverseLink: "exp" }),
});

/** Each unit moved round in time by its own amount, so that no two are related. */
function rotated(counts: TsdFrame, step = Math.floor(counts.length / counts.shape[1]!)): TsdFrame {
  const [rows, units] = counts.shape as [number, number];
  const data = counts.data.map(
    (_, i) => counts.data[(i + (rows - ((step * (i % units)) % rows)) * units) % (rows * units)]!,
  );
  return new TsdFrame(counts.t, { data, shape: [rows, units] });
}

const betweenUnits = ({ data, shape }: LabeledArray): number[] => [...data].filter((_, i) => i % (shape[0]! + 1) !== 0);

function coupling(y: TsdFrame, functions: number, window: number, test = termTest, options: GLMOptions = {}): number[] {
  const basis = new RaisedCosineLogConv(functions, window);
  const X = basis.design(y);
  return betweenUnits(test(new PopulationGLM({ ...RIDGE, ...options }).fit(X, y), X, y, { basis }).pValues);
}

const unrelated = (spikes: TsGroup, binSize: number, epochs?: IntervalSet): TsdFrame =>
  rotated(spikes.count(binSize, { epochs }));

/** Five Poisson units with 30 spikes in 600 s, and five with 3,000, in 2 ms bins. */
function rareSenders(seed: number): TsdFrame {
  const [random, rows, units] = [new Random(seed), 300_000, 10];
  const data = new Uint8Array(rows * units);
  for (const unit of range(units))
    for (const _ of range(unit < 5 ? 30 : 3000)) data[Math.floor(random.uniform() * rows) * units + unit]!++;
  return new TsdFrame(
    Float64Array.from(range(rows), (row) => 0.002 * row),
    new NDArray(data, [rows, units]),
  );
}

const wald = waldTest as typeof termTest;
const anotherHour = async (): Promise<TsdFrame> => rotated((await headDirection()).counts, 11_000);

async function anotherAnimal(field: "pValue" | "modelPValue"): Promise<number[]> {
  const counts = await placeCells();
  return (await headings(counts, 1, 11)).flatMap((angle) => byGam(heading(), angle, counts, field));
}

/** Two labels take turns, in blocks of so many trials. */
async function labelsInBlocks(length: (random: Random) => number): Promise<number[]> {
  const counts = (await reaching()).counts.binAverage(1).multiply(20);
  return range(4).flatMap((seed) => {
    const random = new Random(seed);
    const labels = range(counts.length).flatMap((block) => range(length(random)).map(() => block % 2));
    const skipped = Math.floor(length(random) * random.uniform());
    return byGam(new Category([0, 1], { label: "x" }), labels.slice(skipped, skipped + counts.length), counts);
  });
}

const OTHER_FAMILIES = ["NegativeBinomial", "Bernoulli", "Gaussian", "Gamma"] as const;
const BY_GAM = "a GAM's `pValue`";
const TERM = "`termTest`";

export const cases: Case[] = [
  { test: BY_GAM, data: "place cells, another animal's heading", kind: "null", run: () => anotherAnimal("pValue") },
  ...OTHER_FAMILIES.map(
    (family): Case => ({
      test: `${TERM}, ${family}`,
      data: "place cells, another animal's heading",
      kind: "null",
      async run() {
        const y = observedAs(family, await placeCells());
        return (await headings(y, 1, 11)).flatMap((angle) => byGlm(heading(), [angle], y, settingsOf(family)));
      },
    }),
  ),
  {
    test: `${TERM}, with weights and offsets`,
    data: "the same, given their place, and only while the rat runs",
    kind: "null",
    async run() {
      const { spikes, position } = await linearTrack();
      const runs = position.smooth(0.2).derivative().abs().threshold(20).timeSupport.dropShortIntervals(1);
      const y = withSpikes(spikes.count(0.02, { epochs: runs }), 50);
      const place = position.interpolate(y, { epochs: runs }).data;
      const rows = {
        sampleWeight: y.t.map((time) => 1.5 + Math.sin(time / 7)),
        offset: y.t.map((time) => Math.sin(time) / 4),
      };
      const basis = heading().add(new BSplineEval(10));
      return (await headings(y, 2, 11)).flatMap((angle) => byGlm(basis, [angle, place], y, {}, rows));
    },
  },
  {
    test: BY_GAM,
    data: "heading cells, another animal's place, given their heading",
    kind: "null",
    async run() {
      const { counts, angle } = await headDirection();
      const basis = splines().add(new CyclicBSplineEval(10, { bounds: [0, 2 * Math.PI] }));
      const place = await placeFor(counts.slice(0, 60_000));
      return range(11).flatMap((i) => {
        const span = [15_000 * i, 15_000 * i + 60_000] as const;
        return byGam(basis, columnStack([place, angle.data.slice(...span)]), counts.slice(...span));
      });
    },
  },
  {
    test: BY_GAM,
    data: "motor cortex, another animal's heading",
    kind: "null",
    async run() {
      const { counts } = await reaching();
      return (await headings(counts, 5, 4)).flatMap((angle) => byGam(heading(), angle, counts));
    },
  },
  {
    test: BY_GAM,
    data: "human units, and a mouse's asleep and awake, another animal's heading",
    kind: "null",
    async run() {
      const found: number[] = [];
      for (const spikes of [(await clips()).spikes, await sleepAndWake()]) {
        const counts = spikes.count(0.05).slice(0, 24_000);
        found.push(...(await headings(counts, 5, 6)).flatMap((angle) => byGam(heading(), angle, counts)));
      }
      return found;
    },
  },
  ...(["Gaussian", "Gamma"] as const).map(
    (family): Case => ({
      test: `${TERM}, ${family}`,
      data: "calcium traces, a monkey's hand velocity",
      kind: "null",
      async run() {
        const [y, { velocity }] = [await calcium(), await reaching()];
        return range(3).flatMap((i) => {
          const { data, shape } = velocity.slice(5000 * i, 5000 * i + y.length);
          return byGlm(new IdentityEval(), [{ data, shape }], y, settingsOf(family));
        });
      },
    }),
  ),
  {
    test: BY_GAM,
    data: "motor cortex in trials of 1 s, made-up labels in blocks of 5 to 15",
    kind: "null",
    run: () => labelsInBlocks((random) => 5 + 11 * random.uniform()),
  },
  {
    test: TERM,
    data: "pairs of heading cells, at different times",
    kind: "null",
    run: async () => coupling(await anotherHour(), 4, 40),
  },
  ...OTHER_FAMILIES.map(
    (family): Case => ({
      test: `${TERM}, ${family}`,
      data: "pairs of heading cells, at different times",
      kind: "null",
      async run() {
        const counts = await anotherHour();
        const basis = new RaisedCosineLogConv(4, 40);
        const [X, y] = [basis.design(counts), observedAs(family, counts)];
        const model = new PopulationGLM({ ...RIDGE, ...settingsOf(family) }).fit(X, y);
        return betweenUnits(termTest(model, X, y, { basis }).pValues);
      },
    }),
  ),
  {
    test: TERM,
    data: "pairs of hippocampal units, at different times",
    kind: "null",
    run: async () => coupling(unrelated((await linearTrack()).spikes, 0.005), 4, 40),
  },
  {
    test: TERM,
    data: "pairs of units asleep and awake, at different times",
    kind: "null",
    run: async () => coupling(unrelated(await sleepAndWake(), 0.005), 4, 40),
  },
  {
    test: TERM,
    data: "pairs of human units, at different times",
    kind: "null",
    run: async () => coupling(unrelated((await clips()).spikes, 0.01), 4, 25),
  },
  {
    test: `${TERM}, of a lasso's fit`,
    data: "pairs in motor cortex, at different times",
    kind: "null",
    run: async () =>
      coupling(rotated((await reaching()).counts), 3, 10, termTest, {
        regularizer: "Lasso",
        regularizerStrength: 0.01,
      }),
  },
  ...[termTest, wald].map(
    (test): Case => ({
      test: `\`${test.name}\``,
      data: "independent Poisson units, half of them with 30 spikes",
      kind: "null",
      run: () => range(10).flatMap((seed) => coupling(rareSenders(seed), 4, 25, test)),
    }),
  ),

  {
    test: "a GAM's `modelPValue`",
    data: "place cells, another animal's heading",
    kind: "misuse",
    run: () => anotherAnimal("modelPValue"),
  },
  {
    test: "the same, with each unit's history in the model",
    data: "place cells, another animal's heading",
    kind: "misuse",
    async run() {
      const counts = await placeCells();
      const basis = heading().add(new RaisedCosineLogConv(5, 50));
      return (await headings(counts, 1, 11)).flatMap((angle) =>
        counts.columns.map((unit) => {
          const y = counts.column(unit).data;
          return new GAM(basis).fit(columnStack([angle, y]), y).terms.x!.modelPValue;
        }),
      );
    },
  },
  {
    test: "`waldTest`",
    data: "pairs of heading cells, at different times",
    kind: "misuse",
    run: async () => coupling(await anotherHour(), 4, 40, wald),
  },
  {
    test: BY_GAM,
    data: "motor cortex in trials of 1 s, made-up labels in blocks of 200",
    kind: "misuse",
    run: () => labelsInBlocks(() => 200),
  },

  {
    test: BY_GAM,
    data: "place cells, their place",
    kind: "effect",
    power: 16 / 20,
    async run() {
      const counts = await placeCells();
      return byGam(splines(), (await linearTrack()).position.interpolate(counts), counts);
    },
  },
  {
    test: BY_GAM,
    data: "heading cells, their heading",
    kind: "effect",
    power: 1,
    async run() {
      const { counts, angle } = await headDirection();
      return byGam(heading(), angle, counts);
    },
  },
  {
    test: TERM,
    data: "motor cortex, the hand's velocity and speed",
    kind: "effect",
    power: 0.88,
    async run() {
      const { counts, velocity } = await reaching();
      const speed = velocity.power(2).sum({ axis: 1 }).power(0.5);
      return byGlm(new IdentityEval(), [columnStack([velocity, speed])], withSpikes(counts, 200));
    },
  },
  {
    test: TERM,
    data: "pairs of heading cells, at the same time",
    kind: "effect",
    run: async () => coupling((await headDirection()).counts, 4, 40),
  },
];

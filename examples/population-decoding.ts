// When a population knows what kind of boundary a film clip had (Zheng et al. 2022). PATH is an NWB file of that study.
import { computePerievent, countTrials, type DecodingOverTime, decodeOverTime, Ts, trialTest } from "tetrode";
import { type Figure, panels, plotHeatmap, plotLines, plotPerievent, plotScatter } from "tetrode/plot";
import { loadClips, simulateClips } from "./clips.js";
import { path, publish, rounded } from "./support.js";

const { units, trials } = path ? await loadClips(path) : simulateClips();
const NAMES = ["none", "soft", "hard"];
const boundaries = trials.getInfo<number>("boundary1_time");
const categories = trials.getInfo<number>("stimCategory").map((category) => NAMES[category]!);
const hasBoundary = categories.map((category) => category !== "none");

// Each unit, in the half second after the boundary.
const test = trialTest(countTrials(units, boundaries, [0, 0.5], 0.5).isel({ time: 0 }), categories, { seed: 1 });
const best = test.statistic.idxmax("unit")[0] as number;
const aligned = (name: string) =>
  computePerievent(units.unit(best), new Ts(boundaries.filter((_, trial) => categories[trial] === name)), [-0.5, 1]);

// All units together, in windows of 200 ms that move by 50 ms.
const counts = countTrials(units, boundaries, [-0.5, 1], 0.2, { step: 0.05 });
const category = decodeOverTime(counts, categories, { seed: 1 });
const boundary = decodeOverTime(counts, hasBoundary, { seed: 1 });

const BAND = [0.025, 0.975] as const;
const time = { xLabel: "Time from the boundary (s)", xLines: 0 };
const plotScores = (title: string, { scores, nullScores, pValues }: DecodingOverTime): Figure =>
  plotLines(
    "time",
    { decoded: scores },
    {
      ...time,
      title,
      yLabel: "Balanced accuracy",
      bands: { "95% of null labels": nullScores.quantile(BAND, { axis: "shuffle" }) },
      pValues,
    },
  );

const figure = panels(
  [
    plotPerievent(Object.fromEntries(NAMES.map((name) => [name, aligned(name)])), {
      smooth: 0.05,
      title: `Unit ${best}`,
      xLabel: time.xLabel,
      yLabel: "Rate (Hz)",
    }),
    plotHeatmap(counts.isel({ trial: hasBoundary }).mean({ axis: "trial" }), {
      ...time,
      title: "Clips with a boundary",
      yLabel: "Unit, by rising F",
      normalize: "zscore",
      diverging: true,
      sortBy: test.statistic,
    }),
    plotScatter(units.rates, test.statistic, {
      title: "Each unit, by category",
      xLabel: "Mean rate (Hz)",
      yLabel: "F, from 0 to 0.5 s",
      qValues: test.qValues,
    }),
    plotScores("No, soft or hard boundary", category),
    plotScores("A boundary or none", boundary),
  ],
  { columns: 6, spans: [2, 2, 2, 3, 3], width: "180mm" },
);

console.log(
  `${units.length} units and ${trials.length} trials. Unit ${best} has the highest F, ${rounded([test.statistic.nanmax()])}.`,
);
for (const [name, { scores, pValues }] of Object.entries({ category, boundary }))
  console.log(
    `The ${name} is decoded best at ${scores.idxmax("time")} s: ${rounded([scores.max()])}, with a corrected p of ${rounded([pValues.min()])}.`,
  );
const columns = ({ scores, nullScores, pValues }: DecodingOverTime): object => ({
  scores,
  nullLow: nullScores.quantile(BAND[0], { axis: "shuffle" }),
  nullHigh: nullScores.quantile(BAND[1], { axis: "shuffle" }),
  pValues,
});
await publish(figure, { category: columns(category), boundary: columns(boundary) });

// Tuning and Peaks through their panels.
import { join } from "node:path";
import { save } from "tetrode/io";
import { expect, it } from "vitest";
import { scratchFolder } from "../support/process.js";
import { served, workbenches } from "../support/workbench.js";
import { drawPeaks, drawTuning, expectPeaks, expectTuning } from "./feature-draws.js";

const visit = workbenches();

const TUNING_SEEDS = [2, 5];
const PEAKS_SEEDS = [2, 1];

it("gives the numbers of a direct calculation, and keeps each signal's settings apart", async () => {
  const folder = scratchFolder();
  const write = (name, value) => save(join(folder, `${name}.npz`), value);
  const [maps, waves] = [TUNING_SEEDS.map(drawTuning), PEAKS_SEEDS.map(drawPeaks)];
  for (const [i, { spikes, features }] of maps.entries()) {
    await write(`spikes${i}`, spikes);
    for (const { name, series } of features) await write(`${name}${i}`, series);
  }
  for (const [i, { series }] of waves.entries()) await write(`wave${i}`, series);

  // An address of the first release, whose settings go by their bare labels.
  const address = await served(folder);
  const addressOf = (view) =>
    `${address}&${new URLSearchParams({ view: JSON.stringify({ version: 1, reading: {}, span: [0, 30], view: { tracks: [], ...view } }) })}`;
  const settings = { peaks: { Signal: "wave0.npz", Prominence: 0.77 } };
  const bench = await visit(addressOf({ panel: "peaks", settings }));
  const field = (label) => bench.panel.getByLabel(label, { exact: true });
  const expectShown = (label, text) => expect.poll(() => field(label).inputValue(), { timeout: 20_000 }).toBe(text);
  await expectShown("Prominence", "0.77");
  await bench.set({ Signal: "wave1.npz" });
  const numbers = waves[1].values.filter(Number.isFinite);
  await expectShown("Prominence", String(Number((0.2 * (Math.max(...numbers) - Math.min(...numbers))).toPrecision(2))));
  await bench.set({ Signal: "wave0.npz" });
  await expectShown("Prominence", "0.77");

  for (const [i, drawn] of waves.entries()) {
    const { height = -9, prominence, width, distance } = drawn.conditions;
    await bench.epoch((drawn.spans ?? []).map((span) => span.join(" to ")).join(", "));
    await bench.run("Peaks", {
      Signal: `wave${i}.npz`,
      Height: height,
      Prominence: prominence,
      "Width (samples)": width,
      "Distance (samples)": distance,
      "Bridge brief NaN": drawn.bridges,
    });
    expect(drawn.expected.peaks).not.toEqual([]);
    expectPeaks(drawn, { used: await bench.used(), peaks: await bench.table("peaks") });
  }

  for (const [i, drawn] of maps.entries()) {
    const [first, second] = drawn.features;
    const epoch = drawn.spans && { spans: drawn.spans };
    await bench.page.goto(addressOf({ panel: "peaks", group: `spikes${i}.npz`, units: drawn.units, epoch, settings }));
    await expectShown("Prominence", "0.77");
    await bench.run("Tuning", {
      Shuffles: drawn.shuffles,
      Feature: `a${i}.npz`,
      ...(second && {
        "Second feature": `b${i}.npz`,
        "Second is an angle": second.isAngle,
        "Smooth second, SD": second.smooth,
      }),
      "Angle in radians": first.isAngle,
      "Smooth, SD": first.smooth,
      Bins: drawn.bins,
      "Least time in a bin (s)": drawn.leastSeconds,
    });
    const [summary, rates] = [await bench.table("tuning-units"), await bench.table("tuning-rates")];
    expectTuning(drawn, { used: await bench.used(), summary, rates });

    await bench.set({ Feature: "wave0.npz" });
    await expectShown("Bins", second ? "20" : "36");
    await expectShown("Shuffles", String(drawn.shuffles));
  }
}, 120_000);

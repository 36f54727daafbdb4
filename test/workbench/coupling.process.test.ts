import { join } from "node:path";
import { saveNwb } from "tetrode/io";
import { expect, it } from "vitest";
import { scratchFolder } from "../support/process.js";
import { served, workbenches } from "../support/workbench.js";
import { drawRecording, expectCoupling, expectEncoding } from "./direct-models.js";

const visit = workbenches();

it("gives the numbers of direct fits in both panels of models, on an odd recording", async () => {
  const drawn = drawRecording(7);
  const [heading] = drawn.features;
  const path = join(scratchFolder(), "odd.nwb");
  await saveNwb(
    path,
    { units: drawn.spikes, trials: drawn.epochs, heading: heading.series },
    { identifier: "odd", sessionDescription: "simulated", sessionStartTime: new Date(0) },
  );
  const bench = await visit(await served(path));
  await bench.epoch("trials");
  await bench.page.getByRole("button", { name: "rate", exact: true }).click();
  const shownBy = async (analysis, notes, tables) => {
    const result = { notes, used: await bench.used() };
    for (const name of tables) result[name] = await bench.table(`${analysis}-${name}`);
    return result;
  };

  const encoded = await shownBy(
    "encoding",
    await bench.run("What units encode", { "Bin (s)": drawn.binSize, Splines: 6, "Own history (bins)": 6 }),
    ["units", "terms", "rates"],
  );
  const units = encoded.units.map(({ unit }) => unit);
  const rates = units.map((unit) => drawn.trains.get(unit).length);
  expect([rates.toSorted((a, b) => a - b), rates.toSorted((a, b) => b - a)]).toContainEqual(rates);
  const recording = { ...drawn, units };
  expectEncoding(encoded, recording, { features: [heading], functions: 6, history: 6 });

  const settings = { "Bin (s)": drawn.binSize, "History (bins)": 6, Functions: 3, "Ridge strengths": "0.002" };
  const coupled = await shownBy("coupling", await bench.run("Coupled GLM", settings), ["units", "weights"]);
  expectCoupling(coupled, recording, { window: 6, functions: 3, strengths: [0.002] });

  await bench.set({ "Ridge strengths": "0.1, strong" });
  await bench.panel.getByText('"strong" is not a number from 0').first().waitFor();
  expect(await bench.panel.getByLabel("Ridge strengths", { exact: true }).getAttribute("aria-invalid")).toBe("true");
});

// The workbench on the real recordings, by clicks. The figures come from SciPy, pynapple and a plain Newton fit.
import { expect, it } from "vitest";
import { describeRecordings, recording } from "../support/recordings.js";
import { served, workbenches } from "../support/workbench.js";

const visit = workbenches();
const TALL = { viewport: { width: 1366, height: 1250 } };

describeRecordings("the workbench", () => {
  it("finds the boundary cell of an NWB file", async () => {
    const path = recording("nwb/zheng-2022-sub-4.nwb");
    const bench = await visit(await served(path), TALL);
    const { page } = bench;
    for (const key of [
      "units",
      "encoding_table",
      "recognition_table",
      "timediscrimination_table",
      "events",
      "experiment_ids",
    ])
      await page.getByRole("navigation").getByText(key, { exact: true }).first().waitFor();
    await bench.panel.locator("img").first().waitFor();
    await bench.shoot("nwb-first-view");
    const units = page.getByRole("region", { name: "Units" });
    expect(await units.locator("th").allTextContents()).toEqual(expect.arrayContaining(["location", "x", "y", "z"]));
    const rateOf = (unit) =>
      units
        .locator("tr", { has: page.getByLabel(`Unit ${unit}`, { exact: true }) })
        .locator("td")
        .nth(2)
        .textContent();
    expect([await rateOf(0), await rateOf(34)]).toEqual(["7.0009", "0.65578"]);

    await bench.filter("unit = 0");
    await bench.run("Peri-event", { "Align to": "boundary1_time", "Split by": "stimCategory" });
    expect(await bench.used()).toContain("90 trials used.");
    const totals = await bench.table("perievent-totals");
    expect(totals.map(({ trials }) => trials)).toEqual([30, 30, 30]);
    expect([totals[0].spikes, totals[2].spikes]).toEqual([320, 312]);
    await bench.shoot("nwb-perievent");
    await bench.expectProgramAgrees("perievent", path);

    // Unsmoothed, the mean rate over 150 bins of 10 ms and 30 trials adds up to the spikes.
    await bench.run("Peri-event", { "Smooth, SD (s)": 0 });
    const rates = (await bench.table("perievent-rates")).filter(({ condition }) => condition === 0);
    expect([rates.length, Math.round(rates.reduce((sum, { mean }) => sum + 30 * 0.01 * mean, 0))]).toEqual([150, 320]);
  });

  it("takes a head-direction network from tuning to decoding", { timeout: 300_000 }, async () => {
    const path = recording("head-direction");
    const bench = await visit(await served(path), TALL);
    expect(await bench.run("Tuning", { Bins: 61, Shuffles: 40 })).toMatch(/^19 of 19 units are tuned/);
    const tuned = await bench.table("tuning-units");
    const preferred = tuned.map((unit) => unit["preferred x"]);
    expect(preferred).toEqual(preferred.toSorted((a, b) => a - b));
    expect(await bench.table("tuning-rates")).toHaveLength(19 * 61);
    await bench.panel.getByRole("button", { name: "Use this order" }).click();
    await bench.shoot("head-direction-tuning");

    expect(await bench.run("Coupled GLM", { "Ridge strengths": "0.1", "Test the pairs": false })).toMatch(
      /design is 212078 × 152.*19 of 19 units converged/,
    );
    const fitted = await bench.table("coupling-units");
    expect(fitted.map(({ unit }) => unit)).toEqual(tuned.map(({ unit }) => unit));
    for (const [unit, optimum] of [
      [0, 0.0216336779],
      [7, 0.2593717006],
      [16, 0.2437853175],
    ])
      expect(fitted.find((row) => row.unit === unit).objective).toBeCloseTo(optimum, 9);
    await bench.shoot("head-direction-coupling");

    // A guess would miss by π / 2.
    expect(Number(/median error is (\S+) rad/.exec(await bench.run("Decoding"))[1])).toBeLessThan(Math.PI / 8);
    await bench.shoot("head-direction-decoding");
    expect(await bench.run("Decoding", { Decode: "rem-counts.npz" })).toMatch(/^4880 bins/);
    await bench.expectProgramAgrees("decoding", path);

    await bench.set({ "Time bin (s)": 0.015 });
    await bench.panel.getByRole("alert").getByText("must be a multiple").waitFor();

    await bench.epoch("0 to 120");
    expect(await bench.run("Coupled GLM", { "Ridge strengths": "0.001, 10", "Test the pairs": true })).toMatch(
      /12000 × 152, at ridge 0.001.*In \d+ of \d+ pairs the sender predicts/s,
    );
    await bench.filter("unit = 7");
    for (const half of ["0 to 1060.39", "1060.39 to 2120.78"]) {
      await bench.epoch(half);
      expect(await bench.run("Coupled GLM", { Basis: "raw", "Ridge strengths": "0" })).toMatch(/106039 × 80.*1 of 1/);
      expect(await bench.run("Coupled GLM", { Basis: "cosines" })).toMatch(/106039 × 8,.*1 of 1/);
    }
    await bench.shoot("head-direction-history");
  });

  it("finds an ECG's peaks, and draws its spectrogram", async () => {
    const bench = await visit(await served(recording("ecg/ecg.npy")), TALL);
    await bench.page.getByText("Read as…").click();
    await bench.page.getByLabel("Rate, if no times").fill("360");
    await bench.page.getByRole("button", { name: "Read again" }).click();
    await bench.page.getByText("taken at 360 Hz").waitFor();
    await bench.page.getByLabel("spectrogram", { exact: true }).check();
    expect(await bench.run("Peaks", { Prominence: 0 })).toMatch(/^14778 peaks/);
    expect(await bench.run("Peaks", { Prominence: 1 })).toMatch(/^507 peaks/);
    await bench.page
      .getByText(/^\S+ Hz$/)
      .first()
      .waitFor();
    await bench.shoot("ecg-peaks");
  });

  it("maps place fields in two dimensions, and asks what each unit encodes", async () => {
    const bench = await visit(await served(recording("linear-track")), TALL);
    await bench.settled();
    await bench.epoch("4424 to 5300");
    await bench.filter("rate > 0.5");
    await bench.run("Tuning", { "Second feature": "position.csv", Shuffles: 0 });
    expect(Object.keys((await bench.table("tuning-rates"))[0])).toEqual(["unit", "x", "y", "rate"]);
    await bench.shoot("linear-track-tuning");
    await bench.run("What units encode");
    expect((await bench.table("encoding-units")).map(({ encodes }) => encodes)).toContain("position x");
    await bench.shoot("linear-track-encoding");
    await bench.run("Correlograms");
    await bench.shoot("linear-track-correlograms");
  });
});

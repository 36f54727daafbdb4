// npm run bench:workbench
// The workbench in Chromium, on an NWB file of 300 units for an hour, with trials, a heading and an LFP.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync } from "node:fs";
import { chromium, type Page } from "playwright";
import { arange, IntervalSet, Random, Tsd, TsGroup } from "tetrode";
import { saveNwb } from "tetrode/io";
import { findProgram } from "../scripts/tools.js";

const [UNITS, SECONDS, LFP_RATE, TRACKING_RATE] = [300, 3600, 1250, 60];
const TARGET = { framesPerSecond: 30, longestTask: 100 };
const GESTURE_SECONDS = 5;
const FILE = "build/bench/workbench.nwb";

/** Rates are log-normal, with a median of 4 Hz. */
async function writeRecording(): Promise<number> {
  const random = new Random(1);
  const trains = Array.from({ length: UNITS }, () => {
    const [rate, times]: [number, number[]] = [4 * Math.exp(random.normal()), []];
    for (let time = random.exponential() / rate; time < SECONDS; time += random.exponential() / rate) times.push(time);
    return times;
  });
  const sampled = (rate: number, value: (time: number) => number): Tsd => {
    const t = arange(SECONDS * rate).map((i) => i / rate);
    return new Tsd(t, Float32Array.from(t, value));
  };
  const starts = arange(1, SECONDS - 6, 6);
  const contents = {
    units: new TsGroup(trains, { timeSupport: new IntervalSet(0, SECONDS) }),
    trials: new IntervalSet(
      starts,
      starts.map((start) => start + 3),
    ),
    heading: sampled(TRACKING_RATE, (time) => (time / 3) % (2 * Math.PI)),
    lfp: sampled(LFP_RATE, (time) => Math.sin(16 * Math.PI * time) + random.normal()),
  };
  mkdirSync("build/bench", { recursive: true });
  await saveNwb(FILE, contents, {
    identifier: "bench",
    sessionDescription: "simulated",
    sessionStartTime: new Date(0),
  });
  return trains.reduce((total, { length }) => total + length, 0);
}

/** Turns the wheel in every frame, to and fro. It counts the page's frames, and the new pictures of the slowest track. */
const gesture = (page: Page, wheel: "deltaX" | "deltaY", pixels: number): Promise<number[]> =>
  page.evaluate(`(async () => {
    const surface = document.querySelector(".surface");
    const pictures = Array.from(document.querySelectorAll("canvas"), (canvas) => {
      const spans = [];
      new MutationObserver(() => spans.at(-1) === canvas.dataset.drawn || spans.push(canvas.dataset.drawn)).observe(canvas, { attributeFilter: ["data-drawn"] });
      return spans;
    });
    const { left, width } = surface.getBoundingClientRect();
    const began = performance.now();
    let [frames, before, elapsed] = [0, 0, 0];
    for (; elapsed < ${GESTURE_SECONDS}; frames++) {
      await new Promise(requestAnimationFrame);
      elapsed = (performance.now() - began) / 1000;
      const place = ${pixels} * (1 - Math.abs(1 - (2 * elapsed) / ${GESTURE_SECONDS}));
      surface.dispatchEvent(new WheelEvent("wheel", { ${wheel}: place - before, clientX: left + width / 2, cancelable: true }));
      before = place;
    }
    return [frames / elapsed, Math.min(...pictures.map(({ length }) => length)) / elapsed];
  })()`);

const spikes = await writeRecording();
const server = spawn(process.execPath, ["dist/node/cli.js", "open", "--no-browser", FILE], {
  stdio: ["ignore", "pipe", 2],
});
const browser = await chromium.launch({ executablePath: findProgram("chromium") });
try {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  page.setDefaultTimeout(0);
  const settled = (): Promise<void> => page.locator('[role="tabpanel"][aria-busy="false"]:not([hidden])').waitFor();
  const button = (name: string): Promise<void> => page.getByRole("button", { name, exact: true }).click();
  const began = performance.now();
  await page.goto(String(await once(server.stdout!, "data")).trim());
  await page.locator(".raster canvas[data-drawn]").waitFor();
  console.log(
    `${UNITS} units with ${spikes} spikes open in ${((performance.now() - began) / 1000).toFixed(1)} s, in Chromium ${browser.version()}.\n`,
  );
  // A browser reports only the tasks of over 50 ms.
  await page.evaluate(
    `globalThis.tasks = []; new PerformanceObserver((list) => tasks.push(...list.getEntries().map(({ duration }) => duration))).observe({ type: "longtask" })`,
  );

  console.log(
    `| action | frames a second | new pictures a second | seconds | longest task (ms) |\n${"| --- ".repeat(5)}|`,
  );
  let isMet = true;
  async function row(name: string, act: () => Promise<number[] | undefined>): Promise<void> {
    const start = performance.now();
    const rates = await act();
    const seconds = rates ? "" : ((performance.now() - start) / 1000).toFixed(1);
    await page.waitForTimeout(500);
    const longest = await page.evaluate<number>("Math.max(0, ...tasks.splice(0))");
    isMet &&= longest <= TARGET.longestTask && (!rates || rates[0]! >= TARGET.framesPerSecond);
    console.log(
      `| ${name} | ${(rates?.map(Math.round) ?? ["", ""]).join(" | ")} | ${seconds} | ${longest || "under 50"} |`,
    );
  }
  const analysis = (tab: string): Promise<void> =>
    row(tab, async () => {
      await page.getByRole("tab", { name: tab }).click();
      await settled();
      if ((await page.getByRole("tabpanel").locator("img").count()) === 0) await button("Run");
      await page.getByRole("tabpanel").locator("img").first().waitFor();
      return undefined;
    });

  await analysis("Tuning");
  await row("pan a minute", () => gesture(page, "deltaX", 3000));
  await row("show the whole hour, which reads the LFP", async () => {
    await button("Show all");
    await page.waitForFunction(
      `[...document.querySelectorAll("canvas")].every(({ dataset }) => dataset.drawn === "0,${SECONDS}")`,
    );
    return undefined;
  });
  await row("pan the whole hour", () => gesture(page, "deltaX", 400));
  await row("zoom from the hour to a second, and back", () => gesture(page, "deltaY", -400 * Math.log(SECONDS)));
  await row("sort the units", () => button("rate").then(() => undefined));
  for (const tab of ["Peri-event", "Correlograms", "Peaks", "Decoding"]) await analysis(tab);
  await page.getByLabel("Filter", { exact: true }).fill("unit < 20");
  await page.getByRole("tab", { name: "Coupled GLM" }).click();
  const testsPairs = page.getByLabel("Test the pairs");
  await testsPairs.uncheck();
  await analysis("Coupled GLM");
  await testsPairs.check();
  await row("the same, with the test of pairs", async () => {
    await button("Run");
    await page.getByText("the sender predicts").waitFor();
    return undefined;
  });
  await analysis("What units encode");
  console.log(`\nThe last three rows are of 20 units. The targets are ${isMet ? "met" : "missed"}.`);
} finally {
  await browser.close();
  server.kill();
}

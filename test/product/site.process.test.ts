// The manual's site, as `npm run docs` builds it. It leaves screenshots in build/screenshots.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { blocksIn } from "../../site/examples/blocks.js";
import { LIMITS } from "../../site/examples/capped.js";
import { brokenLinks } from "../../site/links.js";
import { PAGES } from "../../site/pictures.js";
import { browse } from "../support/browser.js";
import { RETRIES_WHEN_DRIVEN } from "../support/firefox.js";
import { runProgram, scratchFolder } from "../support/process.js";

beforeAll(async () => {
  const { status, stdout, stderr } = await runProgram(process.execPath, [
    "--import",
    "tsx",
    "site/build.ts",
    "--check",
  ]);
  expect(status, stdout + stderr).toBe(0);
}, 600_000);

const PATIENT = { timeout: 60_000 };

const button = (within, name) => within.getByRole("button", { name, exact: true });
const printedBy = (example) => example.locator(".output pre").allTextContents();
const ended = (example) => example.getByText(/^(Done|Failed)\.$/).waitFor();

/** From 1. Firefox puts an empty line before text that Playwright fills in. */
const lineOf = async (example, text) =>
  (await example.locator(".cm-line").allTextContents()).findIndex((line) => line.includes(text)) + 1;

async function run(example, code) {
  await example.getByRole("textbox").fill(code);
  await example.getByRole("textbox").press("Control+Enter");
}

for (const [browser, theme, retry] of [
  ["chromium", "light", 0],
  ["firefox", "dark", RETRIES_WHEN_DRIVEN],
])
  describe(`the site in ${browser}, with the ${theme} theme`, { retry }, () => {
    let site: Awaited<ReturnType<typeof browse>>;
    beforeAll(async () => {
      const headers = readFileSync("build/site/_headers", "utf8").matchAll(/^ +(.+): (.+)$/gm);
      site = await browse(
        "build/site",
        Object.fromEntries([...headers].map(([, name, value]) => [name, value])),
        browser,
        theme,
      );
    }, 120_000);
    afterAll(() => site?.close());

    it("lets a reader edit an example, run it on WASM's threads, stop it, and come back to it", async () => {
      const { page, faults } = await site.open("docs/signals.html");
      const example = page.locator("[data-code]").first();
      await button(example, "Edit and run").click();
      await ended(example);
      expect([await printedBy(example), await example.locator(".output img").count()]).toEqual([["3"], 1]);
      await page.screenshot({ path: `build/screenshots/site-example-${browser}.png` });

      await run(
        example,
        `import * as T from "tetrode";
    const tag: string = "<img src=x>";
    console.error(tag, T.backend().name, T.backend().threads === navigator.hardwareConcurrency);
    if (tag) {
      T.findPeaks([1], { hight: 1 }); }`,
      );
      await ended(example);
      expect(await printedBy(example)).toEqual([
        "<img src=x> wasm true",
        expect.stringMatching(`^Line ${await lineOf(example, "hight")}: .*hight`),
      ]);

      // A lock is held for as long as its worker lives.
      const loopOf = (body) => `await navigator.locks.request("loop", () => { for (;;) ${body}; });`;
      const isLooping = () => page.evaluate(async () => (await navigator.locks.query()).held.length > 0);
      await run(example, loopOf('console.log("again")'));
      await example.getByText("The rest of the text is left out").waitFor();
      expect([(await printedBy(example)).length, await isLooping()]).toEqual([LIMITS.text.items + 1, true]);
      await button(example, "Stop").click();
      await expect.poll(isLooping, PATIENT).toBe(false);

      const guide = page.locator(".VPSidebar");
      await run(example, loopOf("{}"));
      await expect.poll(isLooping, PATIENT).toBe(true);
      await example.getByText("Running…").waitFor();
      await guide.locator('[href$="/limits.html"]').click();
      await expect.poll(isLooping, PATIENT).toBe(false);

      await guide.locator('[href$="/signals.html"]').click();
      await example.getByText("Edited, and kept in this browser.").waitFor();
      expect([await example.getByRole("textbox").textContent(), await isLooping()]).toEqual([loopOf("{}"), false]);
      await button(example, "Reset").click();
      await ended(example);
      const kept = await page.evaluate(() => localStorage.getItem("tetrode-edits:/docs/signals.md"));
      expect([await printedBy(example), kept, faults]).toEqual([["3"], null, []]);
    });

    it("runs a step of the tutorial after those before it, as they were edited on any visit", async () => {
      const { page, faults } = await site.open("docs/tutorial.html");
      const steps = blocksIn(readFileSync("docs/tutorial.md", "utf8"));
      const [first, second] = [0, 1].map((i) => page.locator("[data-code]").nth(i));
      const original = steps[0].code.trimEnd();
      const edits = [
        { original: "an example that is gone", repeat: 0, code: "<b>mine</b>" },
        { original, repeat: 0, code: `${original}\nconst mine = 42;` },
      ];
      const stored = JSON.stringify({ version: 1, edits });
      await page.evaluate((text) => localStorage.setItem("tetrode-edits:/docs/tutorial.md", text), stored);
      await page.reload();
      await page.getByText("An example that you edited has changed").click();
      await page.getByText("<b>mine</b>").waitFor();
      expect(await page.locator("main").getByRole("textbox").count()).toBe(1);
      await button(page, "Discard").click();
      await page.locator(".stray-edit").waitFor({ state: "detached" });

      const scores = page.locator("[data-code]").nth(5);
      await button(scores, "Edit and run").click();
      await ended(scores);
      const note = expect.stringMatching(/^With your edits under “2\. /);
      expect(await printedBy(scores)).toEqual([note, ...steps[5].output.trim().split("\n")]);

      await first.getByRole("textbox").fill("const mine = 43;\nthrow new Error(String(mine));");
      await button(second, "Edit and run").click();
      await ended(second);
      expect(await printedBy(second)).toEqual([
        note,
        expect.stringMatching(`^Line ${await lineOf(first, "throw")} of the example under “2\\. .*Error: 43`),
      ]);
      expect(faults).toEqual([]);
    });

    it("finds the guide and the reference, which link to each other, and has the workbench", async () => {
      const { page, faults } = await site.open("index.html");
      await page.screenshot({ path: `build/screenshots/site-home-${browser}.png` });
      const results = page.locator("#localsearch-list a");
      const addresses = () => results.evaluateAll((links) => links.map((link) => link.getAttribute("href")));
      await page.getByRole("button", { name: "Search" }).click();
      for (const [word, ...expected] of [
        ["prominence", "/docs/signals.html#"],
        ["PSTH", "/docs/analyses.html#", "tetrode.computePerievent.html", "/site/synonyms.html#"],
        ["crosscorrelogram", "/docs/analyses.html#", "tetrode.computeCrosscorrelogram.html"],
        ["binAverage", ".html#binaverage"],
        ["findPeaks", "/docs/signals.html#", "tetrode.findPeaks.html"],
      ]) {
        await page.getByRole("searchbox").fill(word);
        const found = expect.arrayContaining(expected.map((part) => expect.stringContaining(part)));
        await expect.poll(addresses, { ...PATIENT, message: word }).toEqual(found);
      }
      await page.keyboard.press("Enter");
      await page.getByRole("heading", { name: "Function findPeaks" }).waitFor();
      await page.locator('.guide a[href*="signals.html#"]').first().click();
      await page.locator('main a.reference[href$="findPeaks.html"]').first().waitFor();
      await page.getByRole("link", { name: "Workbench", exact: true }).first().click();
      await page.getByRole("heading", { name: "Simulated head-direction cells" }).waitFor();
      expect(faults).toEqual([]);
    });

    it("fits the benchmarks' tables on a laptop, and scrolls them within the page on a phone", async () => {
      const { page } = await site.open("docs/benchmarks.html", 1280);
      const overflows = (selector) =>
        page.locator(selector).evaluateAll((all) => all.some((one) => one.scrollWidth > one.clientWidth));
      expect([await overflows("html"), await overflows("table")]).toEqual([false, false]);
      await page.setViewportSize({ width: 360, height: 800 });
      const scrolled = await page
        .locator("table")
        .first()
        .evaluate((table) => {
          table.scrollLeft = 100;
          return table.scrollLeft;
        });
      expect([await overflows("html"), scrolled]).toEqual([false, 100]);
    });
  });

it("finds a link to a missing page, heading or picture", () => {
  const root = scratchFolder();
  const links = ["a.html#here", "/", "https://example.invalid/", "b.html", "#gone"].map((to) => `<a href="${to}">`);
  for (const name of ["a.html", "index.html"])
    writeFileSync(join(root, name), `<h2 id="here">${links.join("")}<img src="c.svg">`);
  expect(brokenLinks(root, ["a.html"])).toEqual(["a.html: b.html", "a.html: #gone", "a.html: c.svg"]);
});

it("lists every page in the README, from which the side bar is made", () => {
  const readme = readFileSync("README.md", "utf8");
  expect(PAGES.filter((page) => page !== "README.md" && !readme.includes(`](${page}) |`))).toEqual([]);
});

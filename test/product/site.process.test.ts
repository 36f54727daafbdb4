// The manual's site, as `npm run docs` builds it. It leaves screenshots in build/screenshots.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { blocksIn } from "../../site/examples/blocks.js";
import { brokenLinks } from "../../site/links.js";
import { PAGES } from "../../site/pictures.js";
import { browse } from "../support/browser.js";
import { runProgram, scratchFolder } from "../support/process.js";

let site: Awaited<ReturnType<typeof browse>>;
beforeAll(async () => {
  const { status, stdout, stderr } = await runProgram(process.execPath, [
    "--import",
    "tsx",
    "site/build.ts",
    "--check",
  ]);
  expect(status, stdout + stderr).toBe(0);
  const headers = readFileSync("build/site/_headers", "utf8").matchAll(/^ +(.+): (.+)$/gm);
  site = await browse("build/site", Object.fromEntries([...headers].map(([, name, value]) => [name, value])));
}, 600_000);
afterAll(() => site?.close());

it("lets a reader edit an example, run it on WASM's threads, and stop it", async () => {
  const { page, faults } = await site.open("docs/signals.html");
  const example = page.locator(".example").first();
  const run = async (code) => {
    await example.getByRole("textbox").fill(code);
    await page.keyboard.press("Control+Enter");
  };
  await example.getByRole("button", { name: "Edit and run" }).click();
  await example.locator(".output img").waitFor();
  expect(await example.locator(".output pre").allTextContents()).toEqual(["3"]);
  await page.screenshot({ path: "build/screenshots/site-example.png" });

  await run(
    'import { backend } from "tetrode"; const tag: string = "<img src=x>"; console.log(tag, backend().name, backend().threads === navigator.hardwareConcurrency);',
  );
  await example.locator(".output").getByText("<img src=x> wasm true").waitFor();
  await run('import { findPeeks } from "tetrode"; findPeeks([]);');
  await example.locator(".error").getByText("tetrode has no findPeeks").waitFor();
  await run("for (;;);");
  await example.getByRole("button", { name: "Stop" }).click();
  await example.getByRole("button", { name: "Run" }).waitFor();
  expect(faults).toEqual([]);
});

it("runs a step of the tutorial after those before it", async () => {
  const { page, faults } = await site.open("docs/tutorial.html");
  const example = page.locator(".example").nth(5);
  await example.getByRole("button", { name: "Edit and run" }).click();
  await example.locator(".output pre").nth(1).waitFor();
  const { output } = blocksIn(readFileSync("docs/tutorial.md", "utf8"))[5];
  expect([await example.locator(".output pre").allTextContents(), faults]).toEqual([output.trim().split("\n"), []]);
});

it("has search, the API reference and the workbench", async () => {
  const { page, faults } = await site.open("index.html");
  await page.screenshot({ path: "build/screenshots/site-home.png" });
  await page.getByRole("button", { name: "Search" }).click();
  await page.getByRole("searchbox").fill("prominence");
  await page
    .getByRole("link", { name: /Signals.*Peaks/ })
    .first()
    .click();
  await page.waitForURL(/signals.html#peaks/);
  await page.getByRole("link", { name: "API reference" }).first().click();
  await page.waitForURL(/reference/);
  await page.goBack();
  await page.getByRole("link", { name: "Workbench", exact: true }).first().click();
  await page.getByRole("heading", { name: "Simulated head-direction cells" }).waitFor();
  expect(faults).toEqual([]);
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

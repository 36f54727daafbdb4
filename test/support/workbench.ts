// Drives the workbench of the packed package as a user does. It leaves screenshots in build/screenshots.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import Papa from "papaparse";
import { afterAll, expect, onTestFinished } from "vitest";
import { BROWSER, launchBrowser, THEME } from "./browsers.js";
import { launch, runProgram } from "./process.js";

/** The contents of the tarball, which `npm test` unpacks. */
export const PACKED = "build/packed/package";

/** An exported program is the same text in any browser, and runs in Node. */
export const RUNS_PROGRAMS = BROWSER === "chromium";

const LAPTOP = { width: 1366, height: 768 };

/** `tetrode open`, until the test ends. */
export async function served(...args) {
  const { child, match } = await launch(
    process.execPath,
    [`${PACKED}/dist/node/cli.js`, "open", "--no-browser", ...args],
    /http:\S+/,
  );
  onTestFinished(() => child.kill());
  return match[0];
}

class Workbench {
  constructor(
    readonly page,
    readonly browser,
  ) {}

  get panel() {
    return this.page.getByRole("tabpanel");
  }

  /** The seconds that the first track has been drawn for. */
  async span() {
    return (await this.page.locator("canvas[data-drawn]").first().getAttribute("data-drawn")).split(",").map(Number);
  }

  async settled() {
    await this.page.locator('[role="tabpanel"][aria-busy="false"]:not([hidden])').waitFor();
    await this.panel.getByText(/^Reading /).waitFor({ state: "detached" });
    await this.page.locator('[role="tabpanel"][aria-busy="false"]:not([hidden])').waitFor();
  }

  async set(settings) {
    for (const [label, value] of Object.entries(settings)) {
      const field = this.panel.getByLabel(label, { exact: true });
      if (typeof value === "boolean") await field.setChecked(value);
      else if (await field.evaluate(({ tagName }) => tagName === "SELECT")) await field.selectOption(value);
      else await field.fill(String(value));
    }
  }

  /** Runs a panel, which must not fail. */
  async run(tab, settings = {}) {
    await this.page.getByRole("tab", { name: tab }).click();
    await this.settled();
    await this.set(settings);
    await this.settled();
    await this.panel.getByRole("button", { name: "Run" }).click();
    await this.settled();
    expect(await this.panel.getByRole("alert").allTextContents()).toEqual([]);
    return this.panel.getByRole("status").textContent();
  }

  /** The lines that say what went into the result. */
  used() {
    return this.panel.getByRole("list", { name: "What went in" }).getByRole("listitem").allTextContents();
  }

  save(file) {
    return this.browser.download(this.page, file, () => this.panel.getByLabel(`Save ${file}`).click());
  }

  async table(stem) {
    return Papa.parse(String(await this.save(`${stem}.csv`)), {
      header: true,
      dynamicTyping: true,
      skipEmptyLines: true,
    }).data;
  }

  async filter(text) {
    await this.page.getByLabel("Filter", { exact: true }).fill(text);
  }

  async epoch(text) {
    // Firefox reports a change only of text that was typed.
    const field = this.page.getByLabel("Epoch", { exact: true });
    await field.fill("");
    await field.pressSequentially(text);
    await this.page.keyboard.press("Enter");
  }

  /** Nothing may reach beyond the side of the window. */
  async shoot(name) {
    await this.page.evaluate(() => Promise.all(Array.from(document.images, (image) => image.decode())));
    await this.page.screenshot({ path: `build/screenshots/${name}-${BROWSER}-${THEME}.png` });
    const overflows = () =>
      Array.from(document.querySelectorAll("html, main"), (own) => own.scrollWidth - own.clientWidth);
    expect(await this.page.evaluate(overflows)).toEqual([0, 0]);
  }

  /** Saves the panel's program and runs it. Each of its tables must have the numbers of the panel's. */
  async expectProgramAgrees(analysis, ...args) {
    if (!RUNS_PROGRAMS) return;
    const folder = programFolder();
    writeFileSync(join(folder, `${analysis}.mts`), await this.save(`${analysis}.mts`));
    const env = { ...process.env, TETRODE_BACKEND: "wasm" };
    const ran = await runProgram(process.execPath, ["--import", "tsx", `${analysis}.mts`, ...args], {
      cwd: folder,
      env,
    });
    expect(ran.status, ran.stderr).toBe(0);
    const said = [await this.panel.getByRole("status").textContent(), ...(await this.used())];
    expect(ran.stdout.trim().replaceAll("\n", " ")).toBe(said.join(" ").trim());
    for (const [name, table] of Object.entries(JSON.parse(readFileSync(join(folder, "tables.json"), "utf8")))) {
      const rows = Array.isArray(table)
        ? table
        : Object.values(table)[0].map((_, i) =>
            Object.fromEntries(Object.entries(table).map(([key, values]) => [key, values[i]])),
          );
      const own = await this.table(name === analysis ? name : `${analysis}-${name}`);
      expect(own).toHaveLength(rows.length);
      const differs = (row, i) => Object.entries(row).some(([key, value]) => !isSame(own[i][key], value));
      expect(rows.flatMap((row, i) => (differs(row, i) ? [[row, own[i]]] : [])).slice(0, 1)).toEqual([]);
    }
  }
}

/** Two JavaScript engines' Math functions can differ in the last bit. JSON has null for NaN. */
const isSame = (shown, computed) =>
  typeof computed === "number"
    ? Math.abs(shown - computed) <= 1e-9 * Math.abs(computed)
    : String(shown).replace(/^'/, "") === String(computed ?? Number.NaN);

const programs: string[] = [];

/** In the package, where "tetrode" names it. */
function programFolder() {
  programs.push(resolve(mkdtempSync(`${PACKED}/program-`)));
  return programs.at(-1);
}

/** Every program that has been saved so far must pass a strict type check. */
export async function expectProgramsTyped() {
  const folder = programFolder();
  const compilerOptions = {
    strict: true,
    module: "nodenext",
    target: "es2023",
    noEmit: true,
    skipLibCheck: true,
    types: ["node"],
  };
  writeFileSync(
    join(folder, "tsconfig.json"),
    JSON.stringify({ compilerOptions, include: programs.map((own) => `${own}/*.mts`) }),
  );
  expect(await runProgram("tsc", ["-p", folder])).toMatchObject({ status: 0, stdout: "" });
}

/** Gives a function that opens an address. A test fails on an uncaught error, or on a request that is no plain download from there. */
export function workbenches() {
  let browser: Awaited<ReturnType<typeof launchBrowser>> | undefined;
  afterAll(async () => {
    await browser?.close();
    for (const folder of programs.splice(0)) rmSync(folder, { recursive: true });
  });
  return async (address, options = {}) => {
    browser ??= await launchBrowser();
    const page = await browser.newPage({ viewport: LAPTOP, ...options });
    page.setDefaultTimeout(BROWSER === "firefox" ? 30_000 : 100_000);
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on(
      "request",
      (request) =>
        (request.method() === "GET" && request.url().includes(new URL(address).origin)) || faults.push(request.url()),
    );
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(address);
    await page.locator(".bench, .banner.error").first().waitFor();
    return new Workbench(page, browser);
  };
}

// The two browsers that the pages are tested in. Playwright drives an ordinary Firefox through WebDriver BiDi.
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chromium, firefox } from "playwright";
import { expect } from "vitest";
import { findProgram } from "../../scripts/tools.js";
import { PREFERENCES } from "./firefox.js";

/** vitest.config.ts runs the workbench's tests once for each pair. */
export const BROWSER = process.env.TETRODE_BROWSER ?? "chromium";
export const THEME = process.env.TETRODE_THEME ?? "light";

/** Imitating a GPU costs a tenth of the tests' time. */
const WITHOUT_GPU = ["--disable-gpu", "--disable-software-rasterizer"];

const FIREFOX_THEMES = { dark: 0, light: 1 };

const LAUNCHERS = {
  async chromium(colorScheme) {
    const browser = await chromium.launch({ executablePath: findProgram("chromium"), args: WITHOUT_GPU });
    return {
      newPage: (options) => browser.newPage({ ...options, colorScheme }),
      close: () => browser.close(),
      async download(page, name, start) {
        const [download] = await Promise.all([page.waitForEvent("download"), start()]);
        expect(download.suggestedFilename()).toBe(name);
        return readFileSync(await download.path());
      },
    };
  },

  async firefox(colorScheme) {
    const downloadsPath = mkdtempSync(join(tmpdir(), "tetrode-"));
    const browser = await firefox.launch({
      channel: "moz-firefox",
      executablePath: findProgram("firefox"),
      downloadsPath,
      firefoxUserPrefs: {
        ...PREFERENCES,
        "layout.css.prefers-color-scheme.content-override": FIREFOX_THEMES[colorScheme],
      },
    });
    return {
      newPage: (options) => browser.newPage(options),
      async close() {
        await browser.close();
        rmSync(downloadsPath, { recursive: true, force: true });
      },
      // Playwright hears nothing of a blob's download here. Firefox holds the name with an empty file until it is whole.
      async download(_, name, start) {
        const path = join(downloadsPath, name);
        await start();
        await expect
          .poll(() => existsSync(path) && readFileSync(path).length, { timeout: 60_000, interval: 20 })
          .toBeTruthy();
        const bytes = readFileSync(path);
        rmSync(path);
        return bytes;
      },
    };
  },
};

/** A browser on a system that prefers the given theme. */
export const launchBrowser = (name = BROWSER, colorScheme = THEME) => LAUNCHERS[name](colorScheme);

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { saveFigure } from "tetrode/plot";
import { expect, it } from "vitest";
import { which } from "../../scripts/workspace.js";
import { expectRejection } from "../support/expect.js";
import { scratchFolder } from "../support/process.js";
import { LABEL, svgOf, testCard, wrongProbes } from "./test-card.js";

it.skipIf(!which("pdftoppm"))("writes a PDF in which Poppler finds each colour and each word", async () => {
  const path = join(scratchFolder(), "card.pdf");
  await saveFigure(path, testCard());
  const image = execFileSync("pdftoppm", ["-r", "254", path]);
  const [header, width] = /^P6\s(\d+) \d+\s255\s/.exec(image.toString("latin1", 0, 30));
  expect(wrongProbes(image.subarray(header.length), Number(width), 3)).toEqual([]);
  const lines = execFileSync("pdftotext", [path, "-"], { encoding: "utf8" }).split("\n");
  expect(lines).toEqual(expect.arrayContaining([LABEL, "Rate (Hz)"]));
});

it("embeds a font of the user's in place of its own", async () => {
  const path = join(scratchFolder(), "a.pdf");
  const fonts = ["node_modules/@expo-google-fonts/arimo/500Medium/Arimo_500Medium.ttf"];
  await saveFigure(path, svgOf(`<text y="20" font-family="'Arimo Medium'">a</text>`), { fonts });
  expect(readFileSync(path, "latin1")).toContain("+Arimo-Medium");
});

it("leaves the old file whole when a save fails", async () => {
  const folder = scratchFolder();
  const path = join(folder, "figure.pdf");
  writeFileSync(path, "old");
  await expectRejection(saveFigure(path, svgOf("<text>海</text>")), "INVALID_ARGUMENT", /No font/);
  await expectRejection(saveFigure(join(folder, "none/a.svg"), svgOf("")), "FILE_UNWRITABLE", /a\.svg/);
  expect([readdirSync(folder), readFileSync(path, "utf8")]).toEqual([["figure.pdf"], "old"]);
});

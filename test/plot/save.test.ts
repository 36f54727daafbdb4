import { strFromU8, unzlibSync } from "fflate";
import { Tsd } from "tetrode";
import { figureToBlob, plotTrace, saveFigure, toSvg } from "tetrode/plot";
import { describe, expect, it } from "vitest";
import { expectRejection, warningsOf } from "../support/expect.js";
import { LABEL, svgOf, testCard, wrongProbes } from "./test-card.js";

const bytesOf = async (...args) => new Uint8Array(await (await figureToBlob(...args)).arrayBuffer());

function readPng(file) {
  const [view, chunks] = [new DataView(file.buffer), { IDAT: [] }];
  for (let at = 8; at < file.length; at += 12 + view.getUint32(at)) {
    const type = strFromU8(file.subarray(at + 4, at + 8));
    if (type === "IDAT") chunks.IDAT.push(...file.subarray(at + 8, at + 8 + view.getUint32(at)));
    else chunks[type] = at + 8;
  }
  const [width, height] = [view.getUint32(16), view.getUint32(20)];
  const [lines, pixels, stride] = [
    unzlibSync(Uint8Array.from(chunks.IDAT)),
    new Uint8Array(4 * width * height),
    4 * width,
  ];
  for (let i = 0; i < pixels.length; i++) {
    const [row, hasLeft] = [Math.floor(i / stride), i % stride >= 4];
    const [a, b, c] = [hasLeft ? pixels[i - 4] : 0, pixels[i - stride] ?? 0, (hasLeft && pixels[i - stride - 4]) || 0];
    const paeth = [a, b, c].reduce((best, next) =>
      Math.abs(a + b - c - next) < Math.abs(a + b - c - best) ? next : best,
    );
    pixels[i] = lines[i + row + 1] + [0, a, b, (a + b) >> 1, paeth][lines[row * (stride + 1)]];
  }
  const at = chunks.pHYs;
  return { width, height, pixels, density: [view.getUint32(at), view.getUint32(at + 4), file[at + 8]] };
}

/** The file's dictionaries, and the characters that its fonts' glyphs stand for. */
function readPdf(file) {
  const text = strFromU8(file, true);
  const streams = [...text.matchAll(/\/Length (\d+)\n\/Filter[^>]*>>\nstream\n/g)].map(
    ({ 0: head, 1: length, index }) =>
      strFromU8(unzlibSync(file.subarray(index + head.length, index + head.length + Number(length))), true),
  );
  const codes = streams
    .filter((stream) => stream.includes("beginbfrange"))
    .join()
    .matchAll(/<([\da-f]{4})>(?=[^[]*\])/g);
  return { text, characters: [...codes].map(([, code]) => String.fromCharCode(Number.parseInt(code, 16))) };
}

describe("a figure as PNG", () => {
  it("has its size at the dpi that it records, a white ground, and each colour in its place", async () => {
    const { width, height, pixels, density } = readPng(await bytesOf(testCard(), "png", { dpi: 254 }));
    expect([width, height, density]).toEqual([500, 250, [10_000, 10_000, 1]]);
    expect(pixels.every((value, i) => i % 4 < 3 || value === 255)).toBe(true);
    expect(wrongProbes(pixels, width, 4)).toEqual([]);
  });

  it.each([
    ['width="96" height="48"', [300, 150]],
    ['width="36pt" viewBox="0 0 2 1"', [150, 75]],
    ['width="100%" viewBox="0 0 48 24"', [150, 75]],
    ['width="1cm" height="3mm"', [118, 35]],
  ])("takes %s at 300 dpi", async (size, expected) => {
    const { width, height } = readPng(await bytesOf(svgOf("", size), "png"));
    expect([width, height]).toEqual(expected);
  });
});

it("gives a PDF the figure's size, and embeds the characters of its text", async () => {
  const { text, characters } = readPdf(await bytesOf(testCard(), "pdf"));
  const box = /MediaBox \[0 0 (\S+) (\S+)\]/.exec(text).slice(1);
  expect(box.map((points) => ((points / 72) * 25.4).toFixed(4))).toEqual(["50.0000", "25.0000"]);
  expect(new Set(text.match(/(?<=BaseFont \/\w{6}\+)\S+/g))).toEqual(new Set(["Arimo-Regular", "Arimo-Bold"]));
  expect(text.match(/FontFile2/g)).toHaveLength(2);
  expect(characters).toEqual(expect.arrayContaining([...LABEL]));
});

it("keeps a plot's text as text in every format, whatever it says", async () => {
  const figure = plotTrace(new Tsd([0, 1], [-1, 1]), { title: "</text> & (θ) \\", width: 200, height: 100 });
  const before = toSvg(figure);
  expect(await (await figureToBlob(figure, "svg")).text()).toBe(before);
  expect(readPdf(await bytesOf(figure, "pdf")).characters).toEqual(expect.arrayContaining([..."<&(θ)\\−"]));
  expect(toSvg(figure)).toBe(before);
});

describe.each(["pdf", "png"])("what %s cannot show", (format) => {
  it.each([
    ["<text>海馬</text>", /"海" \(U\+6D77\).*fonts/],
    ['<image href="cells.png"/>', /"cells.png"/],
    ["<foreignObject/>", /HTML/],
    ['<text x="1 2">ab</text>', /x is "1 2"/],
    ["<text><textPath>a</textPath></text>", /along a path/],
  ])("is an error: %s", (content, cause) =>
    expectRejection(figureToBlob(svgOf(content), format), "INVALID_ARGUMENT", cause),
  );

  it("is a warning for a font that is not at hand", async () => {
    const { warnings } = await warningsOf(() =>
      figureToBlob(svgOf('<text font-family="Times">a</text>'), format, { dpi: 10 }),
    );
    expect(warnings).toMatchObject([{ code: "FONT_REPLACED", message: expect.stringContaining("Times") }]);
  });
});

it("names the cause of other errors", async () => {
  const gradient =
    '<linearGradient id="g"><stop/><stop offset="1" stop-color="red"/></linearGradient><rect width="9" height="9" fill="url(#g)"/>';
  await expectRejection(figureToBlob(svgOf(gradient), "pdf"), "INVALID_ARGUMENT", /gradient/);
  await expectRejection(figureToBlob(svgOf("", ""), "pdf"), "INVALID_ARGUMENT", /no size/);
  await expectRejection(figureToBlob(svgOf(""), "png", { dpi: 1e5 }), "INVALID_ARGUMENT", /Lower dpi/);
  await expectRejection(figureToBlob(svgOf(""), "png", { dip: 1 }), "UNKNOWN_OPTION", /dpi/);
  await expectRejection(
    figureToBlob(svgOf(""), "pdf", { fonts: [new Uint8Array(99)] }),
    "FILE_INVALID",
    /not a TrueType/,
  );
  await expectRejection(saveFigure("a.eps", svgOf("")), "INVALID_ARGUMENT", /"eps"/);
  await expectRejection(saveFigure("a.pdf", {}), "INVALID_ARGUMENT", /figure must be/);
});

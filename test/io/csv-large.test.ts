// What the kernel reads, and files of several pieces. JavaScript's own `Number` is the oracle.
import { loadCsv } from "tetrode/io";
import { describe, expect, it } from "vitest";
import { kernels } from "../../ts/backend/kernels.js";
import { expectRejection } from "../support/expect.js";

const utf8 = (text) => new TextEncoder().encode(text);
const range = (length, make) => Array.from({ length }, (_, i) => make(i));

/** Park and Miller's generator, as whole numbers below a bound. */
function seeded(seed) {
  let state = seed;
  return (bound) => {
    state = (state * 48271) % 2147483647;
    return state % bound;
  };
}

/** The exact decimal form of `odd` times 2 to the `power`. */
const exactly = (odd, power) => (power < 0 ? `${odd * 5n ** BigInt(-power)}e${power}` : String(odd << BigInt(power)));

/** What the kernel alone makes of each cell. It is NaN where the cell is handed back. */
const byKernel = (cells, delimiter = ",") =>
  kernels.readCells({
    text: utf8(`${cells.join("\n")}\n${" ".repeat(64)}`),
    delimiter: delimiter.charCodeAt(0),
    mark: ".".charCodeAt(0),
    slots: Int32Array.of(0),
    numbers: 1,
    kept: 1,
  }).values;

async function expectAsNumber(cells) {
  const { data } = await loadCsv(utf8(`x\n${cells.join("\n")}\n`), { fs: 1, delimiter: ",", decimal: ".", header: 1 });
  expect(cells.filter((cell, i) => !Object.is(data[i], Number(cell)))).toEqual([]);
}

describe("a number in a file", () => {
  const draw = seeded(1);
  const digits = (count) => range(count, () => draw(10)).join("");

  it("is the nearest double, whatever its digits, and the kernel decides nearly all", async () => {
    const cells = range(8000, () => {
      const power = ["", `e${draw(200)}`, `E-${draw(200)}`, `e+0${draw(9)}`][draw(4)];
      return `${["", "-", "+"][draw(3)]}${digits(draw(12))}.${"0".repeat(draw(3) * draw(9))}${digits(1 + draw(20))}${power}`;
    });
    await expectAsNumber(cells);
    expect(byKernel(cells).filter(Number.isNaN).length).toBeLessThan(cells.length / 50);
  });

  it("is the even double at a tie, and the nearer one just beside it", () =>
    expectAsNumber(
      range(1500, () => {
        const tie = exactly(2n ** 53n + 2n * BigInt(digits(15)) + 1n, draw(2) ? draw(14) - 3 : draw(400) - 200);
        const [, whole, power = "0"] = /^(\d+)(?:e(.*))?$/.exec(tie);
        const cut = Math.min(whole.length, 17 + draw(5));
        const beside = (step) => `${BigInt(whole.slice(0, cut)) + step}e${Number(power) + whole.length - cut}`;
        return [tie, `${whole}.0001e${power}`, beside(0n), beside(1n)];
      }).flat(),
    ));

  it("may be at the ends of the range, or beyond them", () =>
    expectAsNumber([
      ...["0", "-0", "-0.0e5", "0e999", "5.", ".5", "007", "9007199254740993", "18446744073709551616"],
      ...["5e-324", "2.4703282292062327e-324", "2.4703282292062328e-324", "2.2250738585072011e-308", "-1e-400"],
      ...["1.7976931348623158e308", "1.7976931348623159e308", "1e4294967297", `1e-${"9".repeat(30)}`],
      ...[`0.${"0".repeat(400)}1e401`, `${"9".repeat(400)}e-400`, "9".repeat(400)],
      ...range(660, (i) => [`1e${i - 330}`, `9999999999999999999e${i - 330}`]).flat(),
    ]));

  it.each(["1e", "1e+", ".", "-", "+-1", "1.2.3", "1 2", "e5", "1d5", "1:"])("is not %j", (cell) =>
    expectRejection(loadCsv(utf8(`t,x\n0,1\n1,${cell}\n2,3\n3,4\n`)), "FILE_INVALID", /line 3, .* is not a number/),
  );
});

describe("a file of several pieces", () => {
  const ROWS = 6000;
  const rows = range(ROWS, (i) => [i / 8, Math.sin(i), i % 70 === 3 ? Number.NaN : -1 - i]);
  const lines = (format = (row) => row.join(",")) => [format(["time", "x", "y"], -1), ...rows.map(format)];
  const file = (format, end = "\n") => lines(format).join(end) + end;

  it.each(
    Object.entries({
      "as it is": file(),
      "without its last line end": file().trim(),
      "with blanks for NaN, and CRLF": file(undefined, "\r\n").replaceAll("NaN", ""),
      "with rows that end early": file().replaceAll(",NaN", ""),
      "with a comma ending each line": file(undefined, ",\n"),
      "with semicolons and decimal commas": file((row) => row.join("; ").replaceAll(".", ",")),
      "with quoted decimal commas": file((row) => `"${row.join('","').replaceAll(".", ",")}"`),
      "in aligned columns": file((row) => `  ${row.join(" \t ")} `),
      "with comments and blank rows": file((row, i) => row.join(",") + (i % 50 === 9 ? "\n# 1,2,3\n\n,," : "")),
      "joined from several": file((row, i) => row.join(",") + (i % 999 === 998 ? "\n\uFEFFtime,x,y" : "")),
      "with old Mac line ends from some row on": file((row, i) => row.join(",") + (i > 5000 ? "\r" : "\n"), ""),
      "with DOS's mark at its end": `${file()}\x1a`,
    }),
  )("is the same %s", async (_, text) => {
    const { t, data } = await loadCsv(utf8(text));
    expect([t, data]).toEqual([
      Float64Array.from(rows, ([t]) => t),
      Float64Array.from(rows.flatMap((row) => row.slice(1))),
    ]);
  });

  it("takes no rows from within a quoted cell, however long", async () => {
    const note = (i) => (i % 2000 === 5 ? `"${"\n1,2,3,4".repeat(5000)}\n"` : i % 9 === 0 ? '"a, ""b""\n"' : "é");
    const text = file((row, i) => `${row.join(",")},${i < 0 ? "note" : note(i)}`);
    const { data } = await loadCsv(utf8(text), { columns: ["x"], delimiter: "," });
    expect(data).toEqual(Float64Array.from(rows, ([, x]) => x));
    const line = text.split("\n").length;
    await expectRejection(
      loadCsv(utf8(`${text}1,x,3\n`), { columns: ["x"] }),
      "FILE_INVALID",
      new RegExp(`line ${line}, "x"`),
    );
  });

  it.each([
    ["1,2,3,4", /line 5001 has 4 cells/],
    ['1,"2,3', /line 5001, a quotation mark/],
    ['1,"2"3,4', /line 5001, a quotation mark/],
    [",2,3", /line 5001 has no time/],
    ["1,2,\0", /not text/],
  ])("is refused for a late line %j", (line, pattern) =>
    expectRejection(loadCsv(utf8(lines().with(5000, line).join("\n"))), "FILE_INVALID", pattern),
  );

  it("has its times in their unit, or by its rate across a blank line, and notices if they fall", async () => {
    const { t } = await loadCsv(utf8(file()), { timeUnits: "ms" });
    expect(t).toEqual(Float64Array.from(rows, ([t]) => t / 1000));
    const text = `x\n${range(ROWS, (i) => (i === 5000 ? "" : i)).join("\n")}\n`;
    const sampled = await loadCsv(utf8(text), { fs: 1, blankRows: "missing" });
    const counted = Float64Array.from(range(ROWS, (i) => i));
    expect([sampled.t, sampled.data]).toEqual([counted, counted.with(5000, Number.NaN)]);
    await expectRejection(loadCsv(utf8(text), { fs: 1 }), "FILE_INVALID", /line 5002 is blank/);
    const falling = lines().with(5001, "1,2,3").slice(1).join("\n");
    await expectRejection(loadCsv(utf8(falling)), "FILE_INVALID", /falls on line 5001/);
  });

  it("finds a decimal mark that shows only in its last row", async () => {
    const { data } = await loadCsv(utf8(`t;x\n${range(ROWS, (i) => `${i};${i}\n`).join("")}${ROWS};0,5\n`));
    expect([data[ROWS - 1], data[ROWS]]).toEqual([ROWS - 1, 0.5]);
  });

  it("keeps apart more labels than it remembers", async () => {
    const label = (i) => `u${String(i % 4200).padStart(4, "0")}`;
    const text = `unit,time\n${range(ROWS, (i) => `${label(i)},${i}\n`).join("")}`;
    const group = await loadCsv(utf8(text), { kind: "spikes" });
    expect([group.getInfo("unit"), [...group.unit(7).t]]).toEqual([range(4200, label), [7, 4207]]);
  });

  it("may be mostly blank lines under a wide header", async () => {
    const line = (first, make) => `${first},${range(2000, make).join(",")}\n`;
    const text = line("time", (i) => `c${i}`) + line(0, (i) => i) + "\n".repeat(20000) + line(1, (i) => i + 0.5);
    const { shape, data } = await loadCsv(utf8(text), { delimiter: "," });
    expect([shape, data.at(-1)]).toEqual([[2, 2000], 1999.5]);
  });
});

it("the kernel refuses what would take it beyond its text", () => {
  expect(() => byKernel(["1"], "\n")).toThrow(/cannot be read/);
  expect(() => kernels.textCensus({ text: utf8("1\n".repeat(100)) })).toThrow(/not padded/);
});

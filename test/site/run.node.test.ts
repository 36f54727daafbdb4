// The runner behind the site's editor.
import * as tetrode from "tetrode";
import * as plot from "tetrode/plot";
import { describe, expect, it } from "vitest";
import { capped, LIMITS } from "../../site/examples/capped.js";
import { runSteps } from "../../site/examples/run.js";
import { MOST_CHARACTERS } from "../../site/examples/text.js";

async function shownBy(...steps) {
  const shown = [];
  await runSteps(
    steps,
    { tetrode, "tetrode/plot": plot },
    capped((item) => shown.push(item)),
  );
  return shown;
}
const printedBy = async (...steps) => (await shownBy(...steps)).map(({ text }) => text ?? "figure");
const failureOf = (...steps) => shownBy(...steps).then(expect.unreachable, (error) => error);

const DRAW = 'import { plotScatter } from "tetrode/plot"; const draw = () => plotScatter([0, 1], [0, 1]);\n';

describe("output", () => {
  it("is that of the last step, which sees the names of those before it", async () => {
    const first = 'import { arange } from "tetrode"; const n = 3; console.log("first"); // a comment';
    expect(await printedBy(first, `${DRAW}draw();`, "arange(n)")).toEqual(["[0, 1, 2]"]);
  });

  it.each([
    ['draw();\nconsole.log("after");', ["figure", "after"]],
    ["draw()\n1 + 1", ["figure", "2"]],
    ["const figure = draw(); figure; const n = 1;", ["figure"]],
    ["let figure; figure = draw(); figure;", ["figure"]],
    ["for (const n of [1, 2]) if (n) draw(); else throw n;", ["figure", "figure"]],
    ['console.log("here:", draw());', ["here:", "figure"]],
  ])("has each figure of %j", async (code, printed) => {
    expect(await printedBy(DRAW + code)).toEqual(printed);
  });

  it("waits for a call that is not awaited", async () => {
    const code = 'async function main() { await new Promise((go) => setTimeout(go)); console.log("late"); }\nmain();';
    expect(await printedBy(code)).toEqual(["late"]);
  });

  it("leaves the reader every name", async () => {
    expect(
      await printedBy("const show = 1, require = 2, console = 3; export const at = 4; show + require + console + at"),
    ).toEqual(["10"]);
  });

  it("says that a file which is no figure was not written", async () => {
    const shown = await shownBy('import fs from "node:fs/promises"; await fs.writeFile("a.csv", "1,2");');
    expect(shown).toEqual([{ kind: "warning", text: expect.stringContaining("a.csv was not written") }]);
  });

  it("has each level of the console", async () => {
    const calls = ["info", "debug", "dir", "warn", "error"].map((name) => `console.${name}("${name}");`);
    const shown = await shownBy(
      `${calls.join("")} console.assert(1 > 2, "no"); console.assert(true); console.time(); console.timeEnd();`,
    );
    expect(shown.map(({ kind, text }) => `${kind} ${text}`)).toEqual([
      "log info",
      "log debug",
      "log dir",
      "warning warn",
      "error error",
      "error Assertion failed. no",
      expect.stringMatching(/^log default: [\d.]+ ms$/),
    ]);
  });

  it.each([
    ['[{ unit: 10, area: "CA1" }, { unit: 2 }]', "   unit  area\n0    10   CA1\n1     2      "],
    ['{ a: { x: 1, y: 2 } }, ["y"]', "   y\na  2"],
    ["new Float64Array([0.5])", "   value\n0    0.5"],
    ['"text"', "text"],
  ])("aligns console.table(%s)", async (values, table) => {
    expect(await printedBy(`console.table(${values});`)).toEqual([table]);
  });

  it("prints sets, maps, bare objects and those that hold themselves", async () => {
    const code = 'const a = Object.create(null); a.a = a; console.log(new Set([1]), new Map([[1, "b"]]), a);';
    expect(await printedBy(code)).toEqual(['[1] { 1: "b" } { a: { a: { a: { a: … } } } }']);
  });
});

describe("an import", () => {
  it.each([
    'import * as T from "tetrode"; T.arange(2);',
    'import { arange as upTo, type Tsd } from "tetrode"; upTo(upTo(2).length);',
    'import * as T from "tetrode"; T.arange(Object.keys(T).includes("GLM") ? 2 : 0);',
    'const { arange } = await import("tetrode"); arange(2);',
  ])("works as %s", async (code) => {
    expect(await printedBy(code)).toEqual(["[0, 1]"]);
  });

  it.each([
    ['import * as T from "tetrode"; T.findPeeks([]);', "tetrode has no findPeeks."],
    ['import T from "tetrode"; T.arange(2);', "tetrode has no default export."],
    ['import { save } from "tetrode/io"; save();', "tetrode/io cannot be imported here, but these can: tetrode,"],
  ])("names what is missing in %s", async (code, message) => {
    expect((await failureOf(code)).message).toContain(message);
  });
});

describe("an error", () => {
  const EARLIER = "interface Row {\n  rate: number;\n}\nconst early = 1;\n";

  // The line at fault is marked.
  it.each([
    "const a = 1;\nconst b = ; //!\nconst c = 3;",
    "const f = (x: number) => {\n  const y = 1;\n  return x +* y; //!\n};",
    "const f = (): number[] =>\n  [1].map((x, i) => {\n    const y = ; //!\n  });",
    "Math.max(\n  1,\n  2 3, //!\n);",
    'const a = 1;\nconst b = "open; //!\nconst c = "3";',
    "const a = 1;\nconst b = `open; //!\nconst c = 3;",
    "const a = 1;\nconst b = 2 # 3; //!\nconst c = 3;",
    "\nconst early = 2; //!\nearly;",
    "type A = {\n  a: 1;\n};\nmissing; //!\n1;",
    "function f() {\n  return null.x; //!\n}\nf();",
    "const f = () => ({});\nMath.max(\n  f().a.b, //!\n);",
    'import {\n  findPeaks,\n} from "tetrode";\nif (early) {\n  findPeaks([1], { hight: 1 }); //!\n}',
    'async function f() {\n  await 0;\n  throw new Error("late"); //!\n}\nf();\n1;',
    '1;\nthrow "no stack"; //!\n2;',
  ])("has its line, in its own step, in %j", async (code) => {
    const line = code.split("\n").findIndex((text) => text.endsWith("//!")) + 1;
    const { place, message } = await failureOf(EARLIER, code);
    expect(place).toEqual({ step: 1, line });
    expect(message).not.toMatch(/\(\d+:\d+\)/);
  });

  it("is blamed on the earlier step that has it", async () => {
    expect((await failureOf(EARLIER, "1;\nif (early) {\n", "2;")).place).toEqual({ step: 1, line: 2 });
    expect((await failureOf("const f = () =>\n  null.x;", "f();")).place).toEqual({ step: 0, line: 2 });
  });
});

describe("the cap", () => {
  it("ends a long listing with one note, and still shows a figure", async () => {
    const shown = await shownBy(`${DRAW}for (let i = 0; i < 1e4; i++) console.log(i);\ndraw();`);
    expect(shown.map(({ kind }) => kind)).toEqual([...Array(LIMITS.text.items).fill("log"), "note", "figure"]);
  });

  it.each([
    'console.log("x".repeat(1e7));',
    '"x".repeat(1e7);',
    "console.log(...Array(1e4).fill(1));",
    "const a = []; for (let i = 0; i < 20; i++) a.push(a); a;",
  ])("cuts the one line of %s", async (code) => {
    expect((await printedBy(code)).map(({ length }) => length)).toEqual([MOST_CHARACTERS + 1]);
  });

  it("counts characters too, and cuts an error's message", async () => {
    const shown = await shownBy('for (let i = 0; i < 100; i++) console.error("x".repeat(1000));');
    expect(shown).toHaveLength(LIMITS.text.characters / 1000 + 1);
    for (const kind of ["Error", "SyntaxError"])
      expect((await failureOf(`throw new ${kind}("x".repeat(1e6));`)).message).toHaveLength(MOST_CHARACTERS + 1);
  });

  it("limits figures by their number and by their size", async () => {
    const write =
      'import { writeFile } from "node:fs/promises"; const put = (text) => writeFile("a.svg", "<svg>" + text);';
    const kindsOf = async (code) => (await shownBy(write, code)).map(({ kind }) => kind);
    expect(await kindsOf('for (let i = 0; i < 99; i++) await put("");')).toEqual([
      ...Array(LIMITS.figures.items).fill("figure"),
      "note",
    ]);
    expect(await kindsOf(`await put(" ".repeat(${LIMITS.figures.characters})); 1;`)).toEqual(["note", "log"]);
  });
});

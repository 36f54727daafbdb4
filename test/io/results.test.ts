import fc from "fast-check";
import { unzipSync, zipSync } from "fflate";
import * as T from "tetrode";
import { IntervalSet, LabeledArray, NDArray, Tsd, TsdTensor } from "tetrode";
import { loadCsv, loadFile, loadMat, loadNpz, toBlob } from "tetrode/io";
import { describe, expect, it } from "vitest";
import { expectError, expectRejection, expectWarning, quietly, warningsOf } from "../support/expect.js";
import { EXAMPLES } from "./examples.js";
import { byTermAndUnit, RESULT } from "./result-example.js";

const SEEDED = { seed: 31, numRuns: 40 };
const along = (dim, labels, values) => new LabeledArray(values, [dim], { coords: { [dim]: labels } });
const csvFile = (value) => new File([toBlob(value, "csv")], "table.csv");
const linesOf = async (blob) => (await blob.text()).trimEnd().split("\n");
const lines = (value) => linesOf(toBlob(value, "csv"));
const stackedLines = (value, cause) => linesOf(expectWarning(() => toBlob(value, "csv"), "AXES_DIFFER", cause));

function analyses() {
  const { spikes, angle } = T.simulateHeadDirection({ neurons: 3, seconds: 20, seed: 1 });
  const curves = T.computeTuningCurves(spikes, angle, { bins: 6 });
  const X = T.linspace(0, 1, 30);
  const search = new T.GridSearchCV(new T.GLM({ regularizer: "Ridge" }), { regularizerStrength: [0.1, 1] }, { cv: 2 });
  return {
    curves,
    decoding: T.decodeBayes(curves, spikes, new IntervalSet(0, 2), 0.5),
    correlograms: T.computeCrosscorrelogram(spikes, 0.1, 0.2),
    peaks: T.findPeaks([0, 1, 0, 5, 0], { width: 0 }),
    cvResults: search.fit(
      new NDArray(X, [30, 1]),
      X.map((_, i) => i % 3),
    ).cvResults,
  };
}
const ANALYSES = Object.entries(quietly(analyses));

describe.each(["npz", "mat"])("a result as %s", (format) => {
  const again = (value) => loadFile(quietly(() => toBlob(value, format)));

  it("comes back whole, with its dtypes, labels and special numbers", async () => {
    expect(await loadFile(toBlob(RESULT, format))).toStrictEqual(RESULT);
  });

  it("comes back from each analysis, and from each kind of series or array alone", async () => {
    const alone = [byTermAndUnit, Int8Array.of(1), [1, 2], RESULT.params, RESULT.matrix, [RESULT.peaks], {}];
    for (const value of [...ANALYSES.map(([, result]) => result), ...Object.values(EXAMPLES), EXAMPLES, ...alone])
      expect(await again(value)).toEqual(value);
    expect((await loadFile(toBlob(EXAMPLES.group, format), T.TsGroup)).keys()).toEqual(EXAMPLES.group.keys());
  });

  it("comes back whatever its names, text and nesting", async () => {
    const text = fc.oneof(fc.string({ unit: "binary", maxLength: 3 }), fc.constantFrom("\ud800", "a\0", "\ufeffa"));
    const key = fc.oneof(text, fc.constantFrom("end", "start", "a.b", "a", "a.npy", "tetrode_result", "__proto__"));
    const value = fc.anything({
      key,
      values: [text, fc.double(), fc.boolean(), fc.constant(null), fc.int16Array()],
      maxDepth: 3,
      maxKeys: 3,
    });
    await fc.assert(
      fc.asyncProperty(fc.dictionary(key, value, { maxKeys: 4 }), async (result) => {
        expect(Object.entries(await again(result))).toEqual(Object.entries(result));
      }),
      SEEDED,
    );
  });

  it("names what is not data", () => {
    const loop = {};
    loop.self = [loop];
    const refuses = (value, cause) => expectError(() => toBlob(value, format), "INVALID_ARGUMENT", cause);
    refuses({ a: { link: Math.exp } }, /"a.link" is a function/);
    refuses({ model: new T.GLM() }, /"model" is a GLM.*saveModel/);
    refuses(loop, /contain itself/);
  });

  it("writes a search's bases as text, and says so", async () => {
    const basis = new T.BSplineEval(5);
    const blob = expectWarning(() => toBlob({ params: [{ basis }] }, format), "VALUES_LEFT_OUT", /params.basis/);
    expect(await loadFile(blob)).toEqual({ params: [{ basis: String(basis) }] });
  });
});

describe("names and sizes", () => {
  it("changes those that MATLAB cannot take, and keeps those that it can", async () => {
    const value = { "bits/spike": 1, bits_spike: 2, end: 3, θ: 4, ["a".repeat(70)]: 5, inner: { end: 6 } };
    const blob = expectWarning(() => toBlob(value, "mat"), "KEYS_CHANGED", /"bits\/spike" is "bits_spike_1"/);
    const expected = { bits_spike_1: 1, bits_spike: 2, end_1: 3, x_: 4, ["a".repeat(63)]: 5, inner: { end: 6 } };
    expect(await loadMat(blob, { squeeze: true })).toMatchObject(expected);
  });

  it("keeps an archive's names apart, and within its folder", async () => {
    const blob = expectWarning(() => toBlob({ "a.b": 1, a: { b: 2 }, "../up": 3 }, "npz"), "KEYS_CHANGED");
    expect(Object.keys(await loadNpz(blob))).toEqual(["a.b", "a.b_1", ".._up", "tetrode_result"]);
  });

  it("refuses a MAT variable of 2 GiB before it copies anything", () => {
    const parts = Array(512).fill(new Uint8Array(2 ** 22));
    expectError(() => toBlob({ parts }, "mat"), "FILE_TOO_LARGE", /"parts" takes 2.*NPZ/);
  });
});

describe("an archive that another program has changed", () => {
  const npy = async (values) => new Uint8Array(await toBlob(values, "npy").arrayBuffer());
  const changed = async (name, values) => {
    const entries = unzipSync(new Uint8Array(await toBlob({ a: RESULT.matrix }, "npz").arrayBuffer()));
    return zipSync({ ...entries, [`${name}.npy`]: await npy(values) });
  };

  it("is refused if an array has another shape, or the notes are newer", async () => {
    await expectRejection(loadFile(await changed("a", RESULT.matrix.transpose())), "FILE_INVALID", /\[3, 2\].*loadNpz/);
    const newer = await changed("tetrode_result", new TextEncoder().encode('{"version":2}'));
    await expectRejection(loadFile(newer), "FILE_INVALID", /version 2.*Upgrade/);
  });

  it("warns of an array that the notes lack", async () => {
    const file = await changed("b", [1]);
    expect((await warningsOf(() => loadFile(file))).warnings).toMatchObject([{ code: "VALUES_LEFT_OUT" }]);
  });
});

describe("a result as CSV", () => {
  it("has a row for each combination of labels, and repeats what lacks an axis", async () => {
    expect(await lines({ rate: along("unit", [3, 7, 20], [1, 2, 3]), p: byTermAndUnit, test: "wald" })).toEqual([
      '"unit","term","rate","p","test"',
      '3,"speed, θ",1,NaN,"wald"',
      `3,"'=say ""hi""",1,-Inf,"wald"`,
      '7,"speed, θ",2,0.30000000000000004,"wald"',
      `7,"'=say ""hi""",2,-0.0,"wald"`,
      '20,"speed, θ",3,Inf,"wald"',
      `20,"'=say ""hi""",3,5e-324,"wald"`,
    ]);
  });

  it("matches arrays by their labels, and leaves a cell empty where one has none", async () => {
    const value = { a: along("unit", [7, 3], [70, 30]), b: along("unit", [3, 5], [0.3, 0.5]) };
    expect(await lines(value)).toEqual(['"unit","a","b"', "3,30,0.3", "5,,0.5", "7,70,"]);
  });

  it("writes plain columns, records, intervals and pairs as a table", async () => {
    expect(await lines({ n: Int32Array.of(1, 2), ok: [true, false] })).toEqual(['"n","ok"', "1,true", "2,false"]);
    expect(await lines(RESULT.params)).toEqual(['"strength","kind"', '0.1,"ridge"', "1,"]);
    expect(await lines({ b: new IntervalSet(0, 3), p: [0.5] })).toEqual(['"b.start","b.end","p"', "0,3,0.5"]);
    expect(await lines({ a: along("unit", [7], [1]), site: ["ca1"] })).toEqual(['"unit","a","site"', '7,1,"ca1"']);
    expect(await lines(along("pair", [[1, 2]], [9]))).toEqual(['"pair.0","pair.1","value"', "1,2,9"]);
    expect(await lines(new TsdTensor([0, 1], [[[5]], [[6]]]))).toEqual([
      '"time","axis1","axis2","value"',
      "0,0,0,5",
      "1,0,0,6",
    ]);
    expect(await lines({ none: [] })).toEqual(['"none"']);
  });

  it("stacks arrays that no row could pair, and says why", async () => {
    expect(
      await stackedLines(
        { a: along("unit", [7], [1]), b: along("lag", [0, 1], [2, 3]), c: 4 },
        /a shares no labelled axis with b/,
      ),
    ).toEqual(['"name","unit","lag","value"', '"a",7,,1', '"b",,0,2', '"b",,1,3', '"c",,,4']);
    expect(await stackedLines({ a: [1], b: [2, 3] }, /differ in length/)).toHaveLength(4);
    expect(await stackedLines({ a: [], b: 2 }, /empty array/)).toEqual(['"name","row","value"', '"b",,2']);
    expect(await stackedLines({ a: along("x", [1, 1], [1, 2]), b: along("x", [1], [3]) }, /repeated/)).toHaveLength(4);
  });

  it("says what it has no place for, and which names it changed", async () => {
    expectWarning(() => toBlob(RESULT.cube, "csv"), "METADATA_DROPPED", /attrs fs, edges/);
    expectWarning(() => toBlob({ x: RESULT.decoded }, "csv"), "METADATA_DROPPED", /epochs of x/);
    const blob = expectWarning(() => toBlob({ unit: along("unit", [7], [1]) }, "csv"), "KEYS_CHANGED");
    expect(await linesOf(blob)).toEqual(['"unit","unit_1"', "7,1"]);
    expectError(() => toBlob({}, "csv"), "INVALID_ARGUMENT", /no column/);
  });

  it("takes each analysis as one table", async () => {
    const tables = {};
    for (const [name, result] of ANALYSES) {
      const { result: file, warnings } = await warningsOf(async () => csvFile(result));
      expect(warnings.map(({ code }) => code)).not.toContain("AXES_DIFFER");
      tables[name] = await loadFile(file);
    }
    const { curves, decoding, cvResults } = Object.fromEntries(ANALYSES);
    expect(tables.curves.value).toEqual([...curves.data]);
    expect(tables.decoding.probabilities).toEqual([...decoding.probabilities.data]);
    expect(tables.cvResults.splitTestScores).toEqual([...cvResults.splitTestScores.data]);
    expect(tables.cvResults["params.regularizerStrength"]).toEqual([0.1, 0.1, 1, 1]);
  });

  it("starts no cell with a formula, and gives every text and number back", async () => {
    const tricky = [
      "=1+1",
      "+a",
      "-2",
      "@x",
      "\t=a",
      " =a",
      "'=a",
      "# c",
      "007",
      "1",
      "NA",
      "",
      " a ",
      "a\r\nb",
      "time",
    ];
    const text = fc.oneof(fc.constantFrom(...tricky), fc.string({ unit: "grapheme", maxLength: 3 }));
    await fc.assert(
      fc.asyncProperty(text, fc.array(fc.tuple(text, fc.double()), { maxLength: 6 }), async (name, rows) => {
        const table = { [name]: rows.map(([label]) => label), number: rows.map(([, number]) => number) };
        const file = csvFile(table);
        for (const [, cell] of (await file.text()).matchAll(/"((?:[^"]|"")*)"/g))
          expect(cell).not.toMatch(/^(\s*[=+\-@]|[\t\r])/);
        expect(await loadCsv(file, { kind: "table" })).toEqual(table);
      }),
      SEEDED,
    );
  });

  it.each([
    [
      "term,p\r\nspeed,NaN\r\ntime,\r\nangle,0.5\r\n",
      { term: ["speed", "time", "angle"], p: [Number.NaN, Number.NaN, 0.5] },
    ],
    ["Sites\n\nsite,side\nca1,left\nca3,right\n", { site: ["ca1", "ca3"], side: ["left", "right"] }],
    ["term,p\nspeed,#DIV/0!\nangle,1\nlag,2\n", { term: ["speed", "angle", "lag"], p: ["#DIV/0!", "1", "2"] }],
    [",site\n0,ca1\n1,ca3\n", { index: [0, 1], site: ["ca1", "ca3"] }],
  ])("keeps rows without a number once another program has saved it: %j", async (text, table) => {
    expect(await loadCsv(new Blob([text]), { kind: "table" })).toEqual(table);
  });

  it("loads as a labelled array when asked, and as a signal only if it is one", async () => {
    expect(await loadFile(csvFile(byTermAndUnit), LabeledArray)).toEqual(byTermAndUnit);
    const cube = await loadFile(
      quietly(() => csvFile(RESULT.cube)),
      LabeledArray,
    );
    expect([cube.dims, cube.coords.pair, cube.toArray()]).toEqual([
      RESULT.cube.dims,
      RESULT.cube.coords.pair,
      RESULT.cube.toArray(),
    ]);
    await expectRejection(
      loadFile(csvFile({ a: byTermAndUnit, b: byTermAndUnit }), LabeledArray),
      "FILE_WRONG_TYPE",
      /not one array/,
    );
    expect(await loadFile(csvFile({ x: new Tsd([0, 1], [5, 6]) }))).toEqual(new Tsd([0, 1], [5, 6]));
    expect(await loadCsv(csvFile(byTermAndUnit), { kind: "table", columns: ["Unit"] })).toEqual({
      unit: [3, 7, 20, 3, 7, 20],
    });
  });
});

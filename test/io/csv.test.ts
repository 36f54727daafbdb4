import fc from "fast-check";
import { IntervalSet, Tsd, TsdFrame, TsGroup } from "tetrode";
import { loadCsv, loadFile, toBlob } from "tetrode/io";
import { describe, expect, it } from "vitest";
import { expectClose, expectRejection, expectWarning, warningsOf } from "../support/expect.js";

const utf8 = (text) => new TextEncoder().encode(text);
const utf16 = (text, big) =>
  Uint8Array.from(
    [...text].flatMap((c) => (big ? [c.charCodeAt(0) >> 8, c.charCodeAt(0)] : [c.charCodeAt(0), c.charCodeAt(0) >> 8])),
  );
const load = (content, options) => loadCsv(typeof content === "string" ? utf8(content) : content, options);

const CLEAN = "time,é €,y\n0.5,1234.5,-2\n1.25,,3e-2\n2,7,8\n";
const EXPECTED = new TsdFrame(
  [0.5, 1.25, 2],
  [
    [1234.5, -2],
    [Number.NaN, 0.03],
    [7, 8],
  ],
  { columns: ["é €", "y"] },
);
const european = CLEAN.replaceAll(",", ";").replaceAll(".", ",");

describe("a signal's file", () => {
  it.each(
    Object.entries({
      clean: CLEAN,
      "with a byte-order mark": `\uFEFF${CLEAN}`,
      "in UTF-16": utf16(`\uFEFF${CLEAN}`),
      "in big-endian UTF-16 without a mark": utf16(CLEAN, true),
      "in Windows-1252": Uint8Array.from(CLEAN.replace("€", "\x80"), (c) => c.charCodeAt(0)),
      "with semicolons and decimal commas": european,
      "with grouped digits": european.replace("1234", "1.234"),
      "with quoted decimal commas": european.replace(/[^;\n]+/g, '"$&"').replaceAll(";", ","),
      "with tabs": CLEAN.replaceAll(",", "\t"),
      "with Excel's sep line": `sep=;\n${european}`,
      "with Windows line ends": CLEAN.replaceAll("\n", "\r\n"),
      "with old Mac line ends, and none at the end": CLEAN.trim().replaceAll("\n", "\r"),
      "with titles": `Rat 12, day 3\nExported 2020-01-01,,\n\n${CLEAN}`,
      "with comments": `# made by hand\n# ${CLEAN.replace("2,7", "# a pause\n2,7")}`,
      "with blank rows": `${CLEAN.replaceAll("\n", "\n\n,,\n")}`,
      "with spaces and capitals": CLEAN.replace("time", " TIME ").replaceAll(",", " , "),
      "with a comma ending each line": CLEAN.replaceAll("\n", ",\n"),
      "with NA": CLEAN.replace(",,", ",NA,"),
      "with an index from pandas": ",time,é €,y\n0,0.5,1234.5,-2\n1,1.25,,3e-2\n2,2,7,8\n",
      "with the time last, in ms": "é €,y,Time (ms)\n1234.5,-2,500\n,3e-2,1250\n7,8,2000\n",
      "with a row of units": "t,é €,y\nms,cm,cm\n500,1234.5,-2\n1250,,3e-2\n2000,7,8\n",
    }),
  )("is the same %s", async (_, content) => {
    expect(await load(content)).toEqual(EXPECTED);
  });

  it("takes the first column as the time if there is no header", async () => {
    expect(await load(CLEAN.replace(/.*\n/, ""))).toEqual(EXPECTED.withColumns([0, 1]));
    expect(await load("0  5\n 1\t6 \n")).toEqual(new Tsd([0, 1], [5, 6]));
  });

  it("reads the headers of numpy.savetxt and of pandas without names", async () => {
    const expected = new TsdFrame(
      [0, 1],
      [
        [5, 7],
        [6, 8],
      ],
    );
    expect(await load("# t x y\n0 5 7\n1 6 8\n")).toEqual(expected.withColumns(["x", "y"]));
    expect((await warningsOf(() => load(",0,1\n0,5,7\n1,6,8\n"))).result).toEqual(expected);
  });

  it("leaves out a column of text, with a warning", async () => {
    const { result, warnings } = await warningsOf(() => load("time,remark,x\n0,ok,5\n1,,6\n"));
    expect([result, warnings[0].message]).toEqual([
      new Tsd([0, 1], [5, 6]),
      expect.stringContaining('column "remark"'),
    ]);
  });

  it("takes a sampling rate in place of times", async () => {
    expect(await load("volts\n5\n6\n\n", { fs: 4, startTime: 1 })).toEqual(new Tsd([1, 1.25], [5, 6]));
    expectClose(await load("5\n\n6\n", { fs: 1, blankRows: "missing" }), [5, Number.NaN, 6]);
    expectClose(await load("5\n\n6\n", { fs: 1, blankRows: "skip" }), [5, 6]);
    expectClose(await load("volts\n1,5\n2,25\n", { fs: 1, decimal: "," }), [1.5, 2.25]);
  });

  it("takes another code page when told", async () => {
    const bytes = Uint8Array.of(...utf8("time,x,"), 0xe4, 0xe0, 0xed, 0xee, ...utf8("\n0,1,2\n"));
    expect((await load(bytes, { encoding: "windows-1251" })).columns).toEqual(["x", "дано"]);
  });

  it("takes columns by name or position", async () => {
    const tsd = await load("Zeit;note;x\n0;a;1\n1;b;2\n", { timeColumn: "zeit", columns: [2] });
    expect(tsd).toEqual(new Tsd([0, 1], [1, 2]));
  });

  it.each([
    ["time;x\n1;1.250\n2;2.500\n", {}, /line 2, "1.250" could be 1.25 or 1250. Pass \{ decimal/],
    ["time\tx\n1\t1,250\n", {}, /line 2, "1,250" could be 1250 or 1.25/],
    ["volts\n1,5\n2,25\n", { fs: 1 }, /line 2 could be two numbers.*\{ decimal: "," \}/],
    ["x,y\n1,2\n", {}, /line 1, none of "x", "y" is known as the time. Pass \{ timeColumn \}.*\{ fs \}/],
    ["t,time,x\n1,2,3\n", {}, /line 1, both column "t" and column "time".*\{ timeColumn \}/],
    ["3,1\n2,1\n", {}, /falls on line 2.*\{ timeColumn: 0 \}/],
    ["5\n\n6\n", { fs: 1 }, /line 2 is blank.*blankRows/],
    ["time (min),x\n1,2\n", {}, /is in "min".*\{ timeUnits \}/],
    ["time,x\n1,2\n", { fs: 1 }, /leave out fs/],
    ["time,x\n0,oops\n1,2\n2,3\n", {}, /line 2, "oops" in column "x" is not a number/],
    ['time,x\n0,1\n"1\n",2\n2,0x10\n3,4\n', {}, /line 5, "0x10"/],
    ["time,x\n0,1\n,2\n3,4\n", {}, /line 3 has no time/],
    ["time,x\n0,1\n1,2,3\n2,2\n", {}, /line 3 has 3 cells/],
    ["time,x,y\n0,1,2\n1,2,2\n2,2", {}, /truncated: line 4/],
    ['time,x\n0,1\n1,"2\n2,3\n', {}, /line 3, a quotation mark/],
    ["time,x\n#DIV/0!,1\n1,2\n2,3\n", {}, /line 2, "#DIV\/0!"/],
    ["0,1,2\n5,5,5\n", { fs: 1 }, /line 1 could be samples.*\{ header: false \}/],
    ["5,x5\n5,5\n6,6\n", { fs: 1 }, /line 1, "x5"/],
    [Uint8Array.of(...utf8("time,é\n0,1\n1,"), 0xff), {}, /line 3 is not UTF-8, though.*\{ encoding \}/],
    [Uint8Array.of(...utf8("time,"), 0xe4, 0xe0, 0xed, 0xee), {}, /line 1 .* not look like Windows-1252/],
    ["\n\n", {}, /empty/],
    ["\0\x01\x02\x03binary", {}, /not text/],
  ])("%j is refused with the line and the option", (content, options, pattern) =>
    expectRejection(load(content, options), "FILE_INVALID", pattern),
  );
});

describe("a file of spikes", () => {
  const expected = new TsGroup({ 2: [0.5, 3], 10: [1, 2] });

  it.each([
    "unit,time\n10,1\n2,3\n2,0.5\n10,2\n",
    "Spike_Time;Cluster ID\n1;10\n3;2\n0,5;2\n2;10\n",
    "10,1\n2,3\n2.0,0.5\n10,2\n",
  ])("%j gives a group", async (text) => {
    expect(await load(text, { kind: "spikes" })).toEqual(expected);
  });

  it("numbers units that have names", async () => {
    const group = await load("neuron,t\nb,1\na,2\nb,3\n", { kind: "spikes" });
    expect([group.getInfo("unit"), [...group.unit(1).t]]).toEqual([
      ["a", "b"],
      [1, 3],
    ]);
  });

  it("does not take a label that starts with # for a comment", async () => {
    expect((await load("unit,time\n#1,1\n#2,2\n", { kind: "spikes" })).getInfo("unit")).toEqual(["#1", "#2"]);
  });

  it("notices times where the units should be", () =>
    expectRejection(load("0.5,2\n1.5,2\n", { kind: "spikes" }), "FILE_INVALID", /line 1, the unit is 0.5.*timeColumn/));
});

describe("a file of intervals", () => {
  it("gives its other columns as metadata", async () => {
    const text = 'side,Start,Stop,score,ok,code\n"left, far",0,1,2.5,TRUE,007\nright,2,3,,false,1\n';
    const metadata = { side: ["left, far", "right"], score: [2.5, Number.NaN], ok: [true, false], code: ["007", "1"] };
    expect(await loadFile(new File([text], "trials.CSV"), IntervalSet)).toEqual(
      new IntervalSet([0, 2], [1, 3], { metadata }),
    );
    expect(await load("0,1\n2,3", { kind: "intervals" })).toEqual(new IntervalSet([0, 2], [1, 3]));
  });
});

describe("the writer", () => {
  it.each(["csv", "tsv"])("writes %s that reads back to the last bit", async (format) => {
    await fc.assert(
      fc.asyncProperty(fc.array(fc.tuple(fc.double(), fc.double()), { minLength: 2 }), async (rows) => {
        const frame = new TsdFrame(
          rows.map((_, i) => i / 3),
          rows,
          { columns: ["=x", 'y "1",\t;'] },
        );
        const back = await loadCsv(toBlob(frame, format));
        expect([back.t, back.columns]).toEqual([frame.t, frame.columns]);
        expectClose(back, frame);
      }),
    );
  });

  it("keeps text from becoming a formula, and reads it back as it was", async () => {
    const notes = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "'=x", "a;=1"];
    const epochs = new IntervalSet(
      notes.map((_, i) => [2 * i - 3, 2 * i - 2]),
      { metadata: { "=cmd": notes } },
    );
    const text = await toBlob(epochs, "csv").text();
    expect(text.split("\n").slice(0, 3)).toEqual([`start,end,"'=cmd"`, `-3,-2,"'=1+1"`, `-1,0,"'+A1"`]);
    expect(await load(text, { kind: "intervals" })).toEqual(epochs);
  });

  it("writes spikes, and warns of what a table cannot hold", async () => {
    const group = new TsGroup({ 2: [0.5, 3], 10: [1], 11: [] }, { metadata: { depth: [1, 2, 3] } });
    const blob = expectWarning(
      () => toBlob(group, "csv"),
      "METADATA_DROPPED",
      /metadata depth or the units without spikes/,
    );
    expect(await blob.text()).toBe("unit,time\n2,0.5\n10,1\n2,3\n");
  });
});

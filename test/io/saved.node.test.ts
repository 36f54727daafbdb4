// What earlier releases wrote must keep opening. Never write the files in saved/ again: add new ones beside them.
import { LabeledArray, NDArray } from "tetrode";
import { loadCsv, loadFile, loadFolder } from "tetrode/io";
import { expect, it } from "vitest";
import { expectClose } from "../support/expect.js";
import { EXAMPLES } from "./examples.js";
import { byTermAndUnit, RESULT } from "./result-example.js";

const path = (name) => `test/io/saved/${name}`;

it.each(Object.entries(EXAMPLES))("opens a saved %s in NPZ", async (name, value) => {
  expect(await loadFile(path(`${name}.npz`))).toEqual(value);
});

it.each(["npz", "mat"])("opens a saved result of version 1 in %s", async (format) => {
  expect(await loadFile(path(`result-v1.${format}`))).toEqual(RESULT);
});

it("opens a saved table in long form", async () => {
  expect(await loadFile(path("long-form.csv"), LabeledArray)).toEqual(byTermAndUnit);
});

it("opens a saved array", async () => {
  expect(await loadFile(path("array.npy"))).toEqual(new NDArray(Int16Array.of(1, -2, 3, 4), [2, 2]));
});

it("opens saved tables", async () => {
  const frame = await loadFile(path("signal.csv"));
  expect([frame.columns, [...frame.t]]).toEqual([["x", "y"], [...EXAMPLES.frame.t]]);
  expectClose(frame, EXAMPLES.frame);
  expect([...(await loadCsv(path("spikes.tsv"), { kind: "spikes" })).unit(3).t]).toEqual([0.5, 1, 6.000000001]);
  const epochs = await loadCsv(path("epochs.csv"), { kind: "intervals" });
  expect([[...epochs.start], [...epochs.end], epochs.getInfo("region")]).toEqual([
    [0, 5],
    [3, 9],
    ["ca1", "né 🧠"],
  ]);
});

it("opens a saved description of version 1", async () => {
  expect(await (await loadFolder(path(""))).doc("tsd")).toMatchObject({ info: "Three samples" });
});

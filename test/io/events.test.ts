import { loadCsv } from "tetrode/io";
import { expect, it } from "vitest";
import { expectRejection } from "../support/expect.js";

const events = (text, options = {}) => loadCsv(new File([text], "events.csv"), { kind: "events", ...options });

it.each([
  ["label,time\ncue,2\nlick,1\nlick,1\n", { time: [2, 1, 1], label: ["cue", "lick", "lick"] }],
  ["Time (ms),code\n1500,3\n2500,4\n", { time: [1.5, 2.5], code: [3, 4] }],
  [
    "onset\tduration\ttrial_type\n1\t0\tgo\n2\t0\tstop\n",
    { time: [1, 2], duration: [0, 0], trial_type: ["go", "stop"] },
  ],
  [",onset,kind\n0,5.5,a\n1,7.5,b\n", { time: [5.5, 7.5], kind: ["a", "b"] }],
  ["timestamp,event\n1970-01-01T00:01:00Z,a\n1970-01-01T00:02:00Z,b\n", { time: [60, 120], event: ["a", "b"] }],
  ["0.5\n1.5\n", { time: [0.5, 1.5] }],
  ["0.5,cue\n1.5,lick\n", { time: [0.5, 1.5], 1: ["cue", "lick"] }],
])("reads the events of %j, with their times in seconds", async (text, expected) => {
  expect(await events(text)).toEqual(expected);
});

it("takes the column and the unit of events' times as options", async () => {
  expect(await events("time,cue\n1,500\n2,750\n", { timeColumn: "cue", timeUnits: "ms" })).toEqual({
    time: [0.5, 0.75],
    time_0: [1, 2],
  });
});

it("refuses events without times, and does not take row numbers for them", async () => {
  await expectRejection(events(",kind\n0,a\n1,b\n"), "FILE_INVALID", /timeColumn/);
  await expectRejection(events("time,kind\n1,a\n,b\n"), "FILE_INVALID", /line 3 has no time/);
});

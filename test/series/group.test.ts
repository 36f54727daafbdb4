import { IntervalSet, Tsd, TsGroup } from "tetrode";
import { describe, expect, it } from "vitest";
import { vector } from "../support/draw.js";
import { expectClose, expectError, expectWarning } from "../support/expect.js";

const timeSupport = new IntervalSet(0, 10);
const make = (units, depth) => new TsGroup(units, { timeSupport, metadata: { depth } });
const group = make({ "-2": [1, 2], 5: [3], 40: [2, 4, 9] }, [30, 10, 20]);

describe("a TsGroup", () => {
  it("selects by key or mask, and iterates", () => {
    expect(group.select([40, -2]).getInfo("depth")).toEqual([30, 20]);
    expect(group.select([false, true, true]).keys()).toEqual([5, 40]);
    expect([...group].map(([key, unit]) => [key, unit.length])).toEqual([
      [-2, 2],
      [5, 1],
      [40, 3],
    ]);
    expectError(() => group.select([1]), "INVALID_ARGUMENT", /no unit 1\. The keys are -2, 5, 40/);
  });

  it("splits by the bins or the categories of a column", () => {
    const { groups, centers } = group.getbyIntervals("depth", [0, 10, 25, 30]);
    expect([groups.map((part) => part.keys()), [...centers]]).toEqual([[[5, 40]], [17.5]]);
    expect(group.getbyCategory("depth").get(20).keys()).toEqual([40]);
    expect(group.getbyThreshold("rate", 0.15).keys()).toEqual([-2, 40]);
  });

  it("goes to one series and back", () => {
    expectClose(group.toTsd(), [-2, -2, 40, 5, 40, 40]);
    expect(group.toTsd().toTsgroup().values()).toEqual(group.values());
    expectWarning(() => new Tsd([0, 1], [1.5, 1]).toTsgroup(), "VALUES_TRUNCATED");
    expectError(() => new Tsd([0, 1], [1, Number.NaN]).toTsgroup(), "INVALID_DATA", /at 1 s is NaN/);
    expectError(() => make([[1]], ["deep"]).toTsd("depth"), "INVALID_ARGUMENT", /"depth" must hold numbers/);
  });

  it("merges, with metadata following the keys", () => {
    const merged = group.merge(make({ 7: [8] }, [99]));
    expect([merged.keys(), merged.getInfo("depth")]).toEqual([
      [-2, 5, 7, 40],
      [30, 10, 99, 20],
    ]);
    expect(group.merge([group, group], { resetIndex: true }).unit(8).length).toBe(3);
    const other = new TsGroup({ 0: [20, 30] });
    const united = group.merge(other, { resetTimeSupport: true, ignoreMetadata: true });
    expect([united.unit(5).rate, united.metadataColumns]).toEqual([1 / 20, ["rate"]]);
  });

  it("says which option would allow a merge", () => {
    expectError(() => group.merge(group), "INVALID_ARGUMENT", /keys -2, 5, 40; pass \{ resetIndex/);
    expectError(() => group.merge(new TsGroup([[0, 1]])), "TIME_MISMATCH", /resetTimeSupport/);
    expectError(
      () => group.merge(new TsGroup([[1]], { timeSupport })),
      "INVALID_ARGUMENT",
      /"depth" and another none.*ignoreMetadata/,
    );
  });

  it("subsamples an exact share, evenly and repeatably", () => {
    const t = vector(10, (i) => i);
    const many = new TsGroup(new Array(2000).fill(new Tsd(t, t)));
    const thinned = many.subsample(0.3, { seed: 1 });
    expect(
      thinned.values().every((unit) => unit.length === 3 && unit.t.every((time, i) => time === unit.data[i])),
    ).toBe(true);
    // Each time is kept by a binomial number of units, with a standard deviation of 20.5.
    for (const count of thinned.toTsd().count(1, { epochs: timeSupport }).data)
      expect(Math.abs(count - 600)).toBeLessThan(82);
    expect(many.subsample(0.3, { seed: 1 }).unit(7)).toEqual(thinned.unit(7));
    expectError(() => group.subsample(1.1), "INVALID_ARGUMENT", /fraction/);
  });

  it("may be empty", () => {
    const none = group.select([]);
    const source = new Tsd([0, 1], [1, 2]);
    expect([none.toTsd().length, none.valueFrom(source).length, none.timeDiff().length]).toEqual([0, 0, 0]);
    expect(none.trialCount(timeSupport, 5).shape).toEqual([0, 1, 2]);
  });
});

import { IntervalSet, TsdFrame, TsGroup } from "tetrode";
import { describe, expect, it } from "vitest";
import { expectError } from "../support/expect.js";

const metadata = {
  region: ["ca1", "adn", "ca1", "adn"],
  shank: [10, 2, 2, 2],
  tags: [["a"], null, { b: 1 }, Number.NaN],
};

describe.each([
  ["TsGroup", () => new TsGroup({ 3: [0, 1], 5: [0], 8: [1], 9: [] }, { metadata }), [3, 5, 8, 9]],
  ["IntervalSet", () => new IntervalSet([0, 2, 4, 6], [1, 3, 5, 7], { metadata }), [0, 1, 2, 3]],
  ["TsdFrame", () => new TsdFrame([0], [[1, 2, 3, 4]], { metadata }), [0, 1, 2, 3]],
])("the metadata of a %s", (_, make, names) => {
  it("holds values of any type, and is not tied to the caller's arrays", () => {
    const column = [1, 2, 3, 4];
    const object = make().setInfo({ extra: column });
    column[0] = 0;
    expect(object.metadata).toMatchObject({ ...metadata, extra: [1, 2, 3, 4] });
  });

  it("changes in place, without touching objects made before", () => {
    const object = make();
    const earlier = object.filter(() => true);
    expect(object.setInfo({ shank: Int8Array.of(1, 1, 1, 1) }).dropInfo("tags")).toBe(object);
    expect(object.restrictInfo(["shank"]).metadataColumns.filter((name) => name !== "rate")).toEqual(["shank"]);
    expect([object.getInfo("shank"), earlier.getInfo("shank")]).toEqual([[1, 1, 1, 1], metadata.shank]);
  });

  it("filters, and follows its rows", () => {
    const kept = make().filter((info, name) => info.shank < 5 && name !== names[1]);
    expect([kept.constructor, kept.getInfo("tags")]).toEqual([make().constructor, [{ b: 1 }, Number.NaN]]);
  });

  it("groups by one column or several, in ascending order", () => {
    const [a, b, c, d] = names;
    expect([...make().groupby("shank")]).toEqual([
      [2, [b, c, d]],
      [10, [a]],
    ]);
    const both = make().groupby(["region", "shank"]);
    expect([...both]).toEqual([
      [
        ["adn", 2],
        [b, d],
      ],
      [["ca1", 2], [c]],
      [["ca1", 10], [a]],
    ]);
    expect([both.get(["ca1", 2]), both.has(["ca1", "2"])]).toEqual([[c], false]);
    expect(make().groupby("tags").size).toBe(4);
  });

  it("gives one group, or applies a function to each", () => {
    expect(
      make()
        .groupby(["region", "shank"], { getGroup: ["adn", 2] })
        .getInfo("tags"),
    ).toEqual([null, Number.NaN]);
    const shanks = make().groupbyApply("region", (group, key) => `${key}: ${group.getInfo("shank")}`);
    expect([...shanks.values()]).toEqual(["adn: 2,2", "ca1: 10,2"]);
  });

  it("names an unknown column or group, and is unchanged by a failed call", () => {
    const object = make();
    for (const call of [
      () => object.getInfo("regoin"),
      () => object.dropInfo(["shank", "regoin"]),
      () => object.restrictInfo("regoin"),
      () => object.groupby("regoin"),
      () => object.filter((info) => info.regoin === "adn"),
    ]) {
      expectError(call, "INVALID_ARGUMENT", /"regoin". Did you mean "region"/);
    }
    expectError(() => object.groupby("region", { getGroup: "ca3" }), "INVALID_ARGUMENT", /no group "ca3"/);
    expectError(
      () => object.setInfo({ good: [1, 1, 1, 1], bad: [1] }),
      "SHAPE_MISMATCH",
      /"bad" has 1 values; it needs 4/,
    );
    expect(object.metadata).toEqual(make().metadata);
  });
});

describe("built-in columns", () => {
  it("can be filtered on, but not set or dropped", () => {
    const [group, epochs] = [new TsGroup([[0, 1], [1]]), new IntervalSet([0, 2], [1, 5])];
    expect(group.filter(({ rate }) => rate > 1).keys()).toEqual([0]);
    expect(epochs.filter(({ start, end }) => end - start > 2).length).toBe(1);
    expectError(() => group.setInfo({ rate: [1, 2] }), "INVALID_ARGUMENT", /"rate" is built in/);
    expectError(() => group.dropInfo("rate"), "INVALID_ARGUMENT", /cannot be dropped/);
    expectError(() => epochs.setInfo({ end: [1, 2] }), "INVALID_ARGUMENT", /"end" is built in/);
  });

  it("leave room for any other name", () => {
    const epochs = new IntervalSet(0, 1, { metadata: JSON.parse('{"__proto__": [1], "length": [2]}') });
    expect([epochs.getInfo("__proto__"), epochs.length, Object.keys(epochs.metadata)]).toEqual([
      [1],
      1,
      ["__proto__", "length"],
    ]);
  });
});

import { LabeledArray } from "tetrode";
import { expect, it } from "vitest";

it("never gives a NaN's label as that of the maximum", () => {
  const logs = new LabeledArray(
    [
      [NaN, -Infinity],
      [NaN, 1],
      [NaN, NaN],
    ],
    ["unit", "place"],
    { coords: { place: ["a", "b"] } },
  );
  expect(logs.idxmax("place")).toEqual(["b", "b", NaN]);
});

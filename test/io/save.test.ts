import { IntervalSet, Ts, Tsd, TsdFrame, TsGroup } from "tetrode";
import { loadFile, toBlob } from "tetrode/io";
import { describe, expect, it } from "vitest";
import { expectError, expectWarning } from "../support/expect.js";
import { EXAMPLES } from "./examples.js";

describe("NPZ, written and read back", () => {
  it.each(Object.entries(EXAMPLES))("gives the same %s", async (_, value) => {
    expect(await loadFile(toBlob(value, "npz"))).toEqual(value);
  });

  it("gives the same group of Ts and Tsd, and series of one instant", async () => {
    for (const value of [new TsGroup([new Ts([0, 2]), new Tsd([1, 2], [5, Number.NaN])]), new Tsd([4], [1])]) {
      expect(await loadFile(toBlob(value, "npz"))).toEqual(value);
    }
  });

  it("says what it cannot hold", () => {
    const labelled = new IntervalSet(0, 1, { metadata: { id: [1] } });
    expectWarning(
      () => toBlob(new Ts([0], { timeSupport: labelled }), "npz"),
      "METADATA_DROPPED",
      /time support's metadata \(id\)/,
    );
    expectError(
      () => toBlob(labelled.setInfo({ bad: [Math.abs] }), "npz"),
      "INVALID_ARGUMENT",
      /column "bad", a function cannot be saved/,
    );
    expectError(
      () => toBlob(new TsGroup([new TsdFrame([0, 1], [[1], [2]])]), "npz"),
      "INVALID_ARGUMENT",
      /Unit 0 is a TsdFrame/,
    );
    expectError(() => toBlob(1, "npz"), "INVALID_ARGUMENT", /a series, an array, a table or an object/);
    expectError(() => toBlob(new Tsd([0], [1]), "npy"), "INVALID_ARGUMENT", /lose the times/);
  });
});

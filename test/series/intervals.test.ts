import fc from "fast-check";
import { IntervalSet, NDArray, Ts } from "tetrode";
import { describe, expect, it } from "vitest";
import { expectClose, expectEpochs, expectError, expectWarning, quietly } from "../support/expect.js";
import { oracle } from "../support/oracle.js";

const peer = await oracle("intervals");

function expectTable(actual, { start, end, ...metadata }) {
  expectEpochs(actual, { start, end });
  if (start.length > 0) expect(actual.metadata).toMatchObject(metadata);
}

describe("an IntervalSet", () => {
  it("is the same from starts and ends, pairs, columns, rows or another set", () => {
    const [options, metadata] = [{ timeUnits: "ms" }, { id: ["a", "b"] }];
    const expected = new IntervalSet([0, 2], [1, 3], { metadata });
    const pairs = [
      [0, 1000],
      [2000, 3000],
    ];
    for (const made of [
      new IntervalSet(pairs, { ...options, metadata }),
      new IntervalSet(NDArray.from(pairs), { ...options, metadata }),
      new IntervalSet({ start: [0, 2000], end: [1000, 3000], ...metadata }, options),
      new IntervalSet(
        pairs.map(([start, end], i) => ({ start, end, id: metadata.id[i] })),
        options,
      ),
      new IntervalSet(expected.starts, expected.ends, { metadata }),
      new IntervalSet(expected),
    ]) {
      expect([made.equals(expected), made.metadata]).toEqual([true, metadata]);
    }
    expect([new IntervalSet([]).length, new IntervalSet([4, 5]).totLength()]).toEqual([0, 1]);
  });

  it("selects and iterates in time order, with metadata", () => {
    const epochs = new IntervalSet([0, 2, 4], [1, 3, 5], { metadata: { id: [7, 8, 9] } });
    expect(epochs.select([-1, 0]).getInfo("id")).toEqual([7, 9]);
    expect(epochs.select([false, true, false]).getInfo("id")).toEqual([8]);
    expect([...epochs].map((one) => [one.start[0], one.getInfo("id")[0]])).toEqual([
      [0, 7],
      [2, 8],
      [4, 9],
    ]);
    expect(epochs.at(1).asUnits("ms").sel({ bound: "end" }).toArray()).toEqual([3000]);
  });

  it.each(peer.queries)("answers as pynapple does", ({ a, t, inInterval, centers, timeSpan, milliseconds }) => {
    const epochs = new IntervalSet(a);
    expectClose(epochs.inInterval(new Ts(t)), inInterval);
    expectClose(epochs.getIntervalsCenter({ alpha: 0.3 }).t, centers, 1e-14);
    expectEpochs(epochs.timeSpan(), timeSpan);
    expectClose(epochs.totLength({ timeUnits: "ms" }), milliseconds, 1e-14);
  });

  it("names the cause of bad input", () => {
    expectError(() => new IntervalSet([1, 2, 3]), "SHAPE_MISMATCH", /pairs \[start, end\]/);
    expectError(() => new IntervalSet(1), "INVALID_ARGUMENT", /pairs or a table/);
    expectError(() => new IntervalSet([{ start: 0 }]), "INVALID_ARGUMENT", /end must hold numbers/);
    expectError(() => new IntervalSet(0, 1).union([0, 1]), "INVALID_ARGUMENT", /other must be an IntervalSet/);
    expectError(() => new IntervalSet(0, 1).select([true, false]), "SHAPE_MISMATCH", /mask of 2 entries, for 1/);
    expectError(() => new IntervalSet(0, 1).split(0), "INVALID_ARGUMENT", /intervalSize/);
    expectError(() => new IntervalSet(0, 1e6).split(1e-3), "OUT_OF_MEMORY", /1000000000 intervals/);
  });
});

describe("the interval algebra", () => {
  it.each(["union", "intersect", "setDiff"])("has pynapple's %s, with its metadata", (method) => {
    for (const { a, b, results } of peer.pairs)
      expectTable(
        quietly(() => new IntervalSet(a)[method](new IntervalSet(b))),
        results[method],
      );
  });

  it.each(["dropShortIntervals", "dropLongIntervals", "mergeCloseIntervals", "split"])(
    "has pynapple's %s",
    (method) => {
      for (const { a, size, results } of peer.sizes) {
        expectTable(
          quietly(() => new IntervalSet(a)[method](method === "split" ? size * 0.7 : size)),
          results[method],
        );
      }
    },
  );

  const anySet = fc.uniqueArray(fc.integer({ min: -15, max: 15 }), { maxLength: 14, size: "max" }).map((all) => {
    const borders = all.slice(all.length % 2).sort((a, b) => a - b);
    return new IntervalSet({ data: borders.map((border) => border / 10), shape: [borders.length / 2, 2] });
  });
  const probes = new Ts(Array.from({ length: 32 }, (_, i) => (i - 15.5) / 10));
  const members = (epochs) => probes.inInterval(epochs).toArray();

  const union = (a, b) => quietly(() => a.union(b));

  it("is set algebra between the borders, and gives sets that need no repair", () => {
    const property = fc.property(anySet, anySet, (a, b) => {
      const [inA, inB] = [members(a), members(b)];
      expect(members(union(a, b))).toEqual(inA.map((flag, i) => flag | inB[i]));
      expect(members(a.intersect(b))).toEqual(inA.map((flag, i) => flag & inB[i]));
      expect(members(a.setDiff(b))).toEqual(inA.map((flag, i) => flag & ~inB[i]));
      for (const result of [union(a, b), a.intersect(b), a.setDiff(b)])
        expect(new IntervalSet(result).equals(result)).toBe(true);
    });
    fc.assert(property, { numRuns: 300 });
  });

  it("commutes, associates, and adds up but for a microsecond wherever intervals touch", () => {
    const property = fc.property(anySet, anySet, anySet, (a, b, c) => {
      const either = union(a, b);
      expect(either.equals(union(b, a)) && a.intersect(b).equals(b.intersect(a))).toBe(true);
      expect(
        a
          .intersect(b)
          .intersect(c)
          .equals(a.intersect(b.intersect(c))),
      ).toBe(true);
      expect(a.setDiff(b).totLength() + a.intersect(b).totLength()).toBeCloseTo(a.totLength(), 12);
      const closed = either.mergeCloseIntervals(1e-6);
      expect(closed.totLength() + a.intersect(b).totLength()).toBeCloseTo(a.totLength() + b.totLength(), 12);
    });
    fc.assert(property, { numRuns: 300 });
  });

  it("keeps touching intervals apart in a union, with a warning", () => {
    const either = expectWarning(() => new IntervalSet(1, 2).union(new IntervalSet(0, 1)), "INTERVALS_CHANGED");
    expectEpochs(either, { start: [0, 1], end: [0.999999, 2] });
  });

  it("works with open-ended intervals", () => {
    const rest = new IntervalSet(-Infinity, Infinity).setDiff(new IntervalSet(0, 1));
    expect([[...rest.start], [...rest.end], rest.union(rest).length]).toEqual([[-Infinity, 1], [0, Infinity], 2]);
  });

  it("compares durations to the nanosecond", () => {
    const epochs = new IntervalSet([0.1, 0.7], [0.4, 1]);
    expect([epochs.dropShortIntervals(0.3).length, epochs.dropLongIntervals(0.3).length]).toEqual([0, 0]);
    expect([epochs.mergeCloseIntervals(0.3).length, epochs.split(0.1).length, epochs.split(0.3).length]).toEqual([
      1, 6, 2,
    ]);
  });

  it("warns wherever metadata cannot follow", () => {
    const epochs = new IntervalSet([0, 2], [1, 3], { metadata: { id: [1, 2] } });
    expectWarning(() => epochs.union(new IntervalSet(5, 6)), "METADATA_DROPPED", /id/);
    expectWarning(() => epochs.mergeCloseIntervals(1), "METADATA_DROPPED", /id/);
    expectWarning(() => epochs.timeSpan(), "METADATA_DROPPED", /id/);
    expectWarning(() => epochs.intersect(epochs), "METADATA_DROPPED", /same name.*id/);
    expect(epochs.mergeCloseIntervals(0.5).getInfo("id")).toEqual([1, 2]);
  });
});

import { columnStack, concatenate, IntervalSet, NDArray, Ts, Tsd, TsdFrame, TsdTensor } from "tetrode";
import { describe, expect, it } from "vitest";
import { expectClose, expectError, expectWarning } from "../support/expect.js";

const timeSupport = new IntervalSet(0, 5);
const tsd = new Tsd([0, 1], [1, 2], { timeSupport });
const frame = new TsdFrame(
  [0, 1],
  [
    [1, 2],
    [4, 8],
  ],
  { timeSupport, columns: ["x", "y"], metadata: { id: [5, 6] } },
);
const tensor = new TsdTensor([0, 1], [[[1, 2]], [[3, 4]]]);

describe("arithmetic on series", () => {
  it("keeps times, support, labels and metadata", () => {
    const result = frame.subtract([1, 2]).multiply(2);
    expect([result.toArray(), result.columns, result.metadata]).toEqual([
      [
        [0, 0],
        [6, 12],
      ],
      ["x", "y"],
      { id: [5, 6] },
    ]);
    expect(result.timeSupport).toBe(timeSupport);
    expect(frame.greater(2).logicalOr(frame.equal(1)).data).toEqual(Uint8Array.of(1, 0, 1, 1));
    expectClose(frame.map(Math.log2).column("y"), [1, 3]);
  });

  it("meets another series along time, even where the shape is square", () => {
    expect(frame.divide(tsd).toArray()).toEqual([
      [1, 2],
      [2, 4],
    ]);
    expect(tsd.multiply(frame).column("x").toArray()).toEqual([1, 8]);
  });

  it("does not wrap integers around", () => {
    expectClose(new Tsd([0], Uint8Array.of(200)).add(100), [300]);
  });

  it("refuses operands that are not aligned", () => {
    expectError(() => tsd.add(new Tsd([0, 2], [1, 1])), "TIME_MISMATCH", /row 1 is at 1 s in one and 2 s/);
    expectError(() => tsd.add([1, 2, 3]), "SHAPE_MISMATCH", /\[3\] does not fit a series of shape \[2\]/);
    expectError(() => tsd.add([[1], [2]]), "SHAPE_MISMATCH", /does not fit/);
    expectError(() => tsd.select(new Tsd([0, 2], [1, 1]).greater(0)), "TIME_MISMATCH", /its mask/);
  });

  it("gives a series exactly when the time axis survives", () => {
    const kinds = (results) => results.map(({ constructor: Kind }) => Kind);
    expect(kinds([frame.sum({ axis: 1 }), frame.sum({ axis: 0 }), frame.sum()])).toEqual([Tsd, Float64Array, Number]);
    expect(kinds([tensor.max({ axis: -1 }), tensor.mean({ axis: 0 })])).toEqual([TsdFrame, NDArray]);
    expect(kinds([tensor.reshape([2, -1]), tensor.reshape([4]), frame.reshape([-1, 2, 1])])).toEqual([
      TsdFrame,
      Float64Array,
      TsdTensor,
    ]);
    expect(kinds([frame.transpose(), tensor.transpose([0, 2, 1])])).toEqual([NDArray, TsdTensor]);
    expect(kinds([frame.matmul([1, 1]), frame.matmul([[1], [1]]), tsd.matmul([1, 1])])).toEqual([
      Tsd,
      TsdFrame,
      Number,
    ]);
    expect(
      frame.matmul([
        [0, 1],
        [1, 0],
      ]).columns,
    ).toEqual([0, 1]);
  });
});

describe("joining series", () => {
  const later = new TsdFrame(
    [7, 8],
    [
      [0, 0],
      [9, 9],
    ],
    { columns: ["x", "y"], metadata: { id: [5, 6] } },
  );

  it("in time unites the supports", () => {
    const joined = concatenate([frame, later]);
    expect([joined.column("y").toArray(), joined.timeSupport.totLength(), joined.metadata]).toEqual([
      [2, 8, 0, 9],
      6,
      { id: [5, 6] },
    ]);
    expectClose(concatenate([new Ts([1]), new Ts([]), new Ts([2, 3])]).count().data, [1, 2]);
    expectWarning(() => concatenate([frame, later.copy().setInfo({ id: [1, 2] })]), "METADATA_DROPPED", /id/);
  });

  it("in time refuses overlap, other kinds and other columns", () => {
    expectError(() => concatenate([later, frame]), "TIME_MISMATCH", /Part 1 starts at 0 s.*8 s/);
    expectError(() => concatenate([tsd, later]), "INVALID_ARGUMENT", /a TsdFrame, which cannot follow a Tsd/);
    expectError(() => concatenate([frame, later.selectColumns(["y", "x"])]), "SHAPE_MISMATCH", /columns y, x/);
  });

  it("side by side keeps labels and metadata where all parts have them", () => {
    const wide = concatenate([frame, frame.withColumns(["u", "v"])], { axis: 1 });
    expect([wide.columns, wide.getInfo("id")]).toEqual([
      ["x", "y", "u", "v"],
      [5, 6, 5, 6],
    ]);
    const mixed = expectWarning(() => columnStack([tsd, frame, [7, 7]]), "METADATA_DROPPED", /id/);
    expect([mixed.columns, mixed.toArray()]).toEqual([
      [0, 1, 2, 3],
      [
        [1, 1, 2, 7],
        [2, 4, 8, 7],
      ],
    ]);
    expectError(() => columnStack([tsd, later]), "TIME_MISMATCH", /same timestamps/);
  });
});

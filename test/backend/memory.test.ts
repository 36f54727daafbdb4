import * as T from "tetrode";
import { afterEach, describe, expect, it } from "vitest";
import { memoryLimit, setMemoryLimit } from "../../ts/base/memory.js";
import { matrix } from "../support/draw.js";
import { expectError } from "../support/expect.js";

const epochs = new T.IntervalSet(0, 3600);
const series = new T.Tsd([1, 2], [3, 4], { timeSupport: epochs });
const group = new T.TsGroup([series]);
const wide = () => matrix(3, 300_000, (i, j) => (i * j) % 7);
const realLimit = memoryLimit();

afterEach(() => {
  setMemoryLimit(realLimit);
  expect([...series.count(1800).data]).toEqual([2, 0]);
});

describe("a request for more memory than there is, after which the next call works", () => {
  it.each([
    ["bins of a nanosecond", () => series.count(1e-9), /14\.4 TB/],
    ["bins of a picosecond", () => series.count(1e-12), /28\.8 PB/],
    ["their means", () => series.binAverage(1e-12), /28\.8 PB/],
    ["their lags", () => T.computeAutocorrelogram(group, 1e-12, 1), /16 TB/],
    ["a product of arrays", () => matrix(1e6, 1, () => 1).multiply(new Float64Array(1e6)), /8 TB/],
    ["nested lists", () => new T.NDArray(new Float64Array(0), [1e9, 0]).toArray(), /64 GB/],
    ["a kernel's working memory", () => T.applyIdentifiabilityConstraints(wide()), /\d GB/],
  ])("is refused with its size, for %s", (_, work, size) => expectError(work, "OUT_OF_MEMORY", size));

  it("is refused on a small machine, though the system might grant it", () => {
    setMemoryLimit(1e9);
    expectError(() => series.count(1e-5), "OUT_OF_MEMORY", /1\.44 GB\), and there are 1 GB of memory/);
    expectError(
      () =>
        new T.GLM().fit(
          matrix(3, 16_000, (i) => i),
          [1, 2, 3],
        ),
      "OUT_OF_MEMORY",
      /needs 3\.07 GB/,
    );
  });

  it.runIf(T.backend().name === "wasm")("is refused at WASM's ceiling", () => {
    expectError(() => T.rfft([1], { n: 6e8 }), "OUT_OF_MEMORY", /2\.4 GB/);
  });
});

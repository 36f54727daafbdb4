import { backend, configure, NDArray } from "tetrode";
import { describe, expect, it } from "vitest";
import { kernels } from "../../ts/backend/kernels.js";
import { expectError } from "../support/expect.js";
import { ARRAY_TYPES } from "../support/oracle.js";

const valid = { times: Float64Array.of(1, 2, 3), starts: Float64Array.of(2), ends: Float64Array.of(9) };
const expectWorking = () => expect([...kernels.epochRanges(valid).ranges]).toEqual([1, 3]);

describe("the binding", () => {
  it("is the one that this run asked for", () => {
    const { TETRODE_BACKEND = "wasm", TETRODE_SIMD } = typeof window === "undefined" ? process.env : {};
    const simd = TETRODE_BACKEND === "wasm" ? "simd128" : TETRODE_SIMD;
    expect(backend()).toMatchObject({ name: TETRODE_BACKEND, simd });
  });

  it.each([
    ["another element type", { times: Float32Array.of(1) }, /another element type/],
    ["a number for an array", { times: 3 }, /expected a typed array/],
    ["a list for an array", { times: [valid.times] }, /expected a typed array/],
    ["lengths that differ", { ends: new Float64Array(2) }, /differ in length/],
  ])("refuses %s, and works afterwards", (_, change, pattern) => {
    expectError(() => kernels.epochRanges({ ...valid, ...change }), "KERNEL_FAILED", pattern);
    expectWorking();
  });

  it.each([-1, 1.5, Number.NaN, 2 ** 31])("refuses the size %s", (rows) => {
    expectError(() => kernels.joinColumns({ parts: [valid.times], rows }), "KERNEL_FAILED", /whole number/);
  });

  it.each([[[0, 4]], [[-1, 2]], [[2, 1]], [[0]]])("refuses the row ranges %j", (ranges) => {
    const inputs = {
      x: valid.times,
      channels: 1,
      filters: valid.times,
      filterCount: 1,
      delay: 1,
      ranges: Int32Array.from(ranges),
    };
    expectError(() => kernels.convolveHistory(inputs), "KERNEL_FAILED", /row ranges/);
  });

  it("reads a view at an offset", () => {
    const times = Float64Array.of(7, 7, 1, 2, 3, 7).subarray(2, 5);
    expect([...kernels.epochRanges({ ...valid, times }).ranges]).toEqual([1, 3]);
  });

  it("takes a detached array as empty", () => {
    const times = new Float64Array(100);
    structuredClone(times, { transfer: [times.buffer] });
    expect([...kernels.epochRanges({ ...valid, times }).ranges]).toEqual([0, 0]);
  });

  it("carries arrays of every dtype and length, alone and in lists of every length", () => {
    for (const Type of Object.values(ARRAY_TYPES)) {
      for (const bytes of [8, 2040, 2048, 2056, 8192, 8200]) {
        const a = Type.from({ length: bytes / Type.BYTES_PER_ELEMENT - 1 }, (_, i) => i % 100);
        expect(new NDArray(a).add(1).data).toEqual(Float64Array.from(a, (value) => value + 1));
      }
    }
    for (const count of [1, 23, 25, 32, 33, 300]) {
      const parts = Array.from({ length: count }, (_, i) => new Float64Array(256).fill(i));
      const { joined } = kernels.joinColumns({ parts, rows: 256 });
      expect(joined).toEqual(joined.map((_, i) => i % count));
      expect(joined.buffer.byteLength).toBe(8 * 256 * count);
    }
  });
});

describe("configure", () => {
  it("refuses bad settings, and changes nothing", () => {
    const before = backend();
    expectError(() => configure({ backend: "cuda" }), "INVALID_ARGUMENT", /backend cannot be "cuda"/);
    expectError(() => configure({ threads: 0 }), "INVALID_ARGUMENT", /threads/);
    expectError(() => configure({ onWarning: "log" }), "INVALID_ARGUMENT", /onWarning/);
    expectError(() => configure({ thread: 1 }), "UNKNOWN_OPTION", /Did you mean "threads"/);
    expectError(() => configure({ backend: "native", simd: "simd128" }), "BACKEND_UNAVAILABLE", /native backend/);
    expect(backend()).toEqual(before);
  });
});

import { Ts } from "tetrode";
import { loadFile, toBlob } from "tetrode/io";
import { describe, expect, it } from "vitest";
import { alreadyNormal } from "../../ts/io/stored-times.js";

/** Eighths of a second are whole nanoseconds, and exact. */
const ramp = (length) => new Float64Array(length).map((_, i) => i / 8);

const FAULTS = {
  "a third of a nanosecond": (time) => time + 1e-9 / 3,
  "a step back": (time, i) => (i === 0 ? 1 : time - 0.25),
  NaN: () => Number.NaN,
  infinity: () => Infinity,
  "minus infinity": () => -Infinity,
};

describe("stored times", () => {
  it("are kept as they are if they are finite, sorted and in whole nanoseconds", () => {
    const arrays = [...[0, 1, 2, 9, 2 ** 15 + 1, 300_000].map(ramp), Float64Array.of(-1.5, 0, 0, 0.1, 1e9 / 3)];
    for (const [i, normal] of alreadyNormal(arrays).entries()) expect(normal.data).toBe(arrays[i]);
  });

  it("are not kept if they are -0, or of another type", () => {
    const arrays = [Float64Array.of(-0), ramp(40).fill(-0, 0, 1), Float32Array.of(1), Int32Array.of(1)];
    expect(alreadyNormal(arrays)).toEqual(arrays.map(() => undefined));
  });

  it.each(Object.entries(FAULTS))("are not kept with %s anywhere, and their neighbours are", (_, fault) => {
    // Every lane and tail, and both sides of a piece's and of a call's border.
    const places = [
      ...Array.from({ length: 19 }, (_, i) => [19, i]),
      ...[2 ** 15, 2 ** 18].flatMap((border) => [-1, 0, 1].map((step) => [border + 2, border + step])),
    ];
    for (const [length, i] of places) {
      const times = ramp(length);
      times[i] = fault(times[i], i);
      expect(alreadyNormal([times, ramp(5)]).map(Boolean)).toEqual([false, true]);
    }
  });

  it("are copied by a series that a user makes of them", async () => {
    const { t } = await loadFile(toBlob(new Ts(ramp(20)), "npz"));
    expect(new Ts(t).t.buffer).not.toBe(t.buffer);
  });
});

import fc from "fast-check";
import {
  argrelextrema,
  argrelmax,
  argrelmin,
  findPeaks,
  findPeaksCwt,
  PeakStream,
  peakProminences,
  peakWidths,
} from "tetrode";
import { describe, expect, it } from "vitest";
import { noise, Random, vector } from "../support/draw.js";
import { expectClose, expectError, expectWarning, quietly } from "../support/expect.js";
import { ARRAY_TYPES, oracle } from "../support/oracle.js";
import { maxima, shapeOf, spaced } from "./reference.js";

const peer = await oracle("peaks");
const [signals] = peer.signals;
const ANY = [null, null];

function expectFields(actual, expected) {
  expect(Object.keys(actual).sort()).toEqual(Object.keys(expected).sort());
  for (const field in expected) expectClose(actual[field], expected[field]);
}

/** Noise or a walk on few levels, with flat runs and gaps: every kind of tie. */
function rugged({ length, levels, stay, gaps, drift, seed }) {
  const random = new Random(seed);
  let value = 0;
  return vector(length, () => {
    if (random.uniform() >= stay) value = drift * value + Math.round(levels * random.normal());
    return random.uniform() < gaps ? Number.NaN : value;
  });
}

const anySignal = fc
  .record({
    length: fc.integer({ min: 0, max: 1500 }),
    levels: fc.constantFrom(0.7, 3, 1000),
    stay: fc.constantFrom(0, 0.5, 0.98),
    gaps: fc.constantFrom(0, 0, 0.002, 0.1),
    drift: fc.constantFrom(0, 1),
    seed: fc.nat(),
  })
  .map(rugged);
const anyWindow = fc.constantFrom(undefined, 2, 5, 40, 700);

function expectShapes(found, x, peaks, options) {
  const shapes = peaks.map((peak) => shapeOf(x, peak, options));
  for (const field in shapes[0])
    expectClose(
      found[field],
      shapes.map((shape) => shape[field]),
    );
}

describe("findPeaks", () => {
  it.each(peer.find)("gives SciPy's very bits on $signal", ({ signal, options, result }) => {
    expectFields(findPeaks(signals[signal], options), result);
  });

  it("follows the definitions of maxima, bases and widths through ties and gaps", () => {
    const property = fc.property(anySignal, anyWindow, fc.constantFrom(0, 0.5, 1, 2), (x, wlen, relHeight) => {
      const found = findPeaks(x, { width: ANY, wlen, relHeight });
      expectClose(found.peaks, maxima(x));
      expectShapes(found, x, maxima(x), { wlen, relHeight });
    });
    fc.assert(property, { numRuns: 200 });
  });

  it("keeps just the peaks that are prominent enough, with the same bases", () => {
    const least = fc.constantFrom(0.5, 1, 2, 3, 800);
    const property = fc.property(
      anySignal,
      least,
      anyWindow,
      fc.constantFrom(undefined, 1),
      (x, prominence, wlen, height) => {
        const peaks = maxima(x).filter(
          (peak) => shapeOf(x, peak, { wlen }).prominences >= prominence && !(x[peak] < height),
        );
        const found = findPeaks(x, { prominence, wlen, height, width: 0 });
        expectClose(found.peaks, peaks);
        expectShapes(found, x, peaks, { wlen });
      },
    );
    fc.assert(property, { numRuns: 200 });
  });

  it.each([0, 1])("does so among tens of thousands of tied peaks, with a drift of %d", (drift) => {
    const x = rugged({ length: 60_000, levels: 3, stay: 0.2, gaps: 0.00005, drift, seed: 1 });
    const all = findPeaks(x, { prominence: ANY });
    for (const prominence of [2, 5, 11]) {
      const kept = Object.entries(all).map(([field, values]) => [
        field,
        values.filter((_, i) => all.prominences[i] >= prominence),
      ]);
      expectFields(findPeaks(x, { prominence }), Object.fromEntries(kept));
    }
  });

  it.each([undefined, 301])("measures peaks whose bases lie in other pieces of the signal, with wlen %s", (wlen) => {
    const x = rugged({ length: 70_001, levels: 3, stay: 0.5, gaps: 0.00003, drift: 0.99, seed: 2 });
    const tops = maxima(x).filter((peak) => x[peak] >= 5);
    for (const distance of [1, 40]) {
      const apart = distance > 1 ? spaced(x, tops, distance) : tops;
      const peaks = apart.filter((peak) => shapeOf(x, peak, { wlen }).prominences >= 12);
      const found = findPeaks(x, { height: 5, distance, prominence: 12, width: 0, wlen });
      expect(peaks.length).toBeGreaterThan(100);
      expectClose(found.peaks, peaks);
      expectShapes(found, x, peaks, { wlen });
    }
  });

  it("keeps a peak whose prominence only rounds to the least", () => {
    // The peak is 1 - 2⁻⁵⁴ above its bases, which rounds to 1, and a higher sample shares the peak's block.
    const x = new Float64Array(200).fill(-1);
    [x[100], x[102]] = [-(2 ** -54), 2];
    expectClose(findPeaks(x, { prominence: 1 }).peaks, [100, 102]);
  });

  it("keeps higher peaks under distance, and the later of two equal ones", () => {
    expectClose(findPeaks([0, 1, 0, 1, 0], { distance: 3 }).peaks, [3]);
    const property = fc.property(anySignal, fc.integer({ min: 1, max: 60 }), (x, distance) => {
      expectClose(findPeaks(x, { distance }).peaks, spaced(x, maxima(x), distance));
    });
    fc.assert(property, { numRuns: 200 });
  });

  it.each([0, 0.9, 0.99999])("is right across the blocks of a long signal that stays level %s of the time", (stay) => {
    const x = rugged({ length: 400000, levels: 1000, stay, gaps: stay === 0.9 ? 1e-5 : 0, drift: 0, seed: 3 });
    const found = findPeaks(x, { width: ANY });
    expectClose(found.peaks, maxima(x));
    expectShapes(found, x, maxima(x), {});
  });

  it("finds a flat peak that starts or ends at a block's border", () => {
    for (const [from, to] of [
      [65535, 65536],
      [65536, 65537],
      [65537, 65538],
      [10, 65537],
      [65536, 140000],
      [63, 65],
    ]) {
      const x = new Float64Array(150000).fill(1, from, to);
      expectClose(findPeaks(x).peaks, [Math.floor((from + to - 1) / 2)]);
      expectClose(findPeaks(x, { prominence: 1 }).peaks, [Math.floor((from + to - 1) / 2)]);
      expectClose(findPeaks(x.fill(1, 0, from)).peaks, []);
    }
  });

  it("finds bases a million samples away on a rising saw", () => {
    const x = vector(1000001, (i) => i + 3 * (i % 2));
    const { leftBases, prominences } = findPeaks(x, { width: ANY, wlen: 3e6 });
    expect([leftBases.length, leftBases.at(-1), prominences.at(-1)]).toEqual([500000, 0, 2]);
  });

  it("takes NaN as a gap, or refuses it", () => {
    const x = [0, 9, Number.NaN, 1, 5, 2, Number.NaN, -7];
    expectFields(findPeaks(x, { prominence: 0 }), { peaks: [4], prominences: [3], leftBases: [3], rightBases: [5] });
    expectError(() => findPeaks(x, { nanPolicy: "raise" }), "INVALID_DATA", /x\[2\] is NaN/);
    expectError(() => findPeaks(noise(200).fill(Number.NaN, 150), { nanPolicy: "raise" }), "INVALID_DATA", /x\[150\]/);
  });

  it("takes infinities as very high and very low", () => {
    const x = new Float64Array(200).fill(Infinity, 10, 13).fill(-Infinity, 20, 21).fill(1, 30, 31);
    expectClose(findPeaks(x, { prominence: 0 }).prominences, [Infinity, 1]);
  });

  it.each(Object.entries(ARRAY_TYPES))("takes %s", (_, Type) => {
    expectClose(findPeaks(Type.of(0, 127, 5, 9, 0), { threshold: 0 }).rightThresholds, [122, 9]);
  });

  it.each([[[]], [[1]], [[1, 2]]])("finds nothing in %j", (x) => {
    const found = findPeaks(x, { width: 1, height: 0, distance: 2 });
    expect(Object.values(found).map(({ length }) => length)).toEqual(new Array(9).fill(0));
    expect([argrelmax(x).length, findPeaksCwt(x, [1, 2]).length]).toEqual([0, 0]);
  });

  it("names the argument that is wrong", () => {
    const x = [0, 1, 0, 2, 0];
    expectError(() => findPeaks([x]), "SHAPE_MISMATCH", /x must be 1-D/);
    expectError(() => findPeaks(x, { distance: 0.5 }), "INVALID_ARGUMENT", /distance .* at least 1/);
    expectError(() => findPeaks(x, { height: [1, 2, 3] }), "SHAPE_MISMATCH", /height has 3 values/);
    expectError(() => findPeaks(x, { height: [1] }), "SHAPE_MISMATCH", /height has 1 values/);
    expectError(() => findPeaks(x, { width: Number.NaN }), "INVALID_ARGUMENT", /width/);
    expectError(() => findPeaks(x, { wlen: 1 }), "INVALID_ARGUMENT", /wlen/);
    expectError(() => findPeaks(x, { relHeight: -1 }), "INVALID_ARGUMENT", /relHeight/);
    expectError(() => findPeaks(x, { rel_height: 1 }), "UNKNOWN_OPTION", /"relHeight"/);
  });
});

describe("peakProminences and peakWidths", () => {
  it.each(peer.shape)(
    "give SciPy's bits at any positions of $signal",
    ({ signal, peaks, wlen, prominences, widths }) => {
      const [x, options] = [signals[signal], { wlen: wlen ?? undefined }];
      const prominenceData = quietly(() => peakProminences(x, peaks, options));
      expectClose(Object.values(prominenceData), prominences);
      expectClose(Object.values(quietly(() => peakWidths(x, peaks, { ...options, relHeight: 0.7 }))), widths);
      expectClose(Object.values(peakWidths(x, peaks, { prominenceData, relHeight: 0.7 })), widths);
    },
  );

  it("follow the definitions at every sample", () => {
    fc.assert(
      fc.property(anySignal, anyWindow, fc.integer({ min: 1, max: 9 }), (x, wlen, every) => {
        const at = [...x.keys()].filter((i) => i % every === 0).reverse();
        const found = quietly(() => ({ ...peakProminences(x, at, { wlen }), ...peakWidths(x, at, { wlen }) }));
        expectShapes(found, x, at, { wlen });
      }),
    );
  });

  it("warn of positions that are not peaks, and refuse those outside the signal", () => {
    expectWarning(() => peakProminences([0, 1, 2, 0], [1, 2]), "NOT_A_PEAK", /positions 1 have/);
    for (const at of [3, -1, 0.5]) expectError(() => peakWidths([0, 1, 0], [1, at]), "INVALID_ARGUMENT", /peaks\[1\]/);
    const prominenceData = { prominences: [1], leftBases: [2], rightBases: [2] };
    expectError(() => peakWidths([0, 1, 0], [1], { prominenceData }), "INVALID_ARGUMENT", /do not enclose/);
  });
});

describe("relative extrema", () => {
  it.each(peer.extrema)("are SciPy's for $comparator on $signal", ({ signal, comparator, options, result }) => {
    expectClose(argrelextrema(signals[signal], comparator, options), result);
  });

  it.each(peer.axes)("are SciPy's along axis $axis", ({ x, axis, result }) => {
    expectClose(argrelmax(x, { axis }), result);
  });

  it("are never at or beside NaN", () => {
    expectClose(argrelmin([3, 1, Number.NaN, 1, 3, 2, 3]), [5]);
  });

  it("need an order of at least 1", () => {
    expectError(() => argrelmax([1], { order: 0 }), "INVALID_ARGUMENT", /order/);
  });
});

describe("findPeaksCwt", () => {
  it.each(peer.cwt)("finds SciPy's peaks in $signal", ({ signal, widths, options, result }) => {
    expectClose(findPeaksCwt(signals[signal], widths, options), result);
  });

  it("takes another wavelet", () => {
    expectClose(findPeaksCwt([1, 1, 5, 1, 1, 1], 1, { wavelet: () => [1] }), [2]);
  });

  it("names the argument that is wrong", () => {
    expectError(() => findPeaksCwt([0, Number.NaN], 1), "INVALID_DATA", /x\[1\]/);
    expectError(() => findPeaksCwt([0, 1], [1, 0]), "INVALID_ARGUMENT", /widths/);
    expectError(() => findPeaksCwt([0, 1], [1, 2], { maxDistances: [1] }), "SHAPE_MISMATCH", /maxDistances/);
  });
});

describe("PeakStream", () => {
  const anyConditions = fc.constantFrom(
    {},
    { plateauSize: [2, 90], height: ANY, threshold: ANY },
    { plateauSize: ANY, width: ANY, wlen: 2 },
    { prominence: 2, wlen: 9 },
    { width: [0, 4], height: -1, wlen: 30, relHeight: 0.8 },
  );

  it("gives the bits of findPeaks wherever the chunks are cut, in bounded memory", () => {
    const property = fc.property(anySignal, anyConditions, fc.constantFrom(2, 10, 300), (x, options, longest) => {
      const [stream, random, results] = [new PeakStream(options), new Random(x.length), []];
      for (let at = 0; at < x.length; at = stream.length) {
        results.push(stream.push(x.subarray(at, at + Math.floor(random.uniform() * (longest + 1)))));
        if (stream.buffered > 2 * (options.wlen ?? 2) + 5) expect.fail(`it holds ${stream.buffered} samples`);
      }
      results.push(stream.finish());
      const joined = Object.keys(results[0]).map((field) => [field, results.flatMap((part) => [...part[field]])]);
      expectFields(Object.fromEntries(joined), findPeaks(x, options));
    });
    fc.assert(property, { numRuns: 150 });
  });

  it("refuses by name what it cannot do in bounded memory", () => {
    expectError(() => new PeakStream({ distance: 5 }), "INVALID_ARGUMENT", /cannot apply distance/);
    expectError(() => new PeakStream({ prominence: 1 }), "INVALID_ARGUMENT", /prominence without wlen/);
    expectError(() => new PeakStream({ width: 1 }), "INVALID_ARGUMENT", /width without wlen/);
    expectError(() => new PeakStream({ height: [1, 2, 3] }), "INVALID_ARGUMENT", /height as an array/);
  });

  it("is unchanged by a chunk that it refuses, and closed by finish", () => {
    const stream = new PeakStream({ nanPolicy: "raise" });
    stream.push([0, 1]);
    expectError(() => stream.push([5, Number.NaN]), "INVALID_DATA", /chunk\[1\]/);
    expectClose([stream.push([0]).peaks, stream.finish().peaks], [1]);
    expectError(() => stream.push([1]), "INVALID_ARGUMENT", /finished/);
  });
});

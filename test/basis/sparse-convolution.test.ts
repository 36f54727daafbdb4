// Counts take a path of their own, which sums a dozen rows at a time and a vector of filters at a time.
import { createConvolutionalPredictor, NDArray } from "tetrode";
import { expect, it } from "vitest";
import { matrix, Random, vector } from "../support/draw.js";

/** Whole numbers, so that every sum is exact. */
function problem(rows, channels, window, count, density) {
  const random = new Random(window);
  const draw = (most) => 1 + Math.floor(random.uniform() * most);
  const x = matrix(rows, channels, (_, channel) => (random.uniform() < density(channel) ? draw(3) : 0));
  return { x, filters: matrix(window, count, () => draw(99)) };
}

function byDefinition({ x, filters }) {
  const [[rows, channels], [window, count]] = [x.shape, filters.shape];
  return vector(rows * channels * count, (i) => {
    const [sample, filter] = [Math.floor(i / count), i % count];
    if (sample < window * channels) return Number.NaN;
    let sum = 0;
    for (let lag = 0; lag < window; lag++) {
      sum += filters.data[lag * count + filter] * x.data[sample - (lag + 1) * channels];
    }
    return sum;
  });
}

it.each([
  [1, 8],
  [5, 2],
  [11, 3],
  [12, 5],
  [13, 9],
  [70, 16],
])("sums counts over %i lags with %i filters", (window, count) => {
  const given = problem(601, 4, window, count, (channel) => [0.02, 0, 0.2, 0.1][channel]);
  const counts = new NDArray(Uint8Array.from(given.x.data), given.x.shape);
  expect(createConvolutionalPredictor(given.filters, counts).data).toEqual(byDefinition(given));
});

it("keeps a NaN or an infinity among counts to the rows that draw on it, beside a channel with no zeros", () => {
  const given = problem(600, 8, 7, 8, (channel) => (channel === 3 ? 1 : 0.02));
  given.x.data[8 * 100] = Number.NaN;
  given.x.data[8 * 261 + 5] = Infinity;
  expect(createConvolutionalPredictor(given.filters, given.x).data).toEqual(byDefinition(given));
});
